-- Prints the first powers of three, and their sum.
#include "aldor"
#include "aldorio"
import from MachineInteger;
power(base: MachineInteger, exponent: MachineInteger): MachineInteger ==
    if exponent = 0 then 1 else base * power(base, exponent - 1);
sum: MachineInteger := 0;
for exponent in 0..4 repeat {
    sum := sum + power(3, exponent); stdout << power(3, exponent) << newline }
stdout << sum << newline;
