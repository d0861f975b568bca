#!/usr/bin/env python3
"""Tangles seeded random noweb files with transcas and with notangle, and compares the bytes.

usage: random_noweb.py BINARY COUNT
"""
import random
import subprocess
import sys
import tempfile
from pathlib import Path

NAMES = ["*", "a", "b c", "long name [[x]]", "é", "d.c", " e "]
PIECES = ["x", "foo(", ");", " ", "    ", "\t", "\t\t", "@", "@@", "@<<", "@>>", ">>", "<", "é",
          "@word", "[[", "]]", "=", " << "]
PROSE = ["@", "@ Some [[code]] here.", "@\tmore", "@ %def x y", "@\n\nwords\n"]
OPTIONS = [[], [], [], ["-t4"], ["-t8"], ["-t1"], ["-L"], ["-L//%-1L %% %F%N"], ["-L", "-t4"],
           ["-Ra", "-R*"], ["-L", "-Rd.c", "-Ra"]]


def line(chance, later):
    pieces = [f"<<{chance.choice(later)}>>" if later and chance.random() < 0.25
              else chance.choice(PIECES) for _ in range(chance.randrange(5))]
    text = "".join(pieces)
    # These would end the chunk, and leave brackets in the prose.
    return "y" + text if text == "@" or text.startswith(("@ ", "@\t")) or text.strip().endswith("=") else text


def document(chance):
    names = NAMES + chance.choices(NAMES, k=4)
    chance.shuffle(names)
    lines = ["Opening words."]
    for name in names:
        lines.append(f"<<{name}>>=" + chance.choice(["", "", " "]))
        lines += [line(chance, NAMES[NAMES.index(name) + 1:]) for _ in range(chance.randrange(4))]
        if chance.random() < 0.7:
            lines.append(chance.choice(PROSE))
    # notangle invents a line of code after either of these, if the file ends without a line feed.
    needs_end = lines[-1].startswith("@ %def") or lines[-1].strip().endswith(">>=")
    return "\n".join(lines) + ("\n" if needs_end else chance.choice(["\n", "\n", ""]))


def main():
    binary, count, differing, sound = sys.argv[1], int(sys.argv[2]), 0, 0
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "random.nw"
        for seed in range(count):
            chance = random.Random(seed)
            file.write_text(document(chance), newline=chance.choice(["\n"] * 9 + ["\r\n"]))
            arguments = chance.choice(OPTIONS) + [file]
            theirs = subprocess.run(["notangle", *arguments], capture_output=True)
            ours = subprocess.run([binary, "tangle", *arguments], capture_output=True)
            sound += not theirs.returncode
            if ours.returncode != 1 if theirs.returncode else ours.stdout != theirs.stdout:
                differing += 1
                pairs = zip(ours.stdout.split(b"\n"), theirs.stdout.split(b"\n"))
                first = next((pair for pair in pairs if pair[0] != pair[1]), "the length")
                print(f"seed {seed} {arguments[:-1]}: {first} {ours.stderr[:70]} {theirs.stderr[:70]}")
    print(f"{count - differing} of {count} random noweb files agree with notangle ({sound} are sound)")
    sys.exit(differing > 0)


if __name__ == "__main__":
    main()
