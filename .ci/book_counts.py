#!/usr/bin/env python3
"""Compares what transcas finds in Yacas's books with counts.tsv, and follows the site's links.

usage: book_counts.py BINARY BOOKS SITE
"""
import csv
import html
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

COLUMNS = {"entries": "cmd_entries", "index_entries": "index_entries_tex"}
# The original tools miss two formulas that hold braces, and do not count one that *EVAL builds.
FOUND_ONLY_HERE = {("Algo", "inline_formulas"): 2, ("Algo", "displayed_formulas"): 1}
BROKEN = ["yacasdoc://refprog/5/1/", "yacasdoc://refprog/1/2/", "yacasdoc://Algo/3/14/",
          "mybench2.html"]


def count_faults(report, expected):
    formulas = typeset = 0
    for line in report.splitlines():
        book, counts = line.split(": ")
        counts = {name: int(count) for name, count in re.findall(r"(\w+)=(\d+)", counts)}
        typeset += counts.pop("typeset_formulas")
        formulas += counts["inline_formulas"] + counts["displayed_formulas"]
        for name, count in counts.items():
            wanted = int(expected[book][COLUMNS.get(name, name)]) + FOUND_ONLY_HERE.get((book, name), 0)
            if count != wanted:
                yield f"{book} has {count} {name}, not {wanted}"
    print(f"{typeset} of {formulas} formulas are MathML")
    if len(report.splitlines()) != len(expected) - 1 or typeset != formulas:
        yield "a book is missing, or a formula does not parse"


def link_faults(diagnostics, expected):
    broken = re.findall(r"broken link to `(.*)`: (.*)", diagnostics)
    others = [link for link, reason in broken if "*CMD" not in reason]
    print(f"check finds {len(broken) - len(others)} broken *SEE names and {len(others)} other links")
    if len(broken) - len(others) != int(expected["total"]["see_broken"]) or sorted(others) != sorted(BROKEN):
        yield "these are not the broken links that the books have"


def site_faults(site):
    pages = {page: page.read_text() for page in site.resolve().rglob("*.html")}
    ids = {page: set(map(html.unescape, re.findall(r' id="([^"]*)"', text))) for page, text in pages.items()}
    for page, text in pages.items():
        for file, anchor in set(re.findall(r' (?:href|src)="([^"#:]*)(?:#([^"]*))?"', text)):
            target = (page.parent / unquote(file)).resolve() if file else page
            if not target.exists() or anchor and unquote(anchor) not in ids[target]:
                yield f"{page} links to {file}#{anchor}, which the site lacks"


def main():
    binary, books, site = sys.argv[1:]
    with open(Path(books) / "counts.tsv") as table:
        expected = {row["book"]: row for row in csv.DictReader(table, delimiter="\t")}
    checked = subprocess.run([binary, "check", "--counts", books], capture_output=True, text=True)
    faults = [*count_faults(checked.stdout, expected), *link_faults(checked.stderr, expected),
              *site_faults(Path(site))]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
