"""Lists of subnetworks, each given by its elements. Ids, counts and chances are no elements."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from subrel.errors import InputError, note, option, quote
from subrel.io.labels import at, check_hosts
from subrel.io.notes import counted, some, tell
from subrel.io.set_lists.set_rows import EVERY_CELL, SET_NAME, set_rows
from subrel.io.tables import literals, reading
from subrel.io.tables.cells import (
    RANGE,
    SPELL_ALIKE,
    is_number,
    is_unbalanced,
    misspelt,
    scheme,
    value_of,
)
from subrel.io.tables.columns import Column
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.kinds import Kind
from subrel.io.tables.lines import attribute_names
from subrel.io.tables.table import SAMPLE, Doubt, Row, Table
from subrel.io.text import PathLike, read_text, shown
from subrel.model import hostlist
from subrel.model.sets import incidence
from subrel.networks.graph import Graph
from subrel.networks.subnetworks import ListedSubnetworks, check_listing

_SKIP_FIRST_COLUMN = f"{option('columns', '2-')} leaves it out"
_JOINED = re.compile(r"\s*[*·&+,;]\s*|\s+")
_NO_ELEMENT = re.compile(
    r":$|: |\w=\S|^[-=*&+·∧∩]+$|^\d+[.)] |^(?:AND|OR|and)$|^\[\d+\]$|^[a-z]\)$"
)
_SETTING = re.compile(r"\w+=\w+")
_HARMLESS = Kind.NUMBERING | Kind.CHANCE | Kind.RATE | Kind.TIME | Kind.MEASURE | Kind.REMARK


def _column_doubts(sets: Table, is_titled: bool) -> Iterator[Doubt]:
    """A first or last column, without a header, that numbers, names, counts or ends the sets."""
    if len(sets) < 2 or sets.widths.min() < 2:
        return
    row, first, rest = sets.row(0), Column(sets, 0), Column(sets, sets.filled(1)[1])
    numbers = [value_of(re.sub(r"^\D+", "", own.cells[0])) for own in sets[:SAMPLE].rows]
    if len(first.schemes) == 1 and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all():
        is_named = SET_NAME.fullmatch(row.cells[0]) and scheme(row.cells[0]) not in rest.schemes
        is_repeated = any(own.cells[0] in own.cells[1:] for own in sets[:SAMPLE].rows)
        if is_named or is_repeated or is_titled or not first.is_like(rest):
            yield Doubt(row, "the first cell could number the set", _SKIP_FIRST_COLUMN)
    is_varied = sets.is_ragged and len(sets) > 3
    if (first.values == sets.widths - 1).all() and (is_varied or not first.is_like(rest)):
        yield Doubt(row, "the first cell could be the size of the set", _SKIP_FIRST_COLUMN)
    below = sets[1:]
    sizes = sorted((len(below), Column(below, below.filled()[1]).distinct_count))
    is_telling = len(below) > 4 or (len(below) > 1 and below.is_ragged)
    if is_telling and sorted(map(value_of, row.cells)) == sizes:
        yield Doubt(row, "this could count the sets and their elements", "put # before it")
    if not rest.holds("0"):
        return
    zeros = [own.cells[own.cells.index("0") :] for own in sets.rows if "0" in own.cells]
    if zeros and all(set(tail) == {"0"} for tail in zeros) and sets.width > 2:
        is_padded = not sets.is_ragged and (len(zeros) > 1 or len(sets) < 4 or len(zeros[0]) > 1)
        rising = ([value_of(x) for x in own.cells if x != "0"] for own in sets.rows)
        if (is_padded or len(zeros) == len(sets)) and all(x == sorted(x) for x in rising):
            yield Doubt(
                sets.first_with("0"), "a 0 could only fill or end its row", "remove such zeros"
            )


def _element_doubts(sets: Table, labels: Sequence[str]) -> Iterator[Doubt]:
    """Cells that are no single element."""
    known, labels = set(labels), [label for label in labels if not label.isdecimal()]
    pieces = {label: _JOINED.split(label) for label in labels}
    uses = Counter(piece for own in pieces.values() for piece in set(own))
    values = np.array([value_of(label) for label in labels])
    is_dotted = (
        not np.isnan(values).any() and ((values > 1) & (values != np.floor(values))).any()
    )  # as 2.1
    are_settings = all(map(_SETTING.fullmatch, known))  # as "pump=off valve=shut"
    leads_negative = (Column(sets, 0).values < 0).any()  # a negated event, where no filler stands
    for (label, own), value in zip(pieces.items(), values.tolist(), strict=True):
        is_product = sets.width == 1 and max(uses[piece] for piece in own) > 1
        is_filler = value < 0 and not leads_negative
        if RANGE.search(label):
            problem = "could be an indexed name or a host list"
            advice = "write a list like n[1-3,5]"
        elif len(own) > 1 and (is_product or known.issuperset(own)):
            problem = "could be one element or several"
            advice = "use commas"
        elif label[0] == "(" and len(labels) < len(known):
            problem = "could be one element or several"
            advice = "write coordinates like 3-0"
        elif is_unbalanced(label) or (_NO_ELEMENT.search(label) and not are_settings):
            problem = "looks like a name or an operator"
            advice = "list only the elements"
        elif (0 < value < 1 and not is_dotted) or is_filler or (is_number(label) and "%" in label):
            problem = "looks like a chance or a filler"
            advice = f"give {option('columns')} the columns of elements"
        else:
            continue
        yield Doubt(sets.first_with(label), f"{quote(label)} {problem}", advice)


def _has_hosts(sets: Table) -> bool:
    """Whether brackets hold host lists. In x[3] alone, or beside x[2,1], they hold indices."""
    found = [own for word in sets.strings.texts for own in hostlist.BRACKET.findall(word)]
    lists = ([(len(x), x) for x in own[1:-1].split(",")] for own in found)
    is_rising = all(own == sorted(set(own)) for own in lists)
    return any("-" in own for own in found) or (is_rising and any("," in own for own in found))


def _expanded(sets: Table) -> Iterator[Row]:
    check_hosts(sets)
    for row in sets.rows:
        with at(sets, row):
            lists = [hostlist.expand(x) if hostlist.is_list(x) else [x] for x in row.cells]
        yield Row(row.line, [name for names in lists for name in names])


def _warnings(sets: Table, labels: Sequence[str]) -> Iterator[str]:
    """What is odd in a list of sets, but too little to refuse it."""
    if sets.width == 1:
        yield (
            f"every set has one element, as {quote(labels[0])}; if those are products, put commas "
            "or spaces between their elements"
        )
    elif sets.widths[0] == 1 and str(sets.row(0)) == str(len(sets) - 1):
        yield f"the first set, {quote(sets.row(0))}, could count the others"
    elif len(sets) == 1 and all(label.startswith("(") for label in labels):
        yield f"there is only one set, and {quote(labels[0])} could itself be one"
    for row in sets[:SAMPLE].rows:
        if len(set(row.cells)) < len(row.cells):
            yield f"the set {quote(row)} names an element twice"
            break
    if twins := misspelt(labels):
        yield f"{twins}; {SPELL_ALIKE} if they are"


def read(path: PathLike, hints: FormatHints, encoding: str | None = None) -> ListedSubnetworks:
    """The subnetworks in a file, which holds a table or a print-out of nested lists."""
    name = shown(path)
    text = read_text(path, encoding)
    bare = literals.plain_spelling(text)
    table = literals.parse(bare, name, are_links=False)
    listed = _subnetworks(reading.of_text(bare, name) if table is None else table, hints)
    if attributes := attribute_names(text):
        note(f"warning: {name}: no use was made of the attributes {some(attributes)}")
    return listed


def _subnetworks(table: Table, hints: FormatHints) -> ListedSubnetworks:
    """One subnetwork for each row, over the elements that the rows name."""
    if hints.format not in (None, "sets", "matrix") or (hints.format == "matrix" and hints.columns):
        raise InputError(
            f"sets:FILE takes {option('from_', 'sets')}, or {option('from_', 'matrix')} without "
            f"{option('columns')}"
        )
    found = set_rows(table, hints) if len(table) else None
    if not found or not found.sets:
        raise InputError(
            f"{table.name} lists no subnetwork", "give the elements of one on each line"
        )
    sets = table.with_rows(found.sets).squeezed()
    if not sets.widths.all():
        raise table.error(sets.row(sets.widths.argmin()), "this subnetwork has no elements")
    above = table[: len(table) - len(found.body)]
    is_titled = bool(table.delimiter) and above.width == sets.width and not found.picked
    is_titled &= len(above) > 0 and not any(re.search(r"\d", cell) for cell in above.row(-1).cells)
    doubts = [] if found.picked else [_column_doubts(sets, is_titled)]
    remarks = []
    if _has_hosts(sets):
        sets = sets if hints.format else sets.with_rows(_expanded(sets))
        kept = f"warning: with {option('from_')}, a host list is one element"
        remarks.append(kept if hints.format else "host lists are expanded")
    labels, places = sets.as_labels(sets.filled()[1])
    for check in [] if hints.format else [*doubts, _element_doubts(sets, labels)]:
        for doubt in check:
            raise table.error(doubt.row, doubt.problem, f"{doubt.advice}, or {EVERY_CELL}")
    if not hints.format and (warnings := list(_warnings(sets, labels))):
        note(f"warning: {table.name}: {'; '.join(warnings)}")
    if found.account:
        remarks += found.account.close(_HARMLESS, f"{option('columns')} picks the elements")
    members = [sorted(set(own.tolist())) for own in np.split(places, sets.widths.cumsum()[:-1])]
    graph = Graph(f"sets:{table.name}", labels, ())
    check_listing(graph, len(members), sum(map(len, members)), links=False)
    copies = ListedSubnetworks(graph, incidence(members, len(labels)), "one of the listed sets")
    count = copies.count(True, False)
    remarks += [f"left out {counted(len(sets) - count, 'repeat')}"] if count < len(sets) else []
    sizes = f"{counted(count, 'set')} of {counted(len(labels), 'element')}"
    tell(table, found.body, found.form, sizes, copies.row_names([0])[0], *remarks)
    return copies
