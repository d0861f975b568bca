-- Optional values, sets and tables.

Partial(T: Type): with {
    bracket: T -> %;
    failed: %;
    failed?: % -> Boolean;
    retract: % -> T;
    if T has PrimitiveType then PrimitiveType;
    if T has OutputType then OutputType;
} == add {
    bracket(x: T): % == (Succeeded$Script)(x);
    failed: % == Failed$Script;
    failed?(p: %): Boolean == (IsFailed$Script)(p);
    retract(p: %): T == (Result$Script)(p);
    if T has PrimitiveType then {
        (p: %) = (q: %): Boolean ==
            if failed? p or failed? q then failed? p = failed? q else retract p = retract q;
    }
    if T has OutputType then {
        (w: TextWriter) << (p: %): TextWriter ==
            if failed? p then w << "[T]" else w << "[F " << retract p << "]";
    }
}

+++ Finite sets. The latest member comes first.
Set(T: PrimitiveType): Join(BoundedFiniteLinearStructureType T, DynamicDataStructureType T) with {
    -: (%, %) -> %;
    minus!: (%, %) -> %;
    union: (%, T) -> %;
    union: (%, %) -> %;
    union!: (%, T) -> %;
    union!: (%, %) -> %;
    intersection: (%, %) -> %;
    intersection!: (%, %) -> %;
} == add {
    Rep == List T;
    import from Rep, MachineInteger;
    local including(s: %, g: Generator T): % == {
        for x in g repeat s := insert(x, s);
        s
    }
    empty: % == per empty;
    new(n: MachineInteger, x: T): % == including(empty, x for i in 1..n);
    bracket(g: Generator T): % == including(empty, g);
    bracket(t: Tuple T): % == [element(t, i) for i in length(t)..1 by -1];
    generator(s: %): Generator T == generator rep s;
    copy(s: %): % == per copy rep s;
    #(s: %): MachineInteger == #(rep s);
    firstIndex: MachineInteger == 1;
    apply(s: %, i: MachineInteger): T == rep(s).i;
    insert(x: T, s: %): % == if member?(x, s) then s else per cons(x, rep s);
    remove(x: T, s: %): % == per remove(x, rep s);
    removeAll(x: T, s: %): % == remove(x, s);
    union(s: %, x: T): % == insert(x, s);
    union(s: %, t: %): % == including(s, generator t);
    union!(s: %, x: T): % == insert(x, s);
    union!(s: %, t: %): % == union(s, t);
    (s: %) - (t: %): % == per [x for x in s | not member?(x, t)];
    minus!(s: %, t: %): % == s - t;
    intersection(s: %, t: %): % == [x for x in s | member?(x, t)];
    intersection!(s: %, t: %): % == s - (s - t);
    map(f: T -> T)(s: %): % == including(empty, f x for x in reverse rep s);
    map!(f: T -> T)(s: %): % == map(f)(s);
    (s: %) = (t: %): Boolean == #s = #t and empty?(s - t);
    if T has OutputType then {
        (w: TextWriter) << (s: %): TextWriter == {
            w << "{";
            for x in s for i in 0.. repeat (if i = 0 then w else w << ",") << x;
            w << "}"
        }
    }
}

+++ Entries by key. They are listed in the order in which their keys came.
HashTable(K: HashType, V: Type): with {
    table: () -> %;
    table: MachineInteger -> %;
    empty?: % -> Boolean;
    numberOfEntries: % -> MachineInteger;
    apply: (%, K) -> V;
    set!: (%, K, V) -> V;
    find: (K, %) -> Partial V;
    remove!: (K, %) -> %;
    keys: % -> Generator K;
    entries: % -> Generator V;
    generator: % -> Generator Cross(K, V);
} == add {
    Pair ==> Record(key: K, entry: V);
    Rep == Record(pairs: List Pair, buckets: Pointer);
    import from Rep, Pair, List Pair, MachineInteger, Partial V;
    local bucket(t: %, k: K): List Pair ==
        (values$Script)((gethash$Script)(hash k, rep(t).buckets));
    local matches(t: %, k: K): List Pair == [p for p in bucket(t, k) | p.key = k];
    table(): % == per [empty, (NewTable$Script)()];
    table(size: MachineInteger): % == table();
    empty?(t: %): Boolean == empty?(rep(t).pairs);
    numberOfEntries(t: %): MachineInteger == #(rep(t).pairs);
    keys(t: %): Generator K == p.key for p in reverse(rep(t).pairs);
    entries(t: %): Generator V == p.entry for p in reverse(rep(t).pairs);
    generator(t: %): Generator Cross(K, V) == generate {
        for p in reverse(rep(t).pairs) repeat yield (p.key, p.entry);
    }
    apply(t: %, k: K): V == retract find(k, t);
    find(k: K, t: %): Partial V == {
        empty?(found := matches(t, k)) => failed;
        [first(found).entry]
    }
    set!(t: %, k: K, v: V): V == {
        not empty?(found := matches(t, k)) => first(found).entry := v;
        p: Pair := [k, v];
        rep(t).pairs := cons(p, rep(t).pairs);
        (SetEntry$Script)(rep(t).buckets, hash k, cons(p, bucket(t, k)));
        v
    }
    remove!(k: K, t: %): % == {
        rep(t).pairs := [p for p in rep(t).pairs | p.key ~= k];
        others: List Pair := [p for p in bucket(t, k) | p.key ~= k];
        (SetEntry$Script)(rep(t).buckets, hash k, others);
        t
    }
}

+++ A value of which nothing is known.
Pointer: PrimitiveType with {
    nil: %;
    nil?: % -> Boolean;
} == add {
    nil: % == nil$Script;
    nil?(p: %): Boolean == (null$Script)(p);
    (p: %) = (q: %): Boolean == (eq$Script)(p, q);
}
