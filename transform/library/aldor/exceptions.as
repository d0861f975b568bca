-- The exceptions that the library names.

define RuntimeException: Category == with {
    name: () -> String;
    printError: TextWriter -> ();
}

define GeneratorExceptionType: Category == with;
define ListExceptionType: Category == with;
define ArrayExceptionType: Category == with;
define TableExceptionType: Category == with;
define SyntaxExceptionType: Category == with;

GeneratorException: GeneratorExceptionType == add;
ListException: ListExceptionType == add;
ArrayException: ArrayExceptionType == add;
TableException: TableExceptionType == add;
SyntaxException: SyntaxExceptionType == add;
