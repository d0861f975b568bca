% Functions that REDUCE's hosts have besides those of the Report.
symbolic;
print {nlist('a, 2), delasc('(k), '(((k) . 1) (j . 2) loose))};
print {orderp('a, 'b), orderp('b, 'ab), orderp('a, 'a)};
print {sqrt 6.25, exp 0.0, log 1.0, sin 0.0, cos 0.0, floor(-2.5), ceiling 2.5};
end;
