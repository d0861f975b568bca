-- Constructs in combination: recursive types, literals of one's own, fluent generators.
#include "aldor"
#include "aldorio"

Z ==> MachineInteger;
import from Z;

Tree(T: TotallyOrderedType): with {
    leaf: %;
    insert: (T, %) -> %;
    generator: % -> Generator T;
    height: % -> Z;
    if T has OutputType then OutputType;
} == add {
    Node ==> Record(left: %, item: T, right: %);
    Rep == Union(none: Boolean, node: Node);
    import from Rep, Node;
    leaf: % == per [true];
    local node(l: %, x: T, r: %): % == per [[l, x, r]@Node];
    insert(x: T, t: %): % == {
        rep t case none => node(leaf, x, leaf);
        (l, y, r) := explode(rep(t).node);
        x < y => node(insert(x, l), y, r);
        x > y => node(l, y, insert(x, r));
        t
    }
    generator(t: %): Generator T == generate {
        if rep t case node then {
            n := rep(t).node;
            for x in n.left repeat yield x;
            yield n.item;
            for x in n.right repeat yield x;
        }
    }
    height(t: %): Z == {
        rep t case none => 0;
        1 + max(height(rep(t).node.left), height(rep(t).node.right))
    }
    if T has OutputType then {
        (w: TextWriter) << (t: %): TextWriter == { for x in t repeat w << x << ";"; w }
    }
}

Money: Join(AdditiveType, OutputType) with {
    integer: Literal -> %;
    *: (Z, %) -> %;
    export from Z;
} == add {
    Rep == Z;
    0: % == per 0;
    integer(l: Literal): % == per(100*integer(l)$Z);
    (a: %) + (b: %): % == per(rep a + rep b);
    -(a: %): % == per(-rep a);
    (n: Z)*(a: %): % == per(n*rep a);
    (a: %) = (b: %): Boolean == rep a = rep b;
    (w: TextWriter) << (a: %): TextWriter == w << rep a << "c";
}

Colour == 'red, green, blue';

describe(c: Colour): String == {
    import from Colour;
    c = red => "warm";
    "cool"
}

size(n: Z): String == select n in { 0 => "none"; 1 => "one"; "many" };

fold(S: Type, T: Type, f: (T, S) -> T, start: T, g: Generator S): T == {
    for x in g repeat start := f(start, x);
    start
}

counter(step: Z == 1): () -> Z == {
    n: Z := 0;
    (): Z +-> { free n; n := n + step }
}

sift(g: Generator Z): Generator Z == generate {
    p := next! g;
    yield p;
    for q in sift(n for n in g | n rem p ~= 0) repeat yield q;
}

Matrix2(R: ArithmeticType): ArithmeticType with {
    matrix: (R, R, R, R) -> %;
    apply: (%, Z, Z) -> R;
} == add {
    Rep == Array R;
    import from Rep;
    matrix(a: R, b: R, c: R, d: R): % == per [a, b, c, d];
    apply(m: %, i: Z, j: Z): R == rep(m)(2*i + j);
    0: % == matrix(0, 0, 0, 0);
    1: % == matrix(1, 0, 0, 1);
    commutative?: Boolean == false;
    (a: %) = (b: %): Boolean == rep a = rep b;
    (a: %) + (b: %): % == per [x + y for x in rep a for y in rep b];
    -(a: %): % == per map(-)(rep a);
    (a: %)*(b: %): % == {
        entry(i: Z, j: Z): R == a(i, 0)*b(0, j) + a(i, 1)*b(1, j);
        matrix(entry(0, 0), entry(0, 1), entry(1, 0), entry(1, 1))
    }
    (a: %)^(n: Z): % == if zero? n then 1 else a*a^(n - 1);
}

Object(C: Category): with { object: (T: C, T) -> %; avail: % -> (T: C, T) } == add {
    Rep == Record(T: C, val: T);
    import from Rep;
    object(T: C, t: T): % == per [T, t];
    avail(o: %): (T: C, T) == explode rep o;
}

objects(): () == {
    import from Colour, List Colour, Object OutputType, List Object OutputType;
    show(T: OutputType, t: T): () == stdout << t << " ";
    some: List Colour := [red, blue];
    all: List Object OutputType := [object(Z, 3), object(Colour, green), object(List Colour, some)];
    for o in all repeat show avail o;
    stdout << first some << member?(green, some) << newline;
}

main(): () == {
    import from Tree Z, List Z, Colour;
    t: Tree Z := leaf;
    for x in [5, 2, 8, 2, 9, 1]@List(Z) repeat t := insert(x, t);
    stdout << t << " " << height t << newline;
    price: Money := 12;
    stdout << 3*price - 5 << " " << zero?(price - price) << newline;
    stdout << describe red << " " << describe blue << " " << size 1 << " " << size 7 << newline;
    stdout << fold(Z, String, (s: String, n: Z): String +-> s + size n, "", i for i in 0..2);
    stdout << newline;
    (tick, leap) := (counter(), counter(step == 10));
    tick(); leap();
    stdout << tick() << " " << leap() << newline;
    stdout << [p for p in sift(n for n in 2..) for i in 1..8] << newline;
    import from Integer, Matrix2 Integer;
    m: Matrix2 Integer := matrix(1, 1, 1, 0);
    stdout << (m^100)(0, 1) << " " << one?(m*m - m) << newline;
    i: Z := 0;
    repeat {
        i := i + 1;
        odd? i => iterate;
        i > 6 => break;
        stdout << i;
    }
    stdout << " " << x + y << newline where { x: Z == 3; y: Z == 4 }
}

main();
objects();
