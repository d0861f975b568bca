-- The categories of the base library.

+++ Types with equality.
define PrimitiveType: Category == with {
    =: (%, %) -> Boolean;
    ~=: (%, %) -> Boolean;
    default (a: %) ~= (b: %): Boolean == not (a = b);
}

+++ Types whose values can be written.
define OutputType: Category == with {
    <<: (TextWriter, %) -> TextWriter;
}

define PartiallyOrderedType: Category == PrimitiveType with {
    <: (%, %) -> Boolean;
    >: (%, %) -> Boolean;
    <=: (%, %) -> Boolean;
    >=: (%, %) -> Boolean;
    default {
        (a: %) > (b: %): Boolean == b < a;
        (a: %) <= (b: %): Boolean == a < b or a = b;
        (a: %) >= (b: %): Boolean == b <= a;
    }
}

define TotallyOrderedType: Category == PartiallyOrderedType with {
    max: (%, %) -> %;
    min: (%, %) -> %;
    default {
        (a: %) <= (b: %): Boolean == not (b < a);
        max(a: %, b: %): % == if a < b then b else a;
        min(a: %, b: %): % == if a < b then a else b;
    }
}

define AdditiveType: Category == PrimitiveType with {
    0: %;
    +: (%, %) -> %;
    -: % -> %;
    -: (%, %) -> %;
    zero?: % -> Boolean;
    add!: (%, %) -> %;
    minus!: % -> %;
    minus!: (%, %) -> %;
    default {
        (a: %) - (b: %): % == a + (-b);
        zero?(a: %): Boolean == a = 0;
        add!(a: %, b: %): % == a + b;
        minus!(a: %): % == -a;
        minus!(a: %, b: %): % == a - b;
    }
}

define ArithmeticType: Category == AdditiveType with {
    1: %;
    *: (%, %) -> %;
    ^: (%, MachineInteger) -> %;
    commutative?: Boolean;
    one?: % -> Boolean;
    times!: (%, %) -> %;
    default {
        one?(a: %): Boolean == a = 1;
        times!(a: %, b: %): % == a*b;
    }
}

define OrderedArithmeticType: Category == Join(ArithmeticType, TotallyOrderedType) with {
    abs: % -> %;
    sign: % -> MachineInteger;
    default {
        abs(a: %): % == if a < 0 then -a else a;
        sign(a: %): MachineInteger == if a < 0 then -1 else if zero? a then 0 else 1;
    }
}

define IntegerType: Category == Join(OrderedArithmeticType, OutputType) with {
    integer: Literal -> %;
    coerce: MachineInteger -> %;
    machine: % -> MachineInteger;
    quo: (%, %) -> %;
    rem: (%, %) -> %;
    mod: (%, %) -> %;
    divide: (%, %) -> (%, %);
    gcd: (%, %) -> %;
    lcm: (%, %) -> %;
    even?: % -> Boolean;
    odd?: % -> Boolean;
    next: % -> %;
    prev: % -> %;
    factorial: % -> %;
    length: % -> MachineInteger;
    bit?: (%, MachineInteger) -> Boolean;
    shift: (%, MachineInteger) -> %;
    xor: (%, %) -> %;
    /\: (%, %) -> %;
    \/: (%, %) -> %;
    ..: (%, %) -> IntegerSegment %;
    ..: % -> IntegerSegment %;
    default {
        divide(a: %, b: %): (%, %) == (a quo b, a rem b);
        next(a: %): % == a + 1;
        prev(a: %): % == a - 1;
        factorial(n: %): % == if n <= 1 then 1 else n*factorial(n - 1);
        (..)(a: %, b: %): IntegerSegment % == segment(a, b);
        (..)(a: %): IntegerSegment % == segment a;
        commutative?: Boolean == true;
    }
}
