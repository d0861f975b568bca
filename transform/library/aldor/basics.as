-- Truth values, text and output.

+++ The text of a literal.
Literal: with == add;

+++ Any number of values, numbered from 1.
Tuple(T: Type): with {
    length: % -> MachineInteger;
    element: (%, MachineInteger) -> T;
} == add {
    length(t: %): MachineInteger == (length$Script)(t);
    element(t: %, i: MachineInteger): T == (ItemAt$Script)(t, i);
}

Generator(T: Type): with {
    next!: % -> T;
} == add {
    next!(g: %): T == {
        for x in g repeat return x;
        throw GeneratorException
    }
}

Boolean: Join(BooleanArithmeticType, HashType, OutputType) with {
    true: %;
    false: %;
} == add {
    hash(a: %): MachineInteger == if a then 1 else 0;
    true: % == True$Script;
    false: % == False$Script;
    (a: %) = (b: %): Boolean == ((=)$Script)(a, b);
    ~(a: %): % == (Not$Script)(a);
    xor(a: %, b: %): % == a ~= b;
    (a: %) /\ (b: %): % == a and b;
    (a: %) \/ (b: %): % == a or b;
    (w: TextWriter) << (a: %): TextWriter == ((<<)$Script)(w, a);
}

TextWriter: with {
    stdout: %;
    stderr: %;
    flush!: % -> %;
} == add {
    stdout: % == StandardOutput$Script;
    stderr: % == StandardError$Script;
    flush!(w: %): % == w;
}

+++ What can be written to a TextWriter to control it.
WriterManipulator: OutputType with {
    endnl: %;
    flush: %;
} == add {
    endnl: % == LineBreak$Script;
    flush: % == "" pretend %;
    (w: TextWriter) << (m: %): TextWriter == ((<<)$Script)(w, m);
}

Character: Join(TotallyOrderedType, HashType, OutputType) with {
    newline: %;
    space: %;
    tab: %;
    char: MachineInteger -> %;
    ord: % -> MachineInteger;
    upper: % -> %;
    lower: % -> %;
    digit?: % -> Boolean;
    letter?: % -> Boolean;
    space?: % -> Boolean;
} == add {
    newline: % == LineBreak$Script;
    space: % == (codeChar$Script)(32);
    tab: % == (codeChar$Script)(9);
    char(n: MachineInteger): % == (codeChar$Script)(n);
    ord(c: %): MachineInteger == (charCode$Script)(c);
    hash(c: %): MachineInteger == ord c;
    upper(c: %): % == (charUpcase$Script)(c);
    lower(c: %): % == (charDowncase$Script)(c);
    digit?(c: %): Boolean == 48 <= ord c and ord c <= 57;
    letter?(c: %): Boolean == (alphaCharP$Script)(c);
    space?(c: %): Boolean == c = space or c = tab;
    (a: %) = (b: %): Boolean == (eql$Script)(a, b);
    (a: %) < (b: %): Boolean == ord a < ord b;
    (w: TextWriter) << (c: %): TextWriter == ((<<)$Script)(w, c);
}

+++ Text. Its characters are numbered from 0.
String: Join(BoundedFiniteLinearStructureType Character, TotallyOrderedType) with {
    string: Literal -> %;
    +: (%, %) -> %;
    substring: (%, MachineInteger) -> %;
    substring: (%, MachineInteger, MachineInteger) -> %;
        ++ substring(s, i, n) is the n characters from number i on, or as many as there are.
    char: % -> Character;
    coerce: Character -> %;
    upper: % -> %;
    lower: % -> %;
    leftTrim: (%, Character) -> %;
    rightTrim: (%, Character) -> %;
} == add {
    import from MachineInteger;
    string(l: Literal): % == l pretend %;
    empty: % == "";
    empty?(s: %): Boolean == #s = 0;
    new(n: MachineInteger, c: Character): % == (NewText$Script)(n, c);
    #(s: %): MachineInteger == (length$Script)(s);
    (a: %) + (b: %): % == (Both$Script)(a, b);
    (a: %) = (b: %): Boolean == (equal$Script)(a, b);
    (a: %) < (b: %): Boolean == (Precedes$Script)(a, b);
    apply(s: %, i: MachineInteger): Character == (char$Script)(s, i);
    set!(s: %, i: MachineInteger, c: Character): Character == (SetSlot$Script)(s, i, c);
    substring(s: %, i: MachineInteger): % == substring(s, i, #s);
    substring(s: %, i: MachineInteger, n: MachineInteger): % ==
        (subseq$Script)(s, min(i, #s), min(i + n, #s));
    char(s: %): Character == (char$Script)(s, 0);
    coerce(c: Character): % == (string$Script)(c);
    firstIndex: MachineInteger == 0;
    upper(s: %): % == (stringUpcase$Script)(s);
    lower(s: %): % == (stringDowncase$Script)(s);
    leftTrim(s: %, c: Character): % == (stringLeftTrim$Script)(c::%, s);
    rightTrim(s: %, c: Character): % == (stringRightTrim$Script)(c::%, s);
    copy(s: %): % == (copySeq$Script)(s);
    generator(s: %): Generator Character == s.i for i in 0..#s - 1;
    bracket(g: Generator Character): % == (TextOf$Script)([g]@List(Character));
    (w: TextWriter) << (s: %): TextWriter == ((<<)$Script)(w, s);
}

+++ What an enumeration is when it is passed as a domain.
EnumerationDomain(labels: List String): Join(PrimitiveType, OutputType) == add {
    (a: %) = (b: %): Boolean == (equal$Script)(a, b);
    (w: TextWriter) << (a: %): TextWriter == ((<<)$Script)(w, a);
}
