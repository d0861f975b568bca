-- Lists, whose items are numbered from 1, and arrays, whose items are numbered from 0.

List(T: Type): with {
    empty: %;
    empty?: % -> Boolean;
    cons: (T, %) -> %;
    new: (MachineInteger, T) -> %;
    bracket: Tuple T -> %;
    bracket: Generator T -> %;
    generator: % -> Generator T;
    first: % -> T;
    rest: % -> %;
    setFirst!: (%, T) -> T;
    setRest!: (%, %) -> %;
    #: % -> MachineInteger;
    firstIndex: MachineInteger;
    apply: (%, MachineInteger) -> T;
    set!: (%, MachineInteger, T) -> T;
    copy: % -> %;
    reverse: % -> %;
    reverse!: % -> %;
    append!: (%, %) -> %;
    append!: (%, T) -> %;
    map: (T -> T) -> % -> %;
    sort!: (%, (T, T) -> Boolean) -> %;
    if T has PrimitiveType then {
        PrimitiveType;
        member?: (T, %) -> Boolean;
    }
    if T has TotallyOrderedType then sort!: % -> %;
    if T has OutputType then OutputType;
} == add {
    import from MachineInteger;
    empty: % == nil$Script;
    empty?(l: %): Boolean == (IsEmpty$Script)(l);
    cons(x: T, l: %): % == (cons$Script)(x, l);
    new(n: MachineInteger, x: T): % == [x for i in 1..n];
    bracket(t: Tuple T): % == t pretend %;
    bracket(g: Generator T): % == [x for x in g];
    generator(l: %): Generator T == x for x in l;
    first(l: %): T == (First$Script)(l);
    rest(l: %): % == (Others$Script)(l);
    setFirst!(l: %, x: T): T == (SetFirst$Script)(l, x);
    setRest!(l: %, m: %): % == (SetOthers$Script)(l, m);
    #(l: %): MachineInteger == (length$Script)(l);
    firstIndex: MachineInteger == 1;
    apply(l: %, i: MachineInteger): T == (ItemAt$Script)(l, i);
    set!(l: %, i: MachineInteger, x: T): T == (SetItem$Script)(l, i, x);
    copy(l: %): % == (copyList$Script)(l);
    reverse(l: %): % == (reverse$Script)(l);
    reverse!(l: %): % == (nreverse$Script)(l);
    append!(l: %, m: %): % == (nconc$Script)(l, m);
    append!(l: %, x: T): % == (nconc$Script)(l, (list$Script)(x));
    map(f: T -> T)(l: %): % == [f x for x in l];
    sort!(l: %, precedes: (T, T) -> Boolean): % == (stableSort$Script)(l, precedes);
    if T has PrimitiveType then {
        (l: %) = (m: %): Boolean == {
            for x in l for y in m repeat x ~= y => return false;
            #l = #m
        }
        member?(x: T, l: %): Boolean == {
            for y in l repeat x = y => return true;
            false
        }
    }
    if T has TotallyOrderedType then sort!(l: %): % == sort!(l, <);
    if T has OutputType then {
        (w: TextWriter) << (l: %): TextWriter == {
            w << "[";
            for x in l for i in 0.. repeat (if i = 0 then w else w << ",") << x;
            w << "]"
        }
    }
}

Array(T: Type): with {
    empty: %;
    empty?: % -> Boolean;
    new: (MachineInteger, T) -> %;
    new: MachineInteger -> %;
    bracket: Tuple T -> %;
    bracket: Generator T -> %;
    generator: % -> Generator T;
    #: % -> MachineInteger;
    firstIndex: MachineInteger;
    apply: (%, MachineInteger) -> T;
    set!: (%, MachineInteger, T) -> T;
    copy: % -> %;
    map: (T -> T) -> % -> %;
    sort!: (%, (T, T) -> Boolean) -> %;
    if T has PrimitiveType then {
        PrimitiveType;
        member?: (T, %) -> Boolean;
    }
    if T has TotallyOrderedType then sort!: % -> %;
    if T has OutputType then OutputType;
} == add {
    import from MachineInteger, List T;
    local items(a: %): List T == (ItemsOf$Script)(a);
    empty: % == new 0;
    empty?(a: %): Boolean == #a = 0;
    new(n: MachineInteger, x: T): % == (NewArray$Script)(n, x);
    new(n: MachineInteger): % == (NewArray$Script)(n, 0);
    bracket(t: Tuple T): % == (ArrayOf$Script)(t);
    bracket(g: Generator T): % == (ArrayOf$Script)([g]@List(T));
    generator(a: %): Generator T == a.i for i in 0..#a - 1;
    #(a: %): MachineInteger == (length$Script)(a);
    firstIndex: MachineInteger == 0;
    apply(a: %, i: MachineInteger): T == (aref$Script)(a, i);
    set!(a: %, i: MachineInteger, x: T): T == (SetSlot$Script)(a, i, x);
    copy(a: %): % == (copySeq$Script)(a);
    map(f: T -> T)(a: %): % == [f x for x in a];
    sort!(a: %, precedes: (T, T) -> Boolean): % == {
        for x in sort!(items a, precedes) for i in 0.. repeat a.i := x;
        a
    }
    if T has PrimitiveType then {
        (a: %) = (b: %): Boolean == items a = items b;
        member?(x: T, a: %): Boolean == member?(x, items a);
    }
    if T has TotallyOrderedType then sort!(a: %): % == sort!(a, <);
    if T has OutputType then (w: TextWriter) << (a: %): TextWriter == w << items a;
}
