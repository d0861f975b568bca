-- The categories of data structures.

define DataStructureType: Category == with {
    empty?: % -> Boolean;
    free!: % -> ();
    default free!(a: %): () == {};
}

define BoundedFiniteDataStructureType(T: Type): Category ==
  Join(CopyableType, DataStructureType) with {
    #: % -> MachineInteger;
    generator: % -> Generator T;
    if T has PrimitiveType then member?: (T, %) -> Boolean;
    if T has HashType then HashType;
    if T has OutputType then OutputType;
    default {
        import from MachineInteger;
        empty?(a: %): Boolean == #a = 0;
        if T has PrimitiveType then {
            member?(x: T, a: %): Boolean == {
                for y in a repeat x = y => return true;
                false
            }
        }
        if T has HashType then {
            hash(a: %): MachineInteger == {
                sum: MachineInteger := 0;
                for x in a for weight in 1.. repeat sum := sum + weight*hash x;
                sum
            }
        }
        if T has OutputType then {
            (w: TextWriter) << (a: %): TextWriter == {
                w << "[";
                for x in a for i in 0.. repeat (if i = 0 then w else w << ",") << x;
                w << "]"
            }
        }
    }
}

define DynamicDataStructureType(T: Type): Category == BoundedFiniteDataStructureType T with {
    insert: (T, %) -> %;
    insert!: (T, %) -> %;
    if T has PrimitiveType then {
        remove: (T, %) -> %;
        remove!: (T, %) -> %;
        removeAll: (T, %) -> %;
        removeAll!: (T, %) -> %;
    }
    default {
        insert!(x: T, a: %): % == insert(x, a);
        if T has PrimitiveType then {
            remove!(x: T, a: %): % == remove(x, a);
            removeAll!(x: T, a: %): % == removeAll(x, a);
        }
    }
}

define LinearStructureType(T: Type): Category == DataStructureType with {
    bracket: Generator T -> %;
    firstIndex: MachineInteger;
    apply: (%, MachineInteger) -> T;
    set!: (%, MachineInteger, T) -> T;
}

define FiniteLinearStructureType(T: Type): Category == LinearStructureType T with {
    bracket: Tuple T -> %;
    empty: %;
    new: (MachineInteger, T) -> %;
}

define BoundedFiniteLinearStructureType(T: Type): Category ==
  Join(BoundedFiniteDataStructureType T, FiniteLinearStructureType T) with {
    map: (T -> T) -> % -> %;
    map!: (T -> T) -> % -> %;
    if T has PrimitiveType then {
        PrimitiveType;
        linearSearch: (T, %) -> (Boolean, MachineInteger, T);
    }
    default {
        import from MachineInteger;
        bracket(t: Tuple T): % == [element(t, i) for i in 1..length t];
        copy(a: %): % == [x for x in a];
        map(f: T -> T)(a: %): % == [f x for x in a];
        map!(f: T -> T)(a: %): % == {
            for x in a for i in firstIndex$%.. repeat a.i := f x;
            a
        }
        if T has PrimitiveType then {
            (a: %) = (b: %): Boolean == {
                for x in a for y in b repeat x ~= y => return false;
                #a = #b
            }
            linearSearch(x: T, a: %): (Boolean, MachineInteger, T) == {
                for y in a for i in firstIndex$%.. repeat x = y => return (true, i, y);
                (false, firstIndex$% - 1, x)
            }
        }
    }
}
