% Identifiers, numbers, strings, properties, flags and vectors.
symbolic;

print {idp 'k, idp "k", numberp 2.5, fixp 2.5, stringp "k", atom "k", atom mkvect 1};
print {liter 'k, liter '!7, digit '!7, digit 'k};
print explode 'a!+b;
print explode2 'a!+b;
print explode(-12);
print compress '(!4 !2);
print compress '(!" o k !");
print (intern compress '(u p) eq 'up);
print (intern "up" eq 'up);
print (gensym() eq gensym());
print '!2nd;
prin1 "say ""when"""; terpri();
prin2 "say ""when"""; terpri();
prin2t 'a!+b;
print {7/2, -7/2, remainder(-7, 2), divide(7, 2), 2^70, 2**3, fix 3.9, float 2};

put('ring, 'size, 5);
print {get('ring, 'size), get('field, 'size)};
remprop('ring, 'size);
print get('ring, 'size);
flag('(ring field), 'closed);
remflag('(field), 'closed);
print {flagp('ring, 'closed), flagp('field, 'closed)};
put('ring, 'handler, 'add1);
print apply1(get('ring, 'handler), 9);
put('bare, 'colour, 'red);
print prop 'bare;

fluid '(v);
v := mkvect 2;
putv(v, 0, 'low);
putv(v, 2, 'high);
print {upbv v, getv(v, 0), getv(v, 1), vectorp v};
print v;
end;
