;;; Benchmark: search trees of structures.

(defstruct node key left right (height 1))

(defun height (tree) (if tree (node-height tree) 0))

(defun insert (tree key)
  (cond ((null tree) (make-node :key key))
        (t (if (< key (node-key tree))
               (setf (node-left tree) (insert (node-left tree) key))
               (setf (node-right tree) (insert (node-right tree) key)))
           (setf (node-height tree)
                 (1+ (max (height (node-left tree)) (height (node-right tree)))))
           tree)))

(let ((seed 1))
  (dotimes (round 20)
    (let ((tree nil))
      (dotimes (i 5000)
        (setq seed (mod (* seed 48271) 2147483647)
              tree (insert tree seed)))
      (format t "~d~%" (height tree)))))
