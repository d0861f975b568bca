% Every function of the Standard Lisp Report has a definition.
(de missing (names)
  (cond ((null names) nil)
        ((getd (car names)) (missing (cdr names)))
        (t (cons (car names) (missing (cdr names))))))

(print (missing '(
  atom codep constantp eq eqn equal fixp floatp idp minusp null numberp onep pairp stringp vectorp
  zerop car cdr caar cadddr cddddr cons list rplaca rplacd compress explode gensym intern remob flag
  flagp get put remflag remprop getd putd remd fluid fluidp global globalp set unfluid error errorset
  getv mkvect putv upbv not abs add1 difference divide expt fix float greaterp lessp max max2 min min2
  minus plus plus2 quotient remainder sub1 times times2 map mapc mapcan mapcar mapcon maplist append
  assoc deflist delete digit length liter member memq nconc pair reverse sassoc sublis subst apply
  eval evlis expand close eject linelength lposn open pagelength posn princ print prin1 prin2 rds read
  readch terpri wrs quit)))

(print (list (max 1 5 3) (min2 4 2) (abs -3) (expt 2 10) (sub1 (add1 0))))
(print (pair '(a b) '(1 2)))
(print (sublis '((a . 1)) '(a (b a))))
(print (subst 'new '(old) '(a (old) b)))
(print (sassoc 'z '((a . 1)) (function (lambda () 'absent))))
(print (mapcar '(1 2) 'add1))
(print (maplist '(1 2) (function length)))
(print (mapcan '(1 2) (function (lambda (n) (list n n)))))
(print (deflist '((a 1) (b 2)) 'rank))
(print (get 'b 'rank))
(print (expand '(1 2 3) 'plus2))
(print (evlis '((add1 1) 'q)))
(print (and 1 2))
(print (or nil 3))
(print (prog2 1 2))
(print (prog (n) (setq n 0) again (setq n (add1 n)) (cond ((lessp n 3) (go again))) (return n)))

(df unevaluated (operands) operands)
(print (unevaluated (a b) c))
(dm swapped (form) (list 'cons (caddr form) (cadr form)))
(print (swapped 1 2))
(print (list (car (getd 'unevaluated)) (car (getd 'swapped)) (car (getd 'missing))))
(putd 'halve 'expr '(lambda (n) (quotient n 2)))
(print (eval '(halve 9)))
(remd 'halve)
(print (getd 'halve))

(fluid '(channel before))
(setq channel (open "data.txt" 'output))
(setq before (wrs channel))
(print '(a "b" 3))
(wrs before)
(close channel)
(setq channel (open "data.txt" 'input))
(setq before (rds channel))
(print (list (readch) (read) (read) (read)))
(rds before)
(close channel)
