"""Lists of subnetworks, each given by its elements. Ids, counts and chances are no elements.

`set_rows` finds the cells of each set. Here they are checked, and become the subnetworks. The sizes
in the checks are choices: in a shorter list, real sets would too often match by chance.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from subrel.errors import InputError, note, option, quote
from subrel.io.labels import at, check_hosts
from subrel.io.notes import counted, some, tell
from subrel.io.set_lists.set_rows import EVERY_CELL, SET_NAME, SetRows, set_rows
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
from subrel.model.sets import Array, incidence
from subrel.networks.graph import Graph
from subrel.networks.subnetworks import ListedSubnetworks, check_listing

_SKIP_FIRST_COLUMN = f"{option('columns', '2-')} leaves it out"
_JOINER = re.compile(r"\s*[*·&+,;]\s*|\s+")  # between the factors of a product, as in a*b
_NO_ELEMENT = re.compile(
    r"""
      :$ | :[ ]          # the name of a set, as in "S1:" and "S1: a"
    | \w=\S              # S1=a
    | ^[-=*&+·∧∩]+$      # an operator
    | ^(?:AND|OR|and)$
    | ^\d+[.)][ ]        # the number of a set, as in "1. a"
    | ^\[\d+\]$          # [1]
    | ^[a-z]\)$          # a)
    """,
    re.VERBOSE,
)
_SETTING = re.compile(r"\w+=\w+")  # pump=off
# What a set may have beside its elements
_HARMLESS = Kind.NUMBERING | Kind.CHANCE | Kind.RATE | Kind.TIME | Kind.MEASURE | Kind.REMARK


def _first_cells_number_sets(sets: Table, has_header: bool) -> bool:
    """Whether the first cells count up from 0 or 1, and something else shows they are no elements.

    Counting up is not enough, since the sets of a path do it too: "1 2", "2 3", "3 4".
    """
    first = Column(sets, 0)
    rest = Column(sets, sets.filled_codes(1))
    sample = sets[:SAMPLE].rows
    numbers = [value_of(re.sub(r"^\D+", "", row.cells[0])) for row in sample]  # the 7 of S7
    if len(first.schemes) != 1 or numbers[0] not in (0, 1) or (np.diff(numbers) != 1).any():
        return False
    first_cell = sample[0].cells[0]
    names_a_set = SET_NAME.fullmatch(first_cell) and scheme(first_cell) not in rest.schemes
    recurs_in_row = any(row.cells[0] in row.cells[1:] for row in sample)  # 1 1 4
    return bool(names_a_set) or recurs_in_row or has_header or not first.is_like(rest)


def _first_cells_are_sizes(sets: Table) -> bool:
    """Whether each row begins with the number of its other cells, as "2 a b" and "3 a c d" do."""
    first = Column(sets, 0)
    if not (first.values == sets.widths - 1).all():
        return False
    sizes_vary = sets.is_ragged and len(sets) > 3
    return sizes_vary or not first.is_like(Column(sets, sets.filled_codes(1)))


def _first_row_is_counts(sets: Table) -> bool:
    """Whether the first row is the numbers of the other sets and their elements, in any order."""
    below = sets[1:]
    counts = sorted((len(below), Column(below, below.filled_codes()).distinct_count))
    is_long_enough = len(below) > 4 or (len(below) > 1 and below.is_ragged)
    return is_long_enough and sorted(map(value_of, sets.row(0).cells)) == counts


def _zeros_end_rows(sets: Table) -> bool:
    """Whether zeros only pad rows, as in "1 2 0" above "1 3 4", or end each, as in DIMACS."""
    if sets.width <= 2 or not Column(sets, sets.filled_codes(1)).holds("0"):
        return False
    tails = [row.cells[row.cells.index("0") :] for row in sets.rows if "0" in row.cells]
    if any(set(tail) != {"0"} for tail in tails):
        return False
    # A single zero among four rows or more may close a ring: "0 1 2", ..., "4 5 0".
    is_single = len(tails) == 1 and len(tails[0]) == 1 and len(sets) >= 4
    is_padding = not sets.is_ragged and not is_single
    if not is_padding and len(tails) < len(sets):
        return False
    # If the other numbers are in rising order, an element 0 would stand first.
    others = ([value_of(cell) for cell in row.cells if cell != "0"] for row in sets.rows)
    return all(numbers == sorted(numbers) for numbers in others)


def _column_doubts(sets: Table, has_header: bool) -> Iterator[Doubt]:
    """Cells at the edge of the table that could number, name, count or end the sets."""
    if len(sets) < 2 or sets.widths.min() < 2:
        return
    row = sets.row(0)
    if _first_cells_number_sets(sets, has_header):
        yield Doubt(row, "the first cell could number the set", _SKIP_FIRST_COLUMN)
    if _first_cells_are_sizes(sets):
        yield Doubt(row, "the first cell could be the size of the set", _SKIP_FIRST_COLUMN)
    if _first_row_is_counts(sets):
        yield Doubt(row, "this could count the sets and their elements", "put # before it")
    if _zeros_end_rows(sets):
        yield Doubt(sets.first_with("0"), "a 0 could only fill or end its row", "remove such zeros")


def _element_doubts(sets: Table, all_labels: Sequence[str]) -> Iterator[Doubt]:
    """Cells that are no single element."""
    elements = set(all_labels)
    labels = [label for label in all_labels if not label.isdecimal()]
    has_whole_numbers = len(labels) < len(elements)
    factors_of = {label: _JOINER.split(label) for label in labels}
    factor_counts = Counter(factor for factors in factors_of.values() for factor in set(factors))
    numbers = np.array([value_of(label) for label in labels])
    # Beside 2.1, the label 0.1 is no chance.
    are_dotted = (
        not np.isnan(numbers).any() and ((numbers > 1) & (numbers != np.floor(numbers))).any()
    )
    are_settings = all(map(_SETTING.fullmatch, elements))  # as "pump=off valve=shut"
    # A filler such as -1 never begins a row. If one does, negative numbers are negated events.
    has_negated_events = (Column(sets, 0).values < 0).any()

    for (label, factors), number in zip(factors_of.items(), numbers.tolist(), strict=True):
        # "a*b" above "a*c": each set is one cell, and a factor recurs.
        is_product = sets.width == 1 and max(factor_counts[factor] for factor in factors) > 1
        is_chance = (0 < number < 1 and not are_dotted) or (is_number(label) and "%" in label)
        is_filler = number < 0 and not has_negated_events
        if RANGE.search(label):
            problem = "could be an indexed name or a host list"
            advice = "write a list like n[1-3,5]"
        elif len(factors) > 1 and (is_product or elements.issuperset(factors)):
            problem = "could be one element or several"
            advice = "use commas"
        elif label.startswith("(") and has_whole_numbers:  # 1 (3,0)
            problem = "could be one element or several"
            advice = "write coordinates like 3-0"
        elif is_unbalanced(label) or (_NO_ELEMENT.search(label) and not are_settings):
            problem = "looks like a name or an operator"
            advice = "list only the elements"
        elif is_chance or is_filler:
            problem = "looks like a chance or a filler"
            advice = f"give {option('columns')} the columns of elements"
        else:
            continue
        yield Doubt(sets.first_with(label), f"{quote(label)} {problem}", advice)


def _is_rising(bracket: str) -> bool:
    """Whether the numbers in a bracket such as [2,10] rise strictly, as those of a host list do."""
    numbers = [(len(digits), digits) for digits in bracket[1:-1].split(",")]  # longer is larger
    return numbers == sorted(set(numbers))


def _has_host_lists(sets: Table) -> bool:
    """Whether brackets hold host lists. In x[3] alone, or beside x[2,1], they hold indices."""
    brackets = [
        bracket for text in sets.strings.texts for bracket in hostlist.BRACKET.findall(text)
    ]
    if any("-" in bracket for bracket in brackets):
        return True
    return any("," in bracket for bracket in brackets) and all(map(_is_rising, brackets))


def _expanded(sets: Table) -> Iterator[Row]:
    """The rows with each host list replaced by its hosts."""
    check_hosts(sets)
    for row in sets.rows:
        elements = []
        with at(sets, row):
            for cell in row.cells:
                elements += hostlist.expand(cell) if hostlist.is_list(cell) else [cell]
        yield Row(row.line, elements)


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
    plain_text = literals.plain_spelling(text)
    table = literals.parse(plain_text, name, are_links=False)
    if table is None:
        table = reading.of_text(plain_text, name)
    subnetworks = _subnetworks(table, hints)
    if attributes := attribute_names(text):
        note(f"warning: {name}: no use was made of the attributes {some(attributes)}")
    return subnetworks


def _check_hints(hints: FormatHints) -> None:
    is_matrix = hints.format == "matrix" and not hints.columns
    if hints.format not in (None, "sets") and not is_matrix:
        raise InputError(
            f"sets:FILE takes {option('from_', 'sets')}, or {option('from_', 'matrix')} without "
            f"{option('columns')}"
        )


def _has_header(table: Table, rows: SetRows, sets: Table) -> bool:
    """Whether a sheet has a row without digits above the sets, and is as wide there as they are."""
    above = table[: len(table) - len(rows.body)]
    if not table.delimiter or not len(above) or above.width != sets.width:
        return False
    return not any(re.search(r"\d", cell) for cell in above.row(-1).cells)


def _check_elements(sets: Table, labels: Sequence[str], column_doubt: Doubt | None) -> None:
    """Refuse the sets for the first doubt about them, or else warn of what is odd in them."""
    if doubt := column_doubt or next(_element_doubts(sets, labels), None):
        raise sets.error(doubt.row, doubt.problem, f"{doubt.advice}, or {EVERY_CELL}")
    if warnings := list(_warnings(sets, labels)):
        note(f"warning: {sets.name}: {'; '.join(warnings)}")


def _listed(sets: Table, labels: Sequence[str], elements: Array) -> ListedSubnetworks:
    """The subnetworks in `sets`, whose cells, row by row, are the `elements` among `labels`."""
    rows = np.split(elements, sets.widths.cumsum()[:-1])
    members = [sorted(set(row.tolist())) for row in rows]
    graph = Graph(f"sets:{sets.name}", labels, ())
    check_listing(graph, len(members), sum(map(len, members)), links=False)
    return ListedSubnetworks(graph, incidence(members, len(labels)), "one of the listed sets")


def _subnetworks(table: Table, hints: FormatHints) -> ListedSubnetworks:
    """One subnetwork for each set in a table, over the elements that the sets name.

    If the user names the format, every cell is taken as it is, and nothing is doubted.
    """
    _check_hints(hints)
    rows = set_rows(table, hints) if len(table) else None
    if not rows or not rows.sets:
        raise InputError(
            f"{table.name} lists no subnetwork", "give the elements of one on each line"
        )
    sets = table.with_rows(rows.sets).squeezed()
    if not sets.widths.all():
        raise table.error(sets.row(sets.widths.argmin()), "this subnetwork has no elements")

    column_doubt = None  # the columns are judged as they are written, before host lists expand
    if not hints.format and not rows.picked:
        column_doubt = next(_column_doubts(sets, _has_header(table, rows, sets)), None)
    remarks = []
    if _has_host_lists(sets):
        if hints.format:
            remarks.append(f"warning: with {option('from_')}, a host list is one element")
        else:
            sets = sets.with_rows(_expanded(sets))
            remarks.append("host lists are expanded")
    labels, elements = sets.as_labels(sets.filled_codes())
    if not hints.format:
        _check_elements(sets, labels, column_doubt)
    if rows.account:
        remarks += rows.account.close(_HARMLESS, f"{option('columns')} picks the elements")

    subnetworks = _listed(sets, labels, elements)
    count = subnetworks.count(True, False)
    if count < len(sets):
        remarks.append(f"left out {counted(len(sets) - count, 'repeat')}")
    sizes = f"{counted(count, 'set')} of {counted(len(labels), 'element')}"
    tell(table, rows.body, rows.form, sizes, subnetworks.row_names([0])[0], *remarks)
    return subnetworks
