"""Makes inputs of any size. Each function gives one numbered piece of a file."""
import random
from collections.abc import Callable
from pathlib import Path

Piece = Callable[[int], str]

WORDS = ("the a of polynomial term degree is each ring factor when over field and reduces to "
         "leading coefficient we take its remainder zero ideal basis then every").split()


def prose(number: int, words: int) -> str:
    return " ".join(random.Random(number).choices(WORDS, k=words))


def lisp(n: int) -> str:
    return f""";;; {prose(n, 10)}
(defvar *count-{n}* 0)
(defmacro twice-{n} (form) `(progn ,form ,form))
(defun merge-{n} (p q)
  (twice-{n} (incf *count-{n}*))
  (cond ((null p) q) ; {prose(n, 4)}
        ((> (caar p) (caar q)) (cons (car p) (merge-{n} (cdr p) q)))
        (t (loop for term in q when (plusp (cdr term)) collect (list 'term-{n} term)))))
"""


def lisp_calls(n: int) -> str:
    """Each top-level form may reach all the functions before it."""
    return f"""(defvar *calls-{n}* 0)
(defun step-{n} (more) (if more (step-{max(n - 1, 0)} nil) (incf *calls-{n}*)))
(step-{n} t)
"""


def rlisp(n: int) -> str:
    return f"""% {prose(n, 10)}
fluid '(count{n});
symbolic procedure merge{n}(p, q);
   begin scalar rest;
      if null p then return q;  % {prose(n, 4)}
      count{n} := length p;
      rest := for each term in q collect list('term{n}, term);
      return car p . merge{n}(cdr p, rest)
   end;
"""


def spad(n: int) -> str:
    return f""")abbrev package P{n} Sums{n}
++ {prose(n, 10)}
Sums{n}() : with
    total : List Integer -> Integer
  == add
    total items ==
        sum : Integer := {n} -- {prose(n, 4)}
        for item in items repeat sum := sum + item * item
        sum

"""


def aldor(n: int) -> str:
    header = '#include "aldor"\nimport from MachineInteger;\n'
    return header + f"""+++ {prose(n, 10)}
total{n}(limit: MachineInteger): MachineInteger == {{
    sum: MachineInteger := {n}; -- {prose(n, 4)}
    for item in 1..limit repeat sum := sum + item * item;
    sum
}}
"""


def script(n: int) -> str:
    return f"""// {prose(n, 10)}
10 # depth{n}(0) <-- 0;
20 # depth{n}(k_IsPositiveInteger) <-- depth{n}(k - 1) + 1;
total{n} := [ Local(k, sum); sum := 0; For(k := 1, k < 9, k++) sum := sum + depth{n}(k); sum; ];
"""


def markdown(n: int) -> str:
    chapter = f"# Chapter {n}\n\n" if n % 50 == 0 else ""
    return chapter + f"""## Section {n}

{prose(n, 60)}, with *stress*, **weight**, `code` and [a link](#section-{n}).
{prose(n + 1, 60)}.

- {prose(n + 2, 12)}
- {prose(n + 3, 12)}

| Name | Value |
|---|---|
| {prose(n, 2)} | {n} |

```ys
In> {n} + 1
Out> {n + 1};
```

> {prose(n + 4, 25)}

"""


def noweb(n: int) -> str:
    return f"""@ {prose(n, 40)}
<<*>>=
int f{n}(int x) {{
    <<body {n}>>
}}
@ {prose(n + 1, 20)}
<<body {n}>>=
int y = x * {n}; /* {prose(n, 6)} */
return y + f{n}(x - 1);
"""


def of_size(path: Path, piece: Piece, size: int) -> Path:
    """Writes a file of at least so many bytes."""
    with open(path, "w", encoding="utf-8") as file:
        number = 0
        while size > 0:
            size -= file.write(piece(number))
            number += 1
    return path


def spread(folder: Path, suffix: str, piece: Piece, pieces: int, files: int) -> list[Path]:
    """Writes so many pieces, shared evenly among so many files."""
    folder.mkdir()
    paths = [folder / f"part{index:05}{suffix}" for index in range(files)]
    share = pieces // files
    for index, path in enumerate(paths):
        path.write_text("".join(map(piece, range(index * share, (index + 1) * share))))
    return paths
