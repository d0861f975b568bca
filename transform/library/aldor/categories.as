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

define HashType: Category == PrimitiveType with {
    hash: % -> MachineInteger;
}

define CopyableType: Category == with {
    copy: % -> %;
    copy!: (%, %) -> %;
    default copy!(a: %, b: %): % == copy b;
}

define BooleanArithmeticType: Category == PrimitiveType with {
    ~: % -> %;
    /\: (%, %) -> %;
    \/: (%, %) -> %;
    xor: (%, %) -> %;
    default xor(a: %, b: %): % == (a \/ b) /\ ~(a /\ b);
}

define PartiallyOrderedType: Category == PrimitiveType with {
    <: (%, %) -> Boolean;
    >: (%, %) -> Boolean;
    <=: (%, %) -> Boolean;
    >=: (%, %) -> Boolean;
    default {
        (a: %) > (b: %): Boolean == not (a <= b);
        (a: %) <= (b: %): Boolean == a < b or a = b;
        (a: %) >= (b: %): Boolean == a > b or a = b;
    }
}

define TotallyOrderedType: Category == PartiallyOrderedType with {
    max: (%, %) -> %;
    min: (%, %) -> %;
    compare: (%, %) -> MachineInteger;
    default {
        (a: %) >= (b: %): Boolean == not (a < b);
        compare(a: %, b: %): MachineInteger == if a < b then -1 else if a = b then 0 else 1;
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

define IntegerType: Category ==
  Join(OrderedArithmeticType, BooleanArithmeticType, HashType, OutputType) with {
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
    shift!: (%, MachineInteger) -> %;
    set: (%, MachineInteger) -> %;
    clear: (%, MachineInteger) -> %;
    nthRoot: (%, %) -> (Boolean, %);
        ++ nthRoot(a, n) tells whether the root is exact, and gives it rounded down.
    ..: (%, %) -> IntegerSegment %;
    ..: % -> IntegerSegment %;
    default {
        divide(a: %, b: %): (%, %) == (a quo b, a rem b);
        hash(a: %): MachineInteger == machine a;
        shift!(a: %, n: MachineInteger): % == shift(a, n);
        set(a: %, n: MachineInteger): % == a \/ shift(1, n);
        clear(a: %, n: MachineInteger): % == a /\ ~shift(1, n);
        nthRoot(a: %, n: %): (Boolean, %) == {
            import from MachineInteger;
            a < 0 => error "nthRoot needs an integer that is not negative";
            root: % := 0;
            for i in (length a) quo (machine n)..0 by -1 repeat
                if set(root, i)^(machine n) <= a then root := set(root, i);
            (root^(machine n) = a, root)
        }
        next(a: %): % == a + 1;
        prev(a: %): % == a - 1;
        factorial(n: %): % == if n <= 1 then 1 else n*factorial(n - 1);
        (..)(a: %, b: %): IntegerSegment % == segment(a, b);
        (..)(a: %): IntegerSegment % == segment a;
        commutative?: Boolean == true;
    }
}

define FloatType: Category == OrderedArithmeticType with {
    /: (%, %) -> %;
    coerce: MachineInteger -> %;
    float: Literal -> %;
    fraction: % -> %;
    truncate: % -> AldorInteger;
    default commutative?: Boolean == true;
}
