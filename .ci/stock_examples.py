#!/usr/bin/env python3
"""Count the examples that pass on stock Yacas, given the script from `doctest --emit`."""
import re
import subprocess
import sys
import tempfile
from pathlib import Path

PLACE = re.compile(r'Doctest.Compare\("([^"]*):(\d+)"')


def entry_of(statement):
    """The file and the count of `*CMD` lines before an example, or None if it has no answer."""
    if place := PLACE.search(statement):
        lines = Path(place[1]).read_text(errors="replace").splitlines()[:int(place[2])]
        return place[1], sum(line.startswith("*CMD") for line in lines)


def main():
    preamble, *statements = re.split(r"^(?=TrapError\(|Doctest'Finish\(\d)",
                                     Path(sys.argv[1]).read_text(), flags=re.M)
    entries, waiting = {}, []
    for statement in statements[:-1]:
        # The prompt reads one line, so a comment in an input must go.
        waiting.append(re.sub(r"(//[^\n]*)?\n(?=.)", " ", statement.strip()))
        if entry := entry_of(statement):
            entries.setdefault(entry, []).extend(waiting)
            waiting = []
    passed = 0
    with tempfile.NamedTemporaryFile("w") as file:
        print(preamble, file=file, flush=True)
        for lines in entries.values():
            typed = "\n".join([f'Load("{file.name}");', *lines, "Doctest'Finish(0);", ""])
            answer = subprocess.run(["timeout", "20", "yacas", "-p"], input=typed, text=True,
                                    errors="replace", capture_output=True).stdout
            passed += sum(map(int, re.findall(r"(\d+) passed,", answer)))
    print(passed)


if __name__ == "__main__":
    main()
