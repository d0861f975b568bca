;;; Benchmark: formatting, splitting and sorting strings.

(defun words (text)
  (loop for start = 0 then (1+ end)
        for end = (position #\Space text :start start)
        collect (subseq text start end)
        while end))

(format t "~d~%"
        (loop for power below 20000
              for text = (format nil "~a x^~d + ~{~a~^ ~}" 'factor power '(1 2 3))
              sum (length (first (sort (mapcar #'string-upcase (words text)) #'string>)))
              sum (parse-integer (princ-to-string power))))
