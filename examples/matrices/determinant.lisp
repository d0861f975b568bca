(in-package :matrices)

(defun without (index list)
  (append (subseq list 0 index) (nthcdr (1+ index) list)))

;;; Expand along the first row.
(defun determinant (rows)
  (if (null rows)
      1
      (loop for entry in (first rows)
            for column from 0
            sum (* (expt -1 column) entry
                   (determinant (mapcar (lambda (row) (without column row)) (rest rows)))))))
