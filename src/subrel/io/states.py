"""Columns that say of each row whether it is up or down."""

from __future__ import annotations

import re
from collections.abc import Collection

from subrel.errors import option, quote
from subrel.io.tables import headers
from subrel.io.tables.cells import is_number, value_of
from subrel.io.tables.table import Row, Table

_MENDED = headers.vocabulary("repaired resolved fixed recovered restored")
_UP = _MENDED + headers.vocabulary(
    "up ok okay good healthy alive online working operational available ready running active "
    "normal pass passed idle alloc allocated mix mixed comp completing busy free connected "
    "plnd resv"
)
_DOWN = headers.vocabulary(
    "down fail failed failing failure fault faulty dead offline broken bad error unhealthy "
    "unavailable unreachable inactive lost crashed disconnected disabled drain drained draining "
    "drng maint maintenance"
)
_SLURM = dict.fromkeys(
    headers.vocabulary(
        "idle alloc allocated mix mixed comp completing plnd planned resv reserved block blocked "
        "cloud pow_dn pow_up power_down power_up powered_down powering_down powering_up "
        "reboot_requested reboot_canceled dynamic dynamic_norm dynamic_future external resume "
        "undrain"
    ),
    True,
) | dict.fromkeys(
    headers.vocabulary(
        "down drain drained drng draining fail failg failing inval invalid invalid_reg error err "
        "no_respond not_responding maint maintenance boot reboot reboot_issued futr future unk "
        "unknown npc perfctrs power_drain"
    ),
    False,
)
_TRUTH = {
    **dict.fromkeys(("1", "1.0", "true", "yes", "y", "t"), True),
    **dict.fromkeys(("0", "0.0", "false", "no", "n", "f"), False),
}
HEADERS = ("state", "status", "health", "condition")
_FILLERS = headers.vocabulary("is has was at on node nodes link links host hosts flag list")
# Headers of columns that tell more of a fault, and not whether there is one
_REMARKS = re.compile(
    "reason|why|cause|comment|note|remark|desc|detail|messag|type|class|kind|categ|compon|ticket|"
    "owner|user|rack|slot|port|socket|row|site|loc|zone|partition|group|role|gpu|id$|name|num|"
    "when|day|date|time|since|age$|原因|备注"
)


def is_up(cell: str) -> bool | None:
    """Whether a state is a working one; None if it is not known.

    >>> [is_up(state) for state in ("idle~", "IDLE+DRAIN", "idle*", "NotReady", "degraded")]
    [True, False, False, False, None]
    """
    if not cell.isalpha() and (known := slurm_is_up(cell)) is not None:
        return known
    said = [word for word in headers.words(cell) if word not in _FILLERS]
    if said[:1] in (["not"], ["no"], ["non"]):
        opposite = is_up(" ".join(said[1:]))
        return None if opposite is None else not opposite
    if said and all(word in _UP for word in said):
        return not cell.endswith("*")  # Slurm's mark of a node that does not respond
    is_plain = not any(word in ("not", "no", *_MENDED) for word in said)
    return False if is_plain and any(word in _DOWN for word in said) else None


def slurm_is_up(state: str) -> bool | None:
    """Whether Slurm can give a node in this state to a job, now or once it is free or awake.

    >>> [slurm_is_up(state) for state in ("idle~", "IDLE+POWERED_DOWN", "mix*", "plnd", "fine")]
    [True, True, False, True, None]
    """
    bare = state.rstrip("*~#!%$@^+-")
    said = [_SLURM.get(word) for word in bare.lower().split("+")]
    if False in said or (said[0] and {*"*$^"} & {*state[len(bare) :]}):
        return False if said[0] is not None else None
    return None if None in said else True


def _meanings(table: Table, column: int, header: str) -> dict[str, bool] | None:
    """Whether each distinct cell of a column says up. None for a column that holds no states."""
    cells: dict[str, Row] = {}
    for row in table.rows:
        cells.setdefault(row.cell(column), row)
    is_titled = any(word in HEADERS for word in headers.words(header)[-1:])
    chance, says_up = headers.means_working(header), is_up(header)
    true_is_up = chance if says_up is None else says_up
    is_binary = all(cell.lower() in _TRUTH for cell in cells if cell)
    if is_binary and true_is_up is not None and "" not in cells:
        return {cell: _TRUTH[cell.lower()] == true_is_up for cell in cells}
    has_chances = all(0 <= value_of(cell) <= 1 for cell in cells) and not is_binary
    if (chance is not None and any(map(is_number, cells))) or (has_chances and not header):
        problem = f"column {column + 1} looks like chances"
        raise table.error(table.row(0), problem, f"give such a table to {option('node_p')}")
    states = {cell: is_up(cell) for cell in cells}
    # Under a header that is not known, two or three values that repeat could be states.
    is_few = 1 < len(cells) <= 3 and len(cells) < len(table) and bool(header) and says_up is None
    is_tally = "0" in cells and re.search("error|fail|fault", header.lower())
    is_few |= is_binary and len(cells) > 1
    is_flag = is_tally or (is_few and not _REMARKS.search(header.lower()))
    # Under a header such as "fault", the cells describe faults, unless some say that there is none.
    has_gaps = says_up is False and any(cell.lower() in ("", "none", "-") for cell in cells)
    if not (is_titled or is_flag or says_up or has_gaps or any(states.values())) or {*cells} == {
        ""
    }:
        return None
    for cell, state in states.items():
        if state is None:
            raise table.error(
                cells[cell],
                f"{quote(cell)} in column {column + 1} could mean up or down",
                "write up or down, or head 0 and 1 with failed or up, "
                "or list only the faults without this column",
            )
    return {cell: bool(state) for cell, state in states.items()}


def down_rows(table: Table, header: Row | None, used: Collection[int]) -> list[Row]:
    """The rows that are not up in every column of states. The columns `used` name the elements."""
    others = [column for column in range(min(table.width, 200)) if column not in used]
    names = {column: header.cell(column) if header else "" for column in others}
    if header:
        names = {i: x for i, x in names.items() if headers.key(x) not in ("", *headers.NUMBERING)}
    titled = {column: name for column, name in names.items() if headers.key(name) in HEADERS}
    found = {column: _meanings(table, column, name) for column, name in (titled or names).items()}
    columns = {column: meanings for column, meanings in found.items() if meanings}
    seen: dict[tuple[str, ...], bool] = {}
    down = []
    for row in table.rows:
        up = bool(columns) and all(meanings[row.cell(i)] for i, meanings in columns.items())
        element = tuple(row.cell(column) for column in used)
        if seen.setdefault(element, up) != up:
            problem = f"{quote(' '.join(element))} is both up and down"
            raise table.error(row, problem, "keep only its latest row")
        if not up:
            down.append(row)
    return down
