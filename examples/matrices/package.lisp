(defpackage :matrices
  (:use :common-lisp))
