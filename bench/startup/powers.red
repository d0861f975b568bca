% Prints the first powers of three, and their sum.
symbolic;
symbolic procedure power(base, exponent);
   if exponent = 0 then 1 else base * power(base, exponent - 1);
begin scalar total;
   total := 0;
   for exponent := 0:4 do
      << total := total + power(3, exponent); print power(3, exponent) >>;
   print total
end$
