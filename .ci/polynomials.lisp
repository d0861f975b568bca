;;; Prints what Maxima's polynomial package gives for seeded random polynomials in two variables.
(in-package :maxima)
(defvar $algebraic nil)
(defvar $keepfloat nil)
(defvar $ratfac nil)
(setf (symbol-value 'gx) 2 (symbol-value 'gy) 1 genvar '(gy gx) $gcd '$subres)

(defvar *seed* 1)
(defun draw (limit)
  (setf *seed* (mod (* *seed* 48271) 2147483647))
  (mod *seed* limit))

(defun draw-polynomial ()
  (let ((sum '(gx 4 1)))
    (dotimes (term 4 sum)
      (setf sum (pplus sum (ptimes (- (draw 19) 9)
                                   (ptimes (pexpt '(gx 1 1) (draw 4))
                                           (pexpt '(gy 1 1) (draw 3)))))))))

(dotimes (trial 20)
  (let* ((a (draw-polynomial)) (b (draw-polynomial)) (c (draw-polynomial)) (product (ptimes a b))
         (*print-pretty* nil))
    (format t "~{~s~%~}"
            (list product (pexpt a 3) (pquotient product b) (pderivative product 'gy)
                  (pgcd product (ptimes a c)) (ratplus (cons c a) (cons b product))))))
