"""Reading back what `formula` and `polynomial` print, whole or in part, as equations.

Their lines of prose are passed over, a heading gives the range of sizes for what follows it, and
the line of an intersection type is the claim of that type's term. All else goes to `statements`.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from subrel.engines.symbolic import notation
from subrel.engines.symbolic.statements import Equation, EquationReader, SizeCondition, Statement

_LONGEST_TEXT = 20 * notation.LONGEST  # characters; each part of it has the usual limit

_PROSE = re.compile(
    r"""\A\s*\\documentclass (?s:.*?) \\begin\{document\} | \\end\{document\} | \\raggedright
    | ^(?:A\ node\ works\ with|A\ term\ whose\ count|A\ pattern\ lists|Types\ that\ do\ not).*
    | ^\ *type\ +pattern\ +count\ +union.* | \(proven\)\ *$
    # The last line of a polynomial, with the table of values that may follow it.
    | ^(?:exact|a\ proven\ \w+\ bound);\ [0-9,]+\ terms?.* (?:\np\ .* (?:\n[0-9][-+0-9e.\ ]*$)*)?
    """,
    re.VERBOSE | re.MULTILINE,
)
_TYPE = r"(?P<type>[1-9]\.[0-9]+)"
_CELL = r"\S+(?: \S+)*"  # two spaces end a cell of a table
_TITLES = (
    re.compile(r"\\section\*\{\S+, (?P<range>\$m=[0-9]+\$)\}"),
    re.compile(r"\S+, (?P<range>m = [0-9]+)\. Exact closed forms.*"),
)
_HEADINGS = (
    re.compile(r"\\subsection\*\{Order [0-9](?:, for (?P<range>.*))?\}"),
    re.compile(r"For (?P<range>.*[<=>].*):|Order [0-9]:"),
)
_TYPE_LINES = (
    re.compile(
        rf"\\textbf\{{Type {_TYPE}\}} \([^()]*\): (?P<count>\$[^$]*\$) sets, "
        r"with (?P<p>\$[^$]*\$) nodes(?: and (?P<r>\$[^$]*\$) links)?\."
    ),
    re.compile(
        rf"{_TYPE}  +(?:disjoint|[A-H][A-H:0-9 ]*?)  +"
        rf"(?P<count>{_CELL})  +(?P<p>{_CELL})(?:  +(?P<r>{_CELL}))?"
    ),
)


def read(text: str, names: Collection[str]) -> list[Equation]:
    """The equations of a `text` in p, r and the sizes `names`. There is at least one."""
    notation.require_short(len(text), _LONGEST_TEXT)
    text = _PROSE.sub("", text.replace("\r\n", "\n"))
    equations = []
    from_title: tuple[SizeCondition, ...] = ()
    from_heading: tuple[SizeCondition, ...] = ()
    for part in _parts(text):
        new_equations = []
        if isinstance(part, str):
            new_equations = EquationReader(part, names).equations()
        elif part.re in _TYPE_LINES:
            new_equations = [[_term_of_type(part, names)]]
        elif part.re in _TITLES:
            from_title = EquationReader(part["range"], names).conditions()
        else:
            from_heading = EquationReader(part["range"] or "", names).conditions()
        for equation in new_equations:
            equations.append([_within(s, from_title + from_heading) for s in equation])
    return equations or EquationReader("", names).equations()  # which refuses the empty text


def _within(statement: Statement, conditions: tuple[SizeCondition, ...]) -> Statement:
    return replace(statement, conditions=conditions + statement.conditions)


def _parts(text: str) -> Iterator[str | re.Match[str]]:
    """Each title, heading and line of a type as its match, and what lies between as text."""
    between: list[str] = []
    for line in text.split("\n"):
        matches = (form.fullmatch(line.strip()) for form in (*_TITLES, *_HEADINGS, *_TYPE_LINES))
        match = next(filter(None, matches), None)
        if match is None:
            between.append(line)
            continue
        if "".join(between).strip():
            yield "\n".join(between)
        between = []
        yield match
    if "".join(between).strip():
        yield "\n".join(between)


def _term_of_type(line: re.Match[str], names: Collection[str]) -> Statement:
    """The claim that a type's term is count * p^nodes * r^links, as its `line` gives those."""
    factors = [("*", EquationReader(line["count"], names).expression())]
    for chance in "pr":
        if line[chance] is not None:
            exponent = EquationReader(line[chance], names).expression()
            factors.append(("*", ("^", ("chance", chance), exponent)))
    order = int(line["type"][0])
    return Statement(("*", *factors), len(line[0]), "term", order, line["type"], is_named=True)
