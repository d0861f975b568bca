;;; Prints the first powers of three, and their sum.
(defun power (base exponent)
  (if (zerop exponent)
      1
      (* base (power base (1- exponent)))))
(let ((sum 0))
  (dotimes (exponent 5)
    (incf sum (power 3 exponent))
    (format t "~d~%" (power 3 exponent)))
  (format t "~d~%" sum))
