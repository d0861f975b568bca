;;; Moving files from one tree to another, by patterns.

(defparameter *moves*
  '(("/src/poly.lisp" "/src/*.lisp" "/out/*.fasl")
    ("/src/a/b/poly.lisp" "/src/**/*.*" "/cache/x/**/*.*")
    ("/src/poly.lisp" "/src/**/*.*" "/cache/**/*.bak")
    ("/usr/me/test-gcd.lisp" "/usr/*/test-*.lisp" "/old/*/was-*.txt")
    ("/usr/me/test-gcd.lisp" "/usr/me/test-*.lisp" "/old/*.txt")
    ("/v/lib-2/a/b/src/x.c" "/v/lib-*/**/src/*.c" "/w/release-*/**/*.o")
    ("/a/b/x.c" "/a/**/*.c" "out/**/*.o")
    ("gazonk.l" "gaz*" "foo*")
    ("/a/x.c" "*.c" "*.o")
    ("/a/x.c" "/b/*.c" "/c/*.o")
    ("/a/x.c" "/a/*.c" "/c/*/*.o")))

(loop for (source from to) in *moves*
      do (format t "~a: ~a~%" source
                 (handler-case (namestring (translate-pathname source from to))
                   (error () "refused"))))

;; Without the pretty printer, a type error is reported on one line.
(let ((*print-pretty* nil))
  (handler-case (car (first (first *moves*)))
    (type-error (condition) (format t "~a~%" condition))))
