;;; Symbolic differentiation, with the rule for each operator kept on its property list.

(defmacro operator (expression) `(car ,expression))
(defmacro operands (expression) `(cdr ,expression))

(defvar *variable* 'x "What DERIVE differentiates by.")

(defun combine (operator unit terms)
  (let ((terms (remove unit terms)))
    (cond ((null terms) unit)
          ((null (cdr terms)) (car terms))
          (t (cons operator terms)))))

(defun sum (&rest terms) (combine '+ 0 terms))

(defun product (&rest factors)
  (if (member 0 factors) 0 (combine '* 1 factors)))

(defun derive (expression)
  (cond ((eq expression *variable*) 1)
        ((atom expression) 0)
        (t (apply (or (get (operator expression) 'rule)
                      (error "There is no rule for ~a." (operator expression)))
                  (operands expression)))))

(setf (get '+ 'rule) (lambda (&rest terms) (apply #'sum (mapcar #'derive terms)))
      (get '* 'rule) (lambda (u v) (sum (product (derive u) v) (product u (derive v))))
      (get 'sin 'rule) (lambda (u) (product `(cos ,u) (derive u)))) ; the chain rule

(dolist (*variable* '(x y))
  (format t "d/d~a: ~a~%" *variable* (derive '(+ (* x y) (sin (* x x))))))

(handler-case (derive '(gamma x))
  (error (condition) (format t "~a~%" condition)))
