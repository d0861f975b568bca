% Statements that bring their own parser, which reads on with scan and xread.
symbolic;
global '(cursym!* nxtsym!* parsed!*);
parsed!* := 0;

% unless TEST then BODY
procedure unlessstat;
   begin scalar test;
      test := xread t;
      if cursym!* neq 'then then symerr('unless, t);
      parsed!* := parsed!* + 1;
      return list('cond, list(list('not, test), xread t))
   end;
put('unless, 'stat, 'unlessstat);

unless 1 > 2 then print 'first;
procedure sign n; << unless n >= 0 then n := -1; unless n <= 0 then n := 1; n >>;
print list(sign(-7), sign 0, sign 9);
print parsed!*;

% thrice BODY done, with a delimiter of its own, and nested
procedure thricestat;
   begin scalar body;
      flag('(done), 'delim);
      body := list xread t;
      while cursym!* neq 'done do body := xread t . body;
      scan();
      return list('for, 'pass, '(1 1 3), 'do, 'progn . reverse body)
   end;
put('thrice, 'stat, 'thricestat);

thrice
   prin2 "<";  % opens
   thrice prin2 "." done;
   comment this closes;
   prin2 ">"
done;
terpri();

% The tokens themselves, and what a parser notes while it reads
procedure tokensstat;
   begin scalar name, seen;
      name := scan();
      while scan() neq '!*semicol!* do seen := cursym!* . seen;
      put(name, 'count, length seen);
      return list('print, mkquote reverse seen)
   end;
put('tokens, 'stat, 'tokensstat);
tokens sample a + 12 := "text" ( <= '(b . c);
print get('sample, 'count);

% What xread gives
procedure showstat; list('print, mkquote xread nil);
put('show, 'stat, 'showstat);
show a + b*c, f(x, y);
show begin scalar x; integer n; return x end;
show g x where x = 1, y = 2;

% A word that is made a statement by running code, and one that needs nothing after it
for each word in '(alpha beta) do put(word, 'stat, 'rlis);
procedure hellostat; << scan(); '(print 'hello) >>;
put('hello, 'stat, 'hellostat);
flag('(hello), 'go);
hello;
remprop('alpha, 'stat);
procedure alpha u; print u;
put('alpha, 'stat, 'rlis);
putd('beta, 'expr, '(lambda (u) (print (reverse u))));
alpha p, q;
beta p, q;
end;
