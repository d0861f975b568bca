% Pairs, lists, loops over them, changes in place, and the two equalities.
symbolic;
fluid '(u v w);

print (1 . 2 . nil);
print cons('p . 'q, 'r . 's);
u := '(p (q . r) nil (s));
print {length u, caadr u, cdadr u, caddr u, cddddr u, nth(u, 4), pairp u, null u};
print {reverse '(1 2 3), append('(1), '(2)), delete('a, '(0 a b a))};
print {memq('b, '(a b c)), member('(b), '(a (b) c)), memq('z, '(a))};
print {first u, second u, third u, rest cddr u};
print errorp errorset('(nth '(1 2 3) 4), nil, nil);
print errorp errorset('(car 'p), nil, nil);

u := '(3 -1 4 -5);
print for each x in u sum x;
print for each x in u product x;
print for each x in u collect x*x;
print for each x in u join if x > 0 then {x, x};
print for each x on u collect length x;
print for i := 1:3 collect for j := 1:i collect i - j;
print for i := 9 step -4 until 0 collect i;

procedure total l;
  begin integer n;
    while l do << n := n + car l; l := cdr l >>;
    return n
  end;
procedure negated l; if null l then nil else (-car l) . negated cdr l;
print {total u, negated u};

u := {1, 2, 3};
w := u;
car u := 'one;
nth(u, 2) := 'two;
cdr cdr u := {'three};
print w;
rplaca(u, 'uno);
rplacd(cdr u, nil);
print nconc(w, {'tres});
print reversip u;

u := {1, 2}; v := {1, 2}; w := u;
print {u = v, u eq v, u eq w, u neq v};

u := '(((2 . 3) . 6) (k . 7));
print {assoc(2 . 3, u), atsoc(2 . 3, u), atsoc('k, u)};
print {eqcar('(a b), 'a), eqcar('a, 'a), listp '(a b), listp '(a . b), mkquote 'a};
print {not null smember('(b), '(a (c (b)))), not null smemq('z, '(a (c (b))))};
print {length union('(a b), '(b c)), intersection('(a b), '(b c)), setdiff('(a b), '(b c))};
print {apply('plus, '(1 2 3)), apply2('cons, 1, 2), apply3('list, 1, 2, 3)};

% The constructors of standard forms are calls, which a program defines.
smacro procedure to(a, n); a . n;
smacro procedure mult(p, c); p . c;
smacro procedure add(term, others); term . others;
smacro procedure over(n, d); n . d;
print ('x .** 2 .* 3 .+ nil ./ 1);
end;
