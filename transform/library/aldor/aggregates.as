-- Lists, whose items are numbered from 1, and arrays, whose items are numbered from 0.

define ListType(T: Type): Category ==
  Join(BoundedFiniteLinearStructureType T, DynamicDataStructureType T) with {
    cons: (T, %) -> %;
    first: % -> T;
    rest: % -> %;
    +: (%, MachineInteger) -> %;
        ++ l + n is l without its first n items.
    setFirst!: (%, T) -> T;
    setRest!: (%, %) -> %;
    reverse: % -> %;
    reverse!: % -> %;
    append!: (%, %) -> %;
    append!: (%, T) -> %;
    delete!: (%, MachineInteger) -> %;
    merge!: (%, %, (T, T) -> Boolean) -> %;
    sort!: (%, (T, T) -> Boolean) -> %;
    if T has PrimitiveType then find: (T, %) -> (%, MachineInteger);
    if T has TotallyOrderedType then {
        TotallyOrderedType;
        merge!: (%, %) -> %;
        sort!: % -> %;
    }
}

List(T: Type): ListType T == add {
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
    (l: %) + (n: MachineInteger): % == (nthcdr$Script)(n, l);
    insert(x: T, l: %): % == (cons$Script)(x, l);
    delete!(l: %, n: MachineInteger): % == {
        n = 1 => rest l;
        setRest!(l + (n - 2), l + n);
        l
    }
    merge!(l: %, m: %, precedes: (T, T) -> Boolean): % == (Merged$Script)(precedes, l, m);
    sort!(l: %, precedes: (T, T) -> Boolean): % == {
        (half := #l quo 2) = 0 => l;
        back := l + half;
        setRest!(l + (half - 1), empty);
        merge!(sort!(l, precedes), sort!(back, precedes), precedes)
    }
    if T has PrimitiveType then {
        find(x: T, l: %): (%, MachineInteger) == {
            (found?, n, item) := linearSearch(x, l);
            if found? then (l + (n - 1), n) else (empty, 0)
        }
        remove(x: T, l: %): % == {
            (others, n) := find(x, l);
            if n = 0 then l else delete!(copy l, n)
        }
        removeAll(x: T, l: %): % == [y for y in l | x ~= y];
    }
    if T has TotallyOrderedType then {
        sort!(l: %): % == sort!(l, <);
        merge!(l: %, m: %): % == merge!(l, m, <);
        (l: %) < (m: %): Boolean == {
            for x in l for y in m repeat x ~= y => return x < y;
            #l < #m
        }
    }
}

+++ Storage that programs do not ask for its size.
PrimitiveArray(T: Type): FiniteLinearStructureType T with {
    new: MachineInteger -> %;
    resize!: (%, MachineInteger, MachineInteger) -> %;
} == Array T add {
    resize!(a: %, old: MachineInteger, n: MachineInteger): % ==
        (resize!(a pretend Array T, n)$Array(T)) pretend %;
}

Array(T: Type): BoundedFiniteLinearStructureType T with {
    new: MachineInteger -> %;
    resize!: (%, MachineInteger) -> %;
    sort!: (%, (T, T) -> Boolean) -> %;
    if T has TotallyOrderedType then {
        TotallyOrderedType;
        sort!: % -> %;
        binarySearch: (T, %) -> (Boolean, MachineInteger);
            ++ binarySearch(x, a) also gives the index of the last item that is at most x.
    }
} == add {
    import from MachineInteger, List T;
    local items(a: %): List T == (ItemsOf$Script)(a);
    empty: % == new 0;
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
    resize!(a: %, n: MachineInteger): % == (replace$Script)(new(n)@%, a);
    sort!(a: %, precedes: (T, T) -> Boolean): % == {
        for x in sort!(items a, precedes) for i in 0.. repeat a.i := x;
        a
    }
    if T has TotallyOrderedType then {
        sort!(a: %): % == sort!(a, <);
        (a: %) < (b: %): Boolean == items a < items b;
        binarySearch(x: T, a: %): (Boolean, MachineInteger) == {
            low: MachineInteger := -1;
            high := #a;
            while high - low > 1 repeat {
                middle := (low + high) quo 2;
                if x < a.middle then high := middle else low := middle;
            }
            (low >= 0 and a.low = x, low)
        }
    }
}
