-- The data structures of the base library.
#include "aldor"
#include "aldorio"

Z ==> MachineInteger;
import from Z;

total(S: BoundedFiniteDataStructureType Z, s: S): Z == {
    sum: Z := 0;
    for x in s repeat sum := sum + x;
    sum
}

half(n: Z): Partial Z == if even? n then [n quo 2] else failed;

lists(): () == {
    import from List Z, Array Z;
    l: List Z := [3, 1, 4, 1, 5];
    stdout << l + 2 << remove(1, l) << removeAll(1, l) << insert(9, l) << newline;
    (tail, n) := find(4, l);
    stdout << tail << " " << n << " " << (l < [3, 2]) << newline;
    stdout << sort! copy l << sort!(copy l, >) << delete!(copy l, 2) << newline;
    a: Array Z := [x*x for x in l];
    sort! a;
    (found?, i) := binarySearch(16, a);
    stdout << a << found? << i << " " << total(Array Z, a) << " " << total(List Z, l) << newline;
    stdout << map!((x: Z): Z +-> x + 1)(a) << member?(2, a) << empty? a << newline;
    p: PrimitiveArray Z := new(3, 7);
    p.0 := 1;
    p := resize!(p, 3, 5);
    p.4 := 2;
    stdout << p.0 + p.1 + p.4 << newline;
}

containers(): () == {
    import from Set Z, Partial Z, HashTable(String, Z), List String;
    s: Set Z := [1, 2, 3];
    t: Set Z := [3, 4];
    stdout << s << union(s, t) << s - t << intersection(s, t) << (s = [3, 2, 1]) << newline;
    stdout << retract half 8 << failed? half 7 << half 2 << half 3 << newline;
    counts: HashTable(String, Z) := table();
    words: List String := ["a", "b", "a"];
    for w in words repeat counts.w := if failed? find(w, counts) then 1 else counts.w + 1;
    stdout << counts."a" << counts."b" << numberOfEntries counts << newline;
    sum: Z := 0;
    for (k, v) in counts repeat sum := sum + #k*v;
    stdout << sum << endnl;
}

scalars(): () == {
    import from Integer, DoubleFloat;
    x: DoubleFloat := 2.5;
    stdout << truncate(x*x/0.5) << " " << (fraction x = 0.5) << newline;
    (exact?, root) := nthRoot(1000@Integer, 3@Integer);
    stdout << exact? << root << " " << set(8@Z, 1) << " " << compare(2@Z, 5@Z) << newline;
    s: String := "  Mixed";
    stdout << upper leftTrim(s, space) << member?(char "x", s) << newline;
    g: Generator Z := i for i in 1..1;
    stdout << next! g << newline;
    try stdout << next! g catch E in {
        E has GeneratorExceptionType => stdout << "ended" << newline;
        never
    }
}

lists();
containers();
scalars();
