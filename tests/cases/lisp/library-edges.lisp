;;; Library functions at the edges of their commonest arguments.

(defmacro show (&rest forms)
  `(progn ,@(loop for form in forms
                  collect `(print (handler-case ,form (error () :error))))))

(defun opaque (x) (first (list x)))

(defstruct point x y)
(defstruct (pixel (:include point)) colour)
(deftype small () '(integer 0 9))

(dolist (type '(fixnum integer bit symbol list character double-float single-float small point
                (integer 0) (integer * 5) (integer (0) (5)) (integer -1 1) (mod 5)
                (unsigned-byte 8) (unsigned-byte 64) (signed-byte 8) (signed-byte 64)))
  (format t "~%~s ~{~:[0~;1~]~}" type
          (loop for x in (list 0 1 5 -1 127 128 255 256 -128 -129 (1- (expt 2 62)) (expt 2 62)
                               (- (expt 2 63)) (expt 2 63) nil 'a '(1) #\a 1.0 1d0 1/2
                               (make-point) (make-pixel) #'car (find-class 'point))
                collect (typep x type))))

(let ((digits (format nil "~{~a~}" (loop for i below 300 collect i))))
  (dolist (pattern '("" "0" "299" "1617" "x" "3132" "9100"))
    (print (loop for start in '(0 33 34 790)
                 collect (search pattern digits :start2 start)
                 collect (search pattern (coerce digits 'list) :start2 start :from-end t)))))

(let ((text (copy-seq "añb→c")) (vector (make-array 1 :adjustable t :fill-pointer 0)))
  (setf (char text 1) #\n (char text 0) (char text 3))
  (dotimes (i 5) (vector-push-extend i vector))
  (show (map 'list #'char-code (subseq text 0 4)) (position #\c text) (length text)
        vector (vector-push 5 (make-array 0 :fill-pointer 0)) (subseq vector 1 (opaque 9))
        (fill vector 7 :start 3) (adjust-array (vector 1 2 3) 2)
        (replace (copy-seq "abc") (opaque '(#\x 1)))
        (replace (make-array 2 :element-type '(unsigned-byte 8)) '(1 200))
        (list (string< "ab" "abc") (string< "b" "a") (string/= "abc" "abd") (string= "a" "a"))
        (coerce (opaque '(1)) 'string) (coerce '(1 2) 'vector) (coerce 1/2 'double-float)))

(show (every #'< '(1 2 3) '(2 3)) (some #'> '(1 5) '(2 3 4)) (every #'< '(1) nil)
      (rassoc 2 '(nil (a . 1) (b . 2))) (rassoc 2 (opaque '(3)))
      (position 2.0 '(2 2.0)) (position 2 '((1) (3)) :key #'car :test '<)
      (remove 2 '(1 2 3) :test-not #'=) (remove-if-not #'evenp '((1) (2)) :key #'car)
      (sublis '((a . 1)) '(a (b a) . a)) (reduce #'list '((1) (2)) :key #'car :initial-value 0)
      (loop repeat 700 sum (random 1000)))

(defclass cell () ((own :initarg :own) (common :allocation :class :initform 1)))
(defgeneric kind (x))
(defmethod kind ((x t)) 'other)
(defmethod kind ((x fixnum)) 'fixnum)
(defmethod kind ((x symbol)) 'symbol)
(defmethod kind ((x null)) 'null)
(defmethod kind ((x list)) 'list)
(defmethod kind ((x (eql 7))) 'seven)
(defmethod kind ((x point)) 'point)

(let ((one (make-instance 'cell)) (two (make-instance 'cell :own nil)))
  (setf (slot-value one 'common) 2)
  (show (slot-value one 'own) (slot-value two 'own) (slot-value two 'common)
        (slot-value one (opaque 'none)) (slot-value (make-pixel :y 3) 'y)
        (mapcar #'kind (list 1 7 (expt 2 62) 'a t nil '(1) "s" (make-pixel) one 7 nil))))
(terpri)
