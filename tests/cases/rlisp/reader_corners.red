symbolic;

% A parameter that the procedure's own block declares again keeps its value.
procedure keeps(a, n); begin scalar a, b; integer n; return list(a, b, n) end;
print keeps(1, 2);

% A name alone in a block is a label.
procedure skips; begin go to over_it; print 'no; over_it; return 'yes end;
print skips();

write("one ", 2, " three");
terpri();
print if t then () else 1;

% A mark may come with its printed form.
newtok '((!= !=) same ! !=!=! );
infix ==;
procedure a == b; a = b;
print(2 == 2);

% While a statement word has no parser, it is an ordinary name.
remprop('forall, 'stat);
procedure forall u; car u;
print forall list 'fine;

print list(1.0 / 3, 1234567.0, 0.00001);
print string2list "é";
print list2string '(104 105);
print begin scalar s;
   s := allocate!-string 2; string!-store(s, 0, 195); string!-store(s, 1, 169); return s end;
print errorset('(throw '!$error!$ 7), nil, nil);
print code!-number!-of!-arguments cdr getd 'keeps;
print eval '(or (and 1 nil) (and 2 (list 'a (plus 1 2))));
end;
