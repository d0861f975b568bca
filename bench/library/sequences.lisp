;;; Benchmark: the sequence functions, with keyword arguments.

(defun even-total (numbers &key (scale 1) (offset 0))
  (reduce #'+ (remove-if #'oddp (mapcar (lambda (n) (+ offset (* scale n))) numbers))
          :initial-value 0))

(let* ((numbers (loop for n below 20 collect n))
       (table (mapcar (lambda (n) (cons (list n) n)) numbers)))
  (format t "~d~%"
          (loop for round below 30000
                sum (even-total numbers :scale 3 :offset round)
                sum (cdr (assoc (list 15) table :test #'equal))
                sum (position 7 table :key #'cdr)
                sum (count-if #'evenp (union numbers (reverse numbers)))
                sum (first (sort (copy-list numbers) #'>)))))
