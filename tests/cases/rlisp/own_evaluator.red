% A program with its own aeval: algebraic statements call it.
symbolic;

procedure aeval u;
   if numberp u or stringp u then u
   else if atom u then get(u, 'value) or u
   else if car u = '!:dn!: then 'decimal . cdr u
   else begin scalar args;
      args := for each x in cdr u collect aeval x;
      return if flagp(car u, 'opfn) then aeval apply(car u, args)
         else if car u memq '(plus difference times minus) and allnumbers args
          then apply(car u, args)
         else car u . args
   end;

procedure allnumbers l; null l or numberp car l and allnumbers cdr l;
procedure setk(name, value); put(name, 'value, value);
procedure evallessp(u, v); u < v;

procedure assgnpri(value, targets, place);
   << for each x in targets do << prin2 x; prin2 " := " >>;
      prin2 value;
      if place memq '(only last) then terpri() >>;

algebraic;

a := 2 + 3$
write a * x;
write "b is ", b := a * a;
procedure cube n; n * n * n;
write cube a;
procedure factorial n; if n < 2 then 1 else n * factorial(n - 1);
write factorial 5;
write for i := 1:a sum i * i;
write for i := a step -2 until 0 collect f i;
write for each e in {1, a, y} join {e, e};
procedure countdown n;
   begin scalar l;
      l := 0;
      while 0 < n and not (n < 2) do << l := l + n; n := n - 1 >>;
      return l
   end;
write countdown 4;
write 1.250000000000000000001;
symbolic procedure viaalgebra k; algebraic(k * a + z);
symbolic print viaalgebra 3;
write lisp length '(p q) + 1;
end;
