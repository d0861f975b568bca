(defsystem "matrices"
  :serial t
  :components ((:file "package") (:file "determinant") (:file "demo")))
