% Modes, procedure types and the classes of variables.

lisp procedure twice n; 2*n;                  % a prefix, while the mode is algebraic
symbolic expr procedure thrice n; 3*n;
symbolic print twice thrice 7;
lisp;

smacro procedure gap(a, b); a - b;
procedure early(a, b); gap(a, b);
smacro procedure gap(a, b); b - a;            % earlier uses keep the earlier body
procedure late(a, b); gap(a, b);
print {early(9, 4), late(9, 4)};

macro procedure backwards form; 'list . reverse cdr form;
print backwards(1, 1 + 1, 'c);

procedure initial(); begin scalar s; integer i; return {s, i} end;
print initial();
print (a*b + a where a = 3, b = 4);

global '(seen!*);
fluid '(depth!*);
print {seen!*, depth!*, globalp 'seen!*, fluidp 'depth!*, fluidp 'seen!*};
procedure peek(); depth!*;
procedure rebinding depth!*; peek();
depth!* := 'outer;
print {rebinding 'inner, peek(), (peek() where depth!* = 'tagged), peek()};

switch chatty, terse;
print !*chatty;
on chatty, terse;
off terse;
print {!*chatty, !*terse};

share common;
common := 12;
print common;

procedure pair_up(a, b); a . b;
symbolic operator pair_up;
print flagp('pair_up, 'opfn);

print if 0 then 'zero_is_true else 'zero_is_false;
print {t, nil, '(), null '()};
end;
