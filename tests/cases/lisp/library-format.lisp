;;; The directives of format.

(defun show-values (thunk)
  (handler-case (format t "~{~s~^ ; ~}~%" (multiple-value-list (funcall thunk)))
    (error (condition)
      (format t "signals ~s~%"
              (find-if (lambda (type) (typep condition type))
                       '(type-error division-by-zero floating-point-overflow end-of-file
                         reader-error package-error parse-error file-error error))))))

(defmacro show (&rest forms)
  `(progn ,@(mapcar (lambda (form) `(show-values (lambda () ,form))) forms)))

(show (format nil "~a ~s ~:a ~5a|~5@a|~5,2,1,'.s|" "a" "a" nil 'b 'c 'd)
      (format nil "~va|~#a|" 3 'a 'b 'c))
(show (format nil "~d ~5d ~5,'0d ~:d ~@d ~,,'.,2:d ~d ~4d" 1 2 3 -1234567 5 123456 'a 1/2)
      (format nil "~b ~o ~x ~8,'0b ~3r ~36,4r" 5 8 255 5 5 35))
(show (format nil "~r, ~r, ~r, ~r" 0 -21 100 1234567)
      (format nil "~:r ~:r ~:r ~:r ~:r ~:r" 1 12 20 23 100 0) (format nil "~@r ~:@r" 1994 49))
(show (format nil "~d cat~:p, ~d pon~:@p, pon~@p" 1 2 1)
      (format nil "~c ~:c ~@c ~:c ~@c" #\a #\Space #\a #\Newline #\Space))
(show (format nil "~f ~f ~f ~f ~f ~f" 1.5 100 1/8 1e10 1e-5 -1.5d0)
      (format nil "~,2f ~,2f ~,2f ~,0f ~,0f ~,0f ~,1f ~,0f" 3.14159 0.125 0.005 2.5 0.5 10.5 0.05
        0.2))
(show (format nil "~6,2f|~3,2f|~4,2f|~2,1,,'#f|~8,2,,,'0f|~,2@f|~,2,2f|~,3f" 3.14159 0.5 -0.5 12.5
        1.5 1.5 0.1234 -0.0001))
(show (format nil "~5f|~3f|~2f|~1f|~4f|~6f|~3f|~4f|~5f|~3f" 3.14159 3.14159 3.14159 3.14159 1234.56
        0.000012 0.5 99.99 100.0 0.001))
(show (format nil "~,10f ~,20f ~,2f ~,2f ~f ~5f ~,3f ~,2f" 0.1 0.1d0 1e20 0.0 0.0 'a 2/3 9.999)
      (format nil "~,12f ~,3f" 1/3 123456789012345678901/7))
(show (format nil "~e ~e ~e ~e ~e" 1234.5 0.00012 1d100 0.0 -1)
      (format nil "~,2e ~10,2e ~,2,2e ~,3,,2e ~,3,,0e ~,3,,-1e ~,2,,,,,'Ee ~,2e ~,0e" 1234.5 1234.5
        1234.5 1234.5 1234.5 1234.5 1d0 9.999 5.5))
(show (format nil "~8e|~6e|~9,2,1,,'*e|~4,2,,,'*e|~,2@e|~,3e|~12e" 3.14159 3.14159 1e20 1.0 1.0 0.0
        1.5d0))
(show (format nil "~g|~g|~g|~g|~10,2g|~10,2g|~g|~,3g" 1.5 1234.5 1e10 0.001 3.14159 314.159 0.0
        0.5d0))
(show (format nil "~$ ~3$ ~,3$ ~,,8$ ~@$ ~,,8:@$ ~$ ~$" 3.14159 2 1.5 -1.5 1.5 1.5 0.005 1/3))
(show (format nil "a~%b~2%c~&d~&~&e~2&f~~~3~") (format nil "a~5tb~5tc~3,4td~2@te~1,8@tf")
      (format nil "~&a"))
(show (format nil "~a ~:*~a ~*~a ~0@*~a" 1 2 3) (format nil "~? ~a" "<~a>" '(1) 2)
      (format nil "~@? ~a" "<~a>" 1 2))
(show (format nil "~(~a~) ~:(~a~) ~@(~a~) ~:@(~a~)" "AB CD" "ab cd" " ab CD" "ab")
      (format nil "~[a~;b~]~[a~;b~:;c~]~[a~]~1[x~;y~]" 1 5 3))
(show (format nil "~:[no~;yes~] ~@[<~a>~]~@[<~a>~] ~#[none~;one~;two~]" t nil 3 1 2))
(show (format nil "~{~a~^, ~}" '(1 2 3)) (format nil "~:{(~a ~a)~:^,~}" '((1 2) (3 4)))
      (format nil "~@{~a~^-~}" 1 2) (format nil "~:@{~a~}" '(1) '(2)))
(show (format nil "~2{~a~}|~{x~:}|~{~}" '(1 2 3) nil "<~a>" '(1 2)) (format nil "~a~^ ~a" 1)
      (format nil "~{~a~#[~; and ~:;, ~]~}" '(1 2 3)) (format nil "~:{~a~^=~a~}" '((1) (2 3)))
      (format nil "~{~a~0^x~}" '(1 2)))
(show (format nil
        "~10<a~>|~10@<a~>|~10:@<a~>|~10<a~;b~>|~11:<a~;b~;c~>|~10,,,'*<a~;b~;c~>|~,,2<a~;b~>|~5,4<abcdef~>|~10<a~;~^b~>|~,,2<a~>|~3,,2:@<ab~;c~>"))
(show (format nil "~{~<~%~1,20:; ~a~>~}" '(aaaaaa bbbbbb cccccc dddddd))
      (format nil "~w ~/pprint-linear/ ~:/pprint-fill/" "a" '(1 2) '(1 2)))
(show (let ((*print-right-margin* 20)) (format nil "~@<aaaa bbbb cccc dddd eeee ffff~:@>"))
      (format nil "~<[~;~a ~a~;]~:>" '(1 2)))
(show (let ((*print-right-margin* 12))
        (format nil "~<;; ~@;~a ~_~a ~2i~_~a~:>" '(aaaaa bbbbb ccccc))))
(show (format nil (copy-seq "~a")) (format nil (copy-seq "~{")) (format nil (copy-seq "~q")))
(show (format nil "a~
                   b~:
                   c~@
                   d"))
(show (mapc (lambda (control)
              (mapc (lambda (x) (format t "~?|" control (list x)))
                    '(0.0 0.5 0.05 0.96 3.14159 9.96 99.99 -0.25 -3.14159 1234.56 1e10 0.001 1e-5
                      123456789.0 0.015 1.0 1.2345678901234d-7
                      6.02214076d23 0.1d0 1000d0 299792.458d0))
              (terpri))
            '("~1f" "~2f" "~3f" "~4f" "~6f" "~,0f" "~,1f" "~3,0f" "~8,3f" "~,,2f" "~g" "~8g" "~,1g"
              "~12,4g" "~e" "~4e" "~6e" "~7e" "~,3e" "~,15e" "~12,4,2e" "~,3,,2e" "~,3,,0e" "~$")))
