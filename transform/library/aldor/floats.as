-- Machine floats.

DoubleFloat: Join(FloatType, CopyableType) with {
    ^: (%, %) -> %;
} == add {
    0: % == (ToDouble$Script)(0);
    1: % == (ToDouble$Script)(1);
    float(l: Literal): % == (ParseDouble$Script)(l);
    coerce(n: MachineInteger): % == (ToDouble$Script)(n);
    copy(a: %): % == a;
    (a: %) = (b: %): Boolean == (_=_=$Script)(a, b);
    (a: %) < (b: %): Boolean == ((<)$Script)(a, b);
    (a: %) + (b: %): % == ((+)$Script)(a, b);
    (a: %) - (b: %): % == ((-)$Script)(a, b);
    -(a: %): % == ((-)$Script)(a);
    (a: %)*(b: %): % == ((*)$Script)(a, b);
    (a: %)/(b: %): % == ((/)$Script)(a, b);
    (a: %)^(n: MachineInteger): % == (expt$Script)(a, n);
    (a: %)^(b: %): % == (RealOnly$Script)((expt$Script)(a, b));
    truncate(a: %): AldorInteger == (Quo$Script)(a, 1);
    fraction(a: %): % == (_rem$Script)(a, 1);
}
