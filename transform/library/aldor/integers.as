-- Integers of any size, integers of 64 bits, and ranges of them.

AldorInteger: Join(IntegerType, CopyableType) with {
    ^: (%, %) -> %;
} == add {
    0: % == 0$Script;
    1: % == 1$Script;
    integer(l: Literal): % == (parseInteger$Script)(l);
    coerce(n: MachineInteger): % == n pretend %;
    machine(a: %): MachineInteger == (Int64$Script)(a);
    (a: %) = (b: %): Boolean == ((=)$Script)(a, b);
    (a: %) ~= (b: %): Boolean == (_!_=$Script)(a, b);
    (a: %) < (b: %): Boolean == ((<)$Script)(a, b);
    (a: %) > (b: %): Boolean == ((>)$Script)(a, b);
    (a: %) <= (b: %): Boolean == ((<=)$Script)(a, b);
    (a: %) >= (b: %): Boolean == ((>=)$Script)(a, b);
    (a: %) + (b: %): % == ((+)$Script)(a, b);
    (a: %) - (b: %): % == ((-)$Script)(a, b);
    -(a: %): % == ((-)$Script)(a);
    (a: %)*(b: %): % == ((*)$Script)(a, b);
    (a: %)^(n: MachineInteger): % == (Power$Script)(a, n);
    (a: %)^(n: %): % == (Power$Script)(a, n);
    (a: %) quo (b: %): % == (Quo$Script)(a, b);
    (a: %) rem (b: %): % == (_rem$Script)(a, b);
    (a: %) mod (b: %): % == (_mod$Script)(a, (abs$Script)(b));
    zero?(a: %): Boolean == ((=)$Script)(a, 0);
    even?(a: %): Boolean == (evenp$Script)(a);
    odd?(a: %): Boolean == (oddp$Script)(a);
    abs(a: %): % == (abs$Script)(a);
    max(a: %, b: %): % == (max$Script)(a, b);
    min(a: %, b: %): % == (min$Script)(a, b);
    gcd(a: %, b: %): % == (gcd$Script)(a, b);
    lcm(a: %, b: %): % == (lcm$Script)(a, b);
    length(a: %): MachineInteger == (integerLength$Script)((abs$Script)(a));
    bit?(a: %, n: MachineInteger): Boolean == (IsBitSet$Script)(a, n);
    shift(a: %, n: MachineInteger): % == (Shift$Script)(a, n);
    copy(a: %): % == a;
    ~(a: %): % == (lognot$Script)(a);
    xor(a: %, b: %): % == (logxor$Script)(a, b);
    (a: %) /\ (b: %): % == (logand$Script)(a, b);
    (a: %) \/ (b: %): % == (logior$Script)(a, b);
    (w: TextWriter) << (a: %): TextWriter == ((<<)$Script)(w, a);
}

MachineInteger: Join(IntegerType, CopyableType) with {
    bytes: %;
    max: %;
    min: %;
} == AldorInteger add {
    max: % == 9223372036854775807;
    bytes: % == 8;
    min: % == -max - 1;
    (a: %) + (b: %): % == (Int64$Script)(((+)$Script)(a, b));
    (a: %) - (b: %): % == (Int64$Script)(((-)$Script)(a, b));
    (a: %)*(b: %): % == (Int64$Script)(((*)$Script)(a, b));
    (a: %)^(n: %): % == (Int64$Script)((Power$Script)(a, n));
    shift(a: %, n: %): % == (Int64$Script)((ash$Script)(a, n));
    machine(a: %): % == a;
}

+++ The integers from low on, by a step, and up to high unless the segment is open.
IntegerSegment(Z: IntegerType): PrimitiveType with {
    segment: (Z, Z) -> %;
    segment: Z -> %;
    by: (%, Z) -> %;
    low: % -> Z;
    high: % -> Z;
    step: % -> Z;
    open?: % -> Boolean;
    generator: % -> Generator Z;
} == add {
    Rep == Record(low: Z, high: Z, step: Z, open: Boolean);
    segment(a: Z, b: Z): % == per [a, b, 1, false];
    segment(a: Z): % == per [a, a, 1, true];
    (s: %) by (n: Z): % == per [low s, high s, n, open? s];
    low(s: %): Z == rep(s).low;
    high(s: %): Z == rep(s).high;
    step(s: %): Z == rep(s).step;
    open?(s: %): Boolean == rep(s).open;
    (s: %) = (t: %): Boolean ==
        open? s = open? t and low s = low t and high s = high t and step s = step t;
    generator(s: %): Generator Z == generate {
        n := low s;
        while open? s or (if step s < 0 then n >= high s else n <= high s) repeat {
            yield n;
            n := n + step s;
        }
    }
}
