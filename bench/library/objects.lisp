;;; Benchmark: expression trees of objects, with generic functions.

(defclass constant () ((value :initarg :value :reader value)))
(defclass sum () ((left :initarg :left :reader left) (right :initarg :right :reader right)))

(defmethod value ((expression sum))
  (+ (value (left expression)) (value (right expression))))

(defun tree (depth)
  (if (zerop depth)
      (make-instance 'constant :value 1)
      (make-instance 'sum :left (tree (1- depth)) :right (tree (1- depth)))))

(let ((expression (tree 14)))
  (dotimes (round 20)
    (format t "~d~%" (value expression))))
