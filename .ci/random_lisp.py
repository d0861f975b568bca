#!/usr/bin/env python3
"""Checks that random Lisp programs print the same translated as they do under SBCL.

usage: random_lisp.py [--stock] BINARY [FIRST_SEED [COUNT]]

With --stock, the standalone translation runs on the installed `yacas`.

The programs are dense in what a translator can get wrong: order of evaluation, shadowing, closures
over assigned variables, special bindings, exits from any position, and multiple values. Every
program ends, and uses only behaviour that the standard defines.
"""
import random
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable

FUNCTIONS_PER_PROGRAM = 25
NAMES = ["a", "b", "c", "x", "x2", "i", "list", "result", "tail", "temp", "limit"]
SPECIALS = ["*s*", "depth"]

# Its interpreter is much quicker than its compiler on code that runs once.
SBCL = ["sbcl", "--noinform", "--eval", "(setq sb-ext:*evaluator-mode* :interpret)", "--script"]

PREAMBLE = """
(defvar *s* 1)
(defvar depth 2)
(defvar *trail* nil)
(defvar *saved* nil)
(defun note (x) (push x *trail*) x)
(defun small (n) (mod n 1009))
(defun peek () (+ *s* depth))
(defun bump () (setq *s* (small (1+ *s*))))
(defun keep (f) (push f *saved*) 0)
(defmacro twice (e) `(+ ,e ,e))
(defmacro grow (v e) `(setq ,v (small (+ ,v ,e))))
(defmacro both (p q) (let ((g (gensym))) `(let ((,g ,p)) (- ,g ,q ,g))))
(defmacro guarded (test &body body) `(if ,test (progn ,@body) 0))
(defmacro with-s (e &body body) `(let ((*s* ,e)) ,@body))
(defmacro with-x (e &body body) `(let ((x ,e)) (declare (ignorable x)) ,@body))
(defmacro unrolled (n e) (cons '+ (loop repeat n collect e)))
(defun try (f)
  (setq *trail* nil *saved* nil)
  (format t "~a " (multiple-value-list (catch 'out (funcall f 3 5))))
  (format t "~a ~a ~a~%" (mapcar #'funcall *saved*) (reverse *trail*) (peek)))
(setq *print-pretty* nil)
"""


@dataclass(frozen=True)
class Scope:
    depth: int
    assignable: tuple[str, ...]
    readable: tuple[str, ...] = ()
    blocks: tuple[str, ...] = ()
    tags: tuple[str, ...] = ()
    functions: tuple[str, ...] = ()

    def binding(self, *names: str) -> "Scope":
        return replace(self, assignable=self.assignable + names)

    def counting(self, *names: str) -> "Scope":
        """Binds variables that the body must not assign."""
        others = tuple(name for name in self.assignable if name not in names)
        return replace(self, assignable=others, readable=self.readable + names)

    def block(self, name: str) -> "Scope":
        return replace(self, blocks=self.blocks + (name,))


class Generator:
    """Each method gives a form whose first value is an integer, unless its name says otherwise."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)

    def program(self) -> str:
        parts = [PREAMBLE]
        for index in range(FUNCTIONS_PER_PROGRAM):
            scope = Scope(self.random.randint(3, 5), ("a", "b", *SPECIALS), blocks=(f"f{index}",))
            parts.append(f"(defun f{index} (a b)\n  {self.body(scope)})\n(try #'f{index})")
        return "\n".join(parts) + "\n"

    def name(self) -> str:
        return self.random.choice(NAMES + SPECIALS)

    def two_names(self) -> list[str]:
        return self.random.sample(NAMES + SPECIALS, 2)

    def place(self, scope: Scope) -> str:
        return self.random.choice(scope.assignable)

    def value(self, scope: Scope) -> str:
        if scope.depth == 0 or self.random.random() < 0.12:
            atoms = [str(self.random.randint(-3, 9)), *scope.assignable, *scope.readable]
            return self.random.choice([*atoms, *atoms, "(peek)", "(bump)"])
        makers: list[Callable[[Scope], str]] = [
            self.arithmetic, self.assignment, self.conditional, self.bindings, self.closures,
            self.exits, self.iteration, self.extended_loop, self.several_values, self.macros]
        return self.random.choice(makers)(replace(scope, depth=scope.depth - 1))

    def body(self, scope: Scope) -> str:
        forms = [self.statement(scope) for _ in range(self.random.randint(0, 2))]
        return " ".join([*forms, self.value(scope)])

    def statement(self, scope: Scope) -> str:
        """Any form that is not an atom, for its effect."""
        v, t = lambda: self.value(scope), lambda: self.test(scope)
        p, q = self.random.sample(sorted(set(scope.assignable)), 2)
        return self.pick(
            lambda: f"(note {v()})", lambda: f"(progn {v()})", lambda: f"(setq {p} {v()})",
            lambda: f"(when {t()} {v()})", lambda: f"(unless {t()} {self.leave(scope)})",
            lambda: f"(or {t()} {v()})", lambda: f"(and {t()} {self.leave(scope)})",
            lambda: f"(psetq {p} {v()} {q} {v()})", lambda: f"(rotatef {p} {q})",
            lambda: f"(multiple-value-setq ({p} {q}) (floor {v()} 3))")

    def test(self, scope: Scope) -> str:
        """A generalised boolean."""
        inner = replace(scope, depth=max(0, scope.depth - 1))
        v, t = lambda: self.value(inner), lambda: self.test(inner)
        plain = [lambda: f"({self.random.choice(['<', '>', '=', '/=', '<=', 'eql'])} {v()} {v()})",
                 lambda: f"(evenp {v()})", lambda: f"(member {v()} '(1 2 3 5))",
                 lambda: f"(< {v()} {v()} {v()})"]
        nested = [lambda: f"(not {t()})", lambda: f"(and {t()} {t()})", lambda: f"(or {t()} {t()})",
                  lambda: f"(if {t()} {t()} {t()})", lambda: f"(null {t()})",
                  lambda: f"(progn (note {v()}) {t()})", lambda: f"(cond ({t()}) ({t()} nil))"]
        return self.pick(*plain, *(nested if scope.depth else []))

    def leave(self, scope: Scope) -> str:
        ways = [f"(return-from {name} {{}})" for name in scope.blocks]
        ways += [f"(progn {{}} (go {tag}))" for tag in scope.tags] + ["(throw 'out {})", "(note {})"]
        return self.random.choice(ways).format(self.value(scope))

    def pick(self, *makers: Callable[[], str]) -> str:
        return self.random.choice(makers)()

    def arithmetic(self, scope: Scope) -> str:
        v = lambda: self.value(scope)
        return self.pick(
            lambda: f"(- {v()} {v()} {v()})", lambda: f"(small (* {v()} (- {v()})))",
            lambda: f"(- {v()} (+ {v()} {v()}))", lambda: f"(note {v()})", lambda: f"(1+ {v()})",
            lambda: f"(prog1 {v()} {v()})", lambda: f"(cadr `(,{v()} ,{v()} ,@(list {v()})))")

    def assignment(self, scope: Scope) -> str:
        v, p = lambda: self.value(scope), self.place(scope)
        return self.pick(
            lambda: f"(setq {p} {v()})", lambda: f"(incf {p} {v()})", lambda: f"(decf {p})",
            lambda: f"(shiftf {p} {self.place(scope)} {v()})",
            lambda: f"(let ((v (vector 1 2 3))) (incf (aref v (mod {v()} 3)) {v()}) (reduce #'- v))",
            lambda: f"(let ((l (list :k 1))) (incf (getf l :j {v()}) {v()}) (push {v()} (cdr l))"
                    " (apply #'+ (remove-if-not #'numberp l)))")

    def conditional(self, scope: Scope) -> str:
        v, t = lambda: self.value(scope), lambda: self.test(scope)
        return self.pick(
            lambda: f"(if {t()} {v()} {v()})", lambda: f"(or (and {t()} {v()}) {v()})",
            lambda: f"(cond ({t()} {self.body(scope)}) ({t()} {v()}) (t {v()}))",
            lambda: f"(case (mod {v()} 4) (0 {v()}) ((1 2) {v()}) (t {v()}))",
            lambda: f"(case {self.place(scope)} ((1 3) {v()}) (5 {v()}) (otherwise {v()}))")

    def bindings(self, scope: Scope) -> str:
        x, y = self.two_names()
        v, both, first = lambda: self.value(scope), scope.binding(x, y), scope.binding(x)
        return self.pick(
            lambda: f"(let (({x} {v()}) ({y} {v()})) {self.body(both)})",
            lambda: f"(let* (({x} {v()}) ({y} {self.value(first)})) {self.body(both)})",
            lambda: f"(let (({x} 0)) (setq {x} {v() if x not in scope.readable else 1}) {self.body(first)})",
            lambda: f"((lambda ({x} &optional ({y} {self.value(first)})) {self.body(both)}) {v()})",
            lambda: f"(destructuring-bind ({x} (&key ((:k {y}) {self.value(first)}))) (list {v()} nil)"
                    f" {self.body(both)})")

    def closures(self, scope: Scope) -> str:
        x, v = self.name(), lambda: self.value(scope)
        f, g = self.random.sample(["f", "g", "h", "x", "tail"], 2)
        inner = scope.binding(x)
        calling = replace(scope, functions=scope.functions + (f,))
        # A kept closure runs after its blocks have ended, and after the function's own bindings.
        lasting = replace(scope, blocks=(), tags=(), functions=(), depth=0)
        # Inside `labels`, an outer function of the same name would be an endless recursion.
        hidden = replace(inner, functions=tuple(set(scope.functions) - {f, g}))
        return self.pick(
            lambda: f"(keep (lambda () (incf {self.place(lasting)} {self.value(lasting)})))",
            lambda: f"(keep (lambda () {self.value(lasting)}))",
            lambda: f"(apply #'+ (mapcar (lambda ({x}) {self.body(inner)}) (list {v()} 2)))",
            lambda: f"(flet (({f} ({x}) {self.body(inner.block(f))})) {self.body(calling)})",
            lambda: f"(labels (({f} (n) (if (< 0 n 4) ({g} (1- n)) 0))"
                    f" ({g} (n) (let (({x} n)) (+ {self.value(hidden)} ({f} n))))) ({f} 2))",
            lambda: f"({self.random.choice(scope.functions or ('note',))} {v()})")

    def exits(self, scope: Scope) -> str:
        v, label = lambda: self.value(scope), self.random.choice(["nil", "done", "x"])
        x, tag = self.name(), self.random.choice(["skip", "x", "1"])
        in_prog = scope.binding(x).block("nil")
        jumping = replace(in_prog, tags=in_prog.tags + (tag,))
        past = replace(in_prog, tags=tuple(set(in_prog.tags) - {tag}))
        cleanup = replace(scope, depth=0)
        return self.pick(
            lambda: f"(block {label} {self.body(scope.block(label))})",
            lambda: f"(if {self.test(scope)} {self.leave(scope)} {v()})",
            lambda: f"(catch 'out {self.body(scope)})",
            lambda: f"(unwind-protect {v()} (note {self.value(cleanup)}))",
            lambda: f"(handler-case (truncate {v()} (mod {v()} 2)) (division-by-zero () {v()}))",
            lambda: f"(prog (({x} {self.value(scope.block('nil'))}) (n 0)) again"
                    f" {self.statement(jumping)} (if (< (incf n) 2) (go again)) {self.statement(jumping)}"
                    f" {tag} (return {self.value(past)}))")

    def iteration(self, scope: Scope) -> str:
        x, y = self.two_names()
        x = x if x not in SPECIALS else "k"
        outer = scope.block("nil")
        inner, v = outer.binding(y).counting(x), lambda: self.value(outer)
        return self.pick(
            lambda: f"(dotimes ({x} (mod {v()} 4) {self.value(outer.counting(x))})"
                    f" {self.statement(outer.counting(x))})",
            lambda: f"(dolist ({y} (list {v()} {v()}) 7) {self.statement(outer.binding(y))})",
            lambda: f"(do (({x} 0 (1+ {x})) ({y} {v()} {self.value(inner)})) ((> {x} 2) {self.value(inner)})"
                    f" {self.statement(inner)})",
            lambda: f"(do* (({x} 2 (1- {x})) ({y} 1 {self.value(inner)})) ((zerop {x}) {y}))",
            lambda: f"(let (({x} 0)) (loop (when (> (incf {x}) 2) (return {self.value(outer.counting(x))}))"
                    f" {self.statement(outer.counting(x))}))")

    def extended_loop(self, scope: Scope) -> str:
        x, y = self.random.sample(NAMES, 2)
        inner = scope.block("nil").counting(x, y)
        # What `loop` binds has no value yet in the forms that come before its clause.
        before = replace(scope.block("nil"), assignable=tuple(set(scope.assignable) - {x, y}),
                         readable=tuple(set(scope.readable) - {x, y}))
        v, w = lambda: self.value(before), lambda: self.value(inner)
        after_first = lambda: self.value(before.counting(x))
        first = self.pick(
            lambda: f"for {x} from 1 to (1+ (mod {v()} 3))", lambda: f"for {x} in (list {v()} 4 {v()})",
            lambda: f"for {x} across (vector 1 {v()})", lambda: f"for ({x}) on '(5 6 7 8) by #'cddr",
            lambda: f"repeat 3 for {x} = {v()} then {after_first()}")
        second = self.pick(
            lambda: f"for {y} downfrom 4 by 2", lambda: f"for {y} = {after_first()}",
            lambda: f"for {y} in '(1 2)", lambda: f"and {y} = 1 then {w()}",
            lambda: f"for {y} = 2 then {w()}")
        guard = self.pick(lambda: "", lambda: f"while {self.test(inner)}", lambda: f"do {self.statement(inner)}")
        action = self.pick(
            lambda: f"sum {w()}", lambda: f"when {self.test(inner)} sum {w()} else count {self.test(inner)}",
            lambda: f"collect {w()} into all finally (return (+ {x} {y} (reduce #'- (cons 0 all))))",
            lambda: f"append (list {w()} 1) into all do (note (length all)) finally (return (length all))")
        return f"(loop {first} {second} {guard} {action})"

    def several_values(self, scope: Scope) -> str:
        x, y = self.two_names()
        v = lambda: self.value(scope)
        return self.pick(
            lambda: f"(values {v()} {v()})", lambda: f"(floor {v()} 4)", lambda: f"(values {v()})",
            lambda: f"(multiple-value-call #'+ {v()} {v()})",
            lambda: f"(length (multiple-value-list {v()}))", lambda: f"(multiple-value-prog1 {v()} {v()})",
            lambda: f"(multiple-value-bind ({x} {y}) {v()} (setq {y} (or {y} 0))"
                    f" {self.body(scope.binding(x, y))})")

    def macros(self, scope: Scope) -> str:
        v = lambda: self.value(scope)
        return self.pick(
            lambda: f"(twice {v()})", lambda: f"(grow {self.place(scope)} {v()})",
            lambda: f"(both {v()} {v()})", lambda: f"(guarded {self.test(scope)} {self.body(scope)})",
            lambda: f"(with-s {v()} {self.body(scope)})", lambda: f"(unrolled 2 {v()})",
            lambda: f"(with-x {v()} {self.body(scope.binding('x'))})",
            lambda: f"(symbol-macrolet ((m (note {self.place(scope)}))) (+ m {v()} m))")


def output_of(command: list[str]) -> str:
    result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120)
    return result.stdout + (f"\nexit {result.returncode}: {result.stderr[-600:]}" if result.returncode else "")


def difference(binary: str, stock: bool, seed: int) -> str:
    """What differs for one seed, or nothing."""
    with tempfile.TemporaryDirectory() as folder:
        source, translation = Path(folder, "random.lisp"), Path(folder, "random.ys")
        source.write_text(Generator(seed).program())
        expected = output_of([*SBCL, str(source)]).splitlines()
        actual = output_of([binary, "translate", str(source), "-o", str(translation), *["--standalone"] * stock])
        runner = ["yacas", "-pc"] if stock else [binary, "run"]
        actual = (actual + output_of([*runner, str(translation)])).splitlines()
    if len(expected) == FUNCTIONS_PER_PROGRAM and actual == expected:
        return ""
    pairs = zip(expected + [""], actual + [""])
    index = next((at for at, (one, other) in enumerate(pairs) if one != other), len(expected))
    return f"seed {seed}, f{index}:\n  sbcl: {expected[index:index + 3]}\n  ours: {actual[index:index + 3]}"


def main() -> None:
    stock = "--stock" in sys.argv
    binary, *numbers = (word for word in sys.argv[1:] if word != "--stock")
    first, count = (int(word) for word in [*numbers, *["1", "100"][len(numbers):]])
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda seed: difference(binary, stock, seed), range(first, first + count)))
    failures = [text for text in results if text]
    print(*failures, f"{count - len(failures)} passed, {len(failures)} failed", sep="\n")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
