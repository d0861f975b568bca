(in-package :matrices)

(defun hilbert (size)
  (loop for row from 1 to size
        collect (loop for column below size collect (/ (+ row column)))))

(loop for size from 1 to 4
      do (format t "~D: ~A~%" size (determinant (hilbert size))))
