;;; Makes cyclic garbage of every kind. *ROUNDS* is set by a file that comes before this one.
(defstruct node parent children)

(defun ring (size)
  (let ((items (make-list size :initial-element 0)))
    (setf (cdr (last items)) items)))

(defun family ()
  (let ((parent (make-node)))
    (dotimes (i 5 parent)
      (push (make-node :parent parent) (node-children parent)))))

(defun self-calling ()
  (let (self)
    (setq self (lambda (n) (if (zerop n) 0 (funcall self (1- n)))))))

(defun table-in-itself ()
  (let ((table (make-hash-table)))
    (setf (gethash 'self table) table)))

(defun vector-in-itself (size)
  (let ((vector (make-array size)))
    (setf (aref vector 0) vector)))

(defun symbol-in-itself ()
  (let ((symbol (make-symbol "S")))
    (setf (get symbol 'self) symbol)))

(let ((kept (ring 3)))
  (dotimes (round *rounds*)
    (ring 20) (family) (funcall (self-calling) 2) (table-in-itself) (vector-in-itself 100)
    (symbol-in-itself))
  (print (eq kept (cdddr kept))))
