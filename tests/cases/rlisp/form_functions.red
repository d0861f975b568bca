% A formfn rewrites a call before it is evaluated.
symbolic;

procedure formswap(u, vars, mode);
   formc(list('setq, list('list, cadr u, caddr u), list('list, caddr u, cadr u)), vars, mode);
put('swap, 'formfn, 'formswap);
procedure ordered(a, b); << if a > b then swap(a, b); a . b >>;
print ordered(5, 2);

% It is told the local variables and the mode.
procedure formlocals(u, vars, mode); mkquote(mode . for each v in vars collect car v);
put('locals, 'formfn, 'formlocals);
procedure inside x; begin scalar y; return locals() end;
print inside 1;

% Its result is not formed again, so it may call a function of the same name.
procedure twice u; 2 * u;
procedure formtwice(u, vars, mode); list('twice, list('add1, form1(cadr u, vars, mode)));
put('twice, 'formfn, 'formtwice);
print twice twice 1;

% Algebraic forming quotes what is not a local variable.
procedure formshape(u, vars, mode); 'list . formlis(cdr u, vars, 'algebraic);
put('shape, 'formfn, 'formshape);
procedure template n; shape(x + n, sin n);
print template 4;

% With a statement that takes a list
procedure formsay(u, vars, mode);
   'progn . append(for each x in formlis(cdr u, vars, mode) collect list('prin2, x), '((terpri)));
put('say, 'stat, 'rlis);
put('say, 'formfn, 'formsay);
say "sum ", for i := 1:4 sum i, ".";

% A variable's initial value
fluid '(cache!*);
put('cache!*, 'initvalue!*, '(list 'empty));
print begin scalar cache!*; return cache!* end;
end;
