"""The states of nodes in what Slurm prints: the layouts of sinfo, and three forms of JSON."""

from __future__ import annotations

import re
from collections.abc import Iterator

from subrel.errors import InputError, quote
from subrel.io import slurm_table, states
from subrel.io.documents import dig, listed
from subrel.io.slurm_table import SlurmTable
from subrel.io.tables.lines import unix_lines
from subrel.model import hostlist

State = tuple[str, str, bool]  # a node, its state as printed, and whether it is up

_ADVICE = "give the output of sinfo -a -h -N -o '%N %T'"
_NODES = ("NODELIST", "HOSTNAMES")
_REASON_ROW = re.compile(r".* (?:\d{4}-\d\d-\d\dT[\d:]{8}|Unknown) ++\S++")


def table(text: str, name: str) -> SlurmTable | None:
    """The table in a text, if sinfo printed it, with its header or without."""
    found = slurm_table.find(text, name, *_NODES, "NODELIST(REASON)")
    if found and found.column("STATE", "STATECOMPLETE", "REASON", "PARTITION", "JOBID") is not None:
        return found
    text = unix_lines(text)
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if lines and all(_REASON_ROW.fullmatch(line[:10_000]) for line in lines):
        return SlurmTable(name, text, ["REASON", "USER", "TIMESTAMP", "NODELIST"])
    said = set()
    for words in (line.split() for line in lines if line[0] != "#"):
        if len(words) != 2 or states.slurm_is_up(words[1]) is None:
            return None
        said.add(words[1].lower())
    # A list of nodes that are just "down" is likelier typed, and then every name must be right.
    return SlurmTable(name, text, ["NODELIST", "STATE"]) if said - {"down", "fail"} else None


def _is_up(state: str) -> bool:
    up = states.slurm_is_up(state)
    up = states.is_up(state) if up is None and re.fullmatch(r"[^\W_]+", state) else up
    if up is None:
        raise InputError(f"the state {quote(state)} could mean up or down", "write idle or down")
    return up


def _row(cells: dict[str, str]) -> list[State]:
    text = cells.get("NODELIST", cells.get("HOSTNAMES", ""))
    names, count = hostlist.expand(text), cells.get("NODES", "")
    if not names or not all(re.fullmatch(r"[\w.-]+", name) for name in names):
        raise InputError(f"{quote(text)} is no list of nodes", _ADVICE)
    if count.isdecimal() and count != str(len(names)):
        raise InputError(f"{quote(text)} does not name {count} nodes, so it is cut", _ADVICE)
    state = cells.get("STATECOMPLETE", cells.get("STATE"))
    if state is None:  # sinfo -R lists only what is down, drained or failing
        up = cells["REASON"] == "none" and cells.get("USER", "Unknown") == "Unknown"
        state = "without a reason" if up else "listed with a reason"
    else:
        up = _is_up(state)
    return [(name, state, up) for name in names]


def of_table(found: SlurmTable) -> Iterator[State]:
    """The state of each node in each row."""
    if "JOBID" in found.header or found.column("STATE", "STATECOMPLETE", "REASON") is None:
        raise InputError(f"{found.name} does not give the state of each node", _ADVICE)
    rows, columns = list(found.rows()), {key: found.header.index(key) for key in found.header}
    nodes = found.column(*_NODES) or 0
    hostlist.check_size(cell for _, cells in rows for cell in cells[nodes : nodes + 1])
    for line, cells in rows:
        own = {key: cells[i].strip() for key, i in columns.items() if i < len(cells)}
        if "n/a" in map(str.strip, cells) and own.get("NODES", "0") == "0":
            continue  # a partition without nodes
        try:
            if len(cells) != len(found.header):
                raise InputError("the cells do not line up with the header", _ADVICE)
            yield from _row(own)
        except InputError as error:
            raise found.located(line, error) from None


def of_json(data: object, name: str) -> list[State] | None:
    """The state of each node. None if a value is in none of Slurm's forms."""
    groups, nodes = dig(data, "sinfo"), dig(data, "nodes")
    rows: list[tuple[object, list[object]]]
    if isinstance(groups, list):
        rows = [(dig(x, "nodes", "nodes"), listed(dig(x, "node", "state"))) for x in groups]
        rows = [row for row, x in zip(rows, groups, strict=True) if dig(x, "nodes", "total") != 0]
    elif isinstance(nodes, list) and (not nodes or any(isinstance(x, dict) for x in nodes)):
        keys = ("state", "state_flags")
        rows = [(dig(x, "name"), [s for key in keys for s in listed(dig(x, key))]) for x in nodes]
    else:
        return None
    if dig(data, "errors"):
        raise InputError(f"{name} reports errors, so nodes may be missing", "ask Slurm again")
    hostlist.check_size(str(text) for names, _ in rows for text in listed(names))
    found = []
    for number, (names, flags) in enumerate(rows, 1):
        texts, state = listed(names), "+".join(map(str, flags))
        try:
            if not (flags and texts and all(text and isinstance(text, str) for text in texts)):
                raise InputError("a name or a state is missing", _ADVICE)
            up = _is_up(state)
            found += [(node, state, up) for text in texts for node in hostlist.expand(str(text))]
        except InputError as error:
            raise error.reworded(before=f"{name}, item {number}: ") from None
    return found
