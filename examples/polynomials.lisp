;;; Sparse polynomials in x, as lists of (power . coefficient), highest power first.

(defun add-term (power coefficient terms)
  "Put a term in front of TERMS, unless it is zero."
  (if (zerop coefficient)
      terms
      (cons (cons power coefficient) terms)))

(defun poly-add (p q)
  (cond ((null p) q)                    ; nothing left of p
        ((null q) p)
        ((> (caar p) (caar q)) (cons (car p) (poly-add (cdr p) q)))
        ((< (caar p) (caar q)) (cons (car q) (poly-add p (cdr q))))
        ;; Equal powers may cancel.
        (t (add-term (caar p) (+ (cdar p) (cdar q)) (poly-add (cdr p) (cdr q))))))

(defun poly-scale (power coefficient p)
  (loop for (n . c) in p
        collect (cons (+ n power) (* c coefficient))))

(defun legendre (n)
  "The Legendre polynomial of degree N, by Bonnet's recurrence."
  (let ((previous '())
        (current '((0 . 1))))
    (dotimes (k n current)
      (psetq previous current
             current (poly-add (poly-scale 1 (/ (+ k k 1) (1+ k)) current)
                               (poly-scale 0 (/ (- k) (1+ k)) previous))))))

(defun print-poly (p)
  (dolist (term p)
    (format t " ~:[+~;-~] ~a x^~d" (minusp (cdr term)) (abs (cdr term)) (car term)))
  (terpri))

(dotimes (n 6)
  (format t "P~d =" n)
  (print-poly (legendre n)))
