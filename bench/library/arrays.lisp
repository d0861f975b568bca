;;; Benchmark: a product of matrices of floats.

(defun product (a b size)
  (let ((result (make-array (list size size) :initial-element 0d0)))
    (dotimes (i size result)
      (dotimes (j size)
        (dotimes (k size)
          (incf (aref result i j) (* (aref a i k) (aref b k j))))))))

(let* ((size 150) (hilbert (make-array (list size size))))
  (dotimes (i size)
    (dotimes (j size)
      (setf (aref hilbert i j) (/ 1d0 (+ i j 1)))))
  (format t "~d~%" (round (* 1000 (aref (product hilbert hilbert size) 0 0)))))
