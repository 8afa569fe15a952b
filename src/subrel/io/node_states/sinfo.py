"""The states of nodes in what Slurm prints: sinfo, scontrol show nodes, and three forms of JSON."""

from __future__ import annotations

import re

import numpy as np

from subrel.errors import InputError, note, option, quote
from subrel.io import states
from subrel.io.documents import dig, listed
from subrel.io.node_states.hints import StateHints
from subrel.io.node_states.listing import ListedNode, StateListing, entries_of_table
from subrel.io.node_states.state_columns import HARMLESS, Judge, meaning_by_hints
from subrel.io.notes import counted
from subrel.io.states import State
from subrel.io.tables import headers, heading, printed
from subrel.io.tables.account import Account
from subrel.io.tables.heading import Headed
from subrel.io.tables.lines import unix_lines
from subrel.io.tables.table import Row, Table
from subrel.model import hostlist
from subrel.networks.topology import Topology

ADVICE = "give the output of sinfo -a -F -h -N -o '%N %T'"
_WHY_UNLISTED = "sinfo hides FUTURE nodes without -F, and some partitions without -a"
_NODE_COLUMNS = ("NODELIST", "HOSTNAMES", "NODENAME")
_STATE_COLUMNS = ("STATECOMPLETE", "STATE")
# The other columns of sinfo, and keys of scontrol. None has a bearing on a node's state.
_OTHER_COLUMNS = headers.vocabulary(
    "PARTITION AVAIL TIMELIMIT NODES REASON USER TIMESTAMP RESERVATION ACTIVE_FEATURES CPUS "
    "AVAIL_FEATURES AVAIL_FE TMP_DISK FREE_MEM GROUPS OVERSUBSCRIBE OVERSUBS MEMORY NODE_ADDR "
    "PRIO_TIER ROOT JOB_SIZE VERSION WEIGHT S:C:T NODES(A/I) NODES(A/I/O/T) CPUS(A/I/O/T) GRES "
    "GRES_USED MAX_CPUS_PER_NODE PRIO_JOB_FACTOR DEFAULTTIME PREEMPT_MODE CPU_LOAD ALLOCNODES "
    "CLUSTER SOCKETS CORES THREADS COMMENT EXTRA "
    "ARCH CORESPERSOCKET CPUALLOC CPUEFCTV CPUTOT CPULOAD AVAILABLEFEATURES ACTIVEFEATURES "
    "GRESDRAIN GRESUSED NODEADDR NODEHOSTNAME BCASTADDR PORT OS REALMEMORY ALLOCMEM FREEMEM BOARDS "
    "CORESPECCOUNT CPUSPECLIST MEMSPECLIMIT THREADSPERCORE TMPDISK OWNER MCS_LABEL NEXTSTATE "
    "PARTITIONS BOOTTIME SLURMDSTARTTIME LASTBUSYTIME RESUMEAFTERTIME CFGTRES ALLOCTRES CAPWATTS "
    "CURRENTWATTS AVEWATTS EXTSENSORSJOULES EXTSENSORSWATTS EXTSENSORSTEMP INSTANCEID "
    "INSTANCETYPE RESERVATIONNAME TOPOLOGY"
)
_AVAIL = r"(?:up|down|drain|inact(?:ive)?)"
# What sinfo -h prints in its standard layouts: the header that it leaves out, and a line
_LAYOUTS = {
    # Not responding  slurm  2026-01-01T00:00:00  n[2-3]
    "REASON USER TIMESTAMP NODELIST": r".* (?:\d{4}-\d\d-\d\dT[\d:]{8}|Unknown) ++\S++",
    # batch*  up  1-00:00:00  3  idle  n[1,3-4]
    "PARTITION AVAIL TIMELIMIT NODES STATE NODELIST": (
        rf"\S++ ++{_AVAIL} ++(?:infinite|n/a|[-\d:]++) ++\d++ ++(?:(?P<state>\S++) ++\S++|n/a)"
    ),
    # n1  1  batch*  idle
    "NODELIST NODES PARTITION STATE": r"\S++ ++1 ++\S++ ++(?P<state>\S++)",
    # n1 idle
    "NODELIST STATE": r"\S++\s++(?P<state>\S++)",
}


def _is_header(row: Row) -> bool:
    """Whether sinfo or squeue printed this header. Flux's has NNODES, and states of its own."""
    in_capitals = {cell.upper() for cell in row.cells}
    has_nodes = {"NODELIST", "HOSTNAMES", "NODELIST(REASON)"}.intersection(row.cells)
    is_slurms = in_capitals.intersection([*_STATE_COLUMNS, "REASON", "PARTITION", "JOBID"])
    return bool(has_nodes and is_slurms) and "NNODES" not in in_capitals


def _missing_header(text: str) -> list[str] | None:
    """The header of the layout that all lines of a text are in, if there is one."""
    lines = [line.strip() for line in unix_lines(text).split("\n") if line.strip()]
    for header, layout in _LAYOUTS.items():
        may_have_comments = not header.startswith("REASON")
        rows = [line for line in lines if not (may_have_comments and line[0] == "#")]
        if not rows or not re.fullmatch(layout, rows[0][:100_000]):
            continue
        matches = [re.fullmatch(layout, row) for row in rows]
        if not all(matches):
            continue
        words = {(match.groupdict().get("state") or "idle").lower() for match in matches if match}
        # A list of nodes that are just "down" is likelier typed, and then every name must be right.
        is_typed = header.startswith("NODELIST") and words <= {"down", "fail"}
        if not is_typed and State.UNKNOWN not in map(states.slurm_state, words):
            return header.split()
    return None


def table(text: str, name: str) -> Table | None:
    """The table in a text, if sinfo printed it. Without a header, it gets one on line 0."""
    try:
        if (with_header := printed.find(text, name, _is_header)) is not None:
            return with_header
        header = _missing_header(text)
        return printed.without_header(text, name, header) if header else None
    except printed.Misfit as error:
        raise error.advising(ADVICE) from None


def _column(headed: Headed, *names: str) -> int | None:
    """The first of these columns that a table has."""
    assert headed.header is not None
    in_capitals = [cell.upper() for cell in headed.header.cells]
    return next((in_capitals.index(name) for name in names if name in in_capitals), None)


def _meaning(state: str) -> State:
    """What a state means as Slurm's word, or else as a plain word such as "failed"."""
    meaning = states.slurm_state(state)
    if meaning is State.UNKNOWN and re.fullmatch(r"[^\W_]+", state):
        return states.state_of(state)
    return meaning


def _without_empty_partitions(headed: Headed) -> Headed:
    """Such a partition has a row with no nodes, whose state is n/a."""
    if "n/a" not in headed.body.strings.texts:
        return headed
    counts = _column(headed, "NODES")
    keeps = [
        "n/a" not in row.cells or (counts is not None and row.cell(counts) != "0")
        for row in headed.body.rows
    ]
    return Headed(headed.whole, headed.header, headed.body[np.array(keeps, bool)])


def _by_reasons(headed: Headed, entries: list[ListedNode]) -> list[ListedNode]:
    """sinfo -R prints no state, and lists only what is down, drained or failing.

    Other layouts print the reason "none" from the user "Unknown" for a node that works.
    """
    nodes = _column(headed, *_NODE_COLUMNS)
    reasons = _column(headed, "REASON")
    users = _column(headed, "USER")
    assert nodes is not None
    assert reasons is not None
    with_reason = set()
    for row in headed.body.rows:
        if row.cell(reasons) != "none" or (users is not None and row.cell(users) != "Unknown"):
            with_reason.update(hostlist.expand(row.cell(nodes)))
    return [
        ListedNode(node, "listed with a reason", False)
        if node in with_reason
        else ListedNode(node, "without a reason", True)
        for node, _, _ in entries
    ]


def _warn_of_closed_partitions(headed: Headed, entries: list[ListedNode]) -> None:
    """A node may work, and still get no job since each of its partitions is down."""
    nodes = _column(headed, *_NODE_COLUMNS)
    availability = _column(headed, "AVAIL")
    if nodes is None or availability is None or set(headed.cells(availability)) <= {"up"}:
        return
    open_rows = (row for row in headed.body.rows if row.cell(availability) == "up")
    offered = {node for row in open_rows for node in hostlist.expand(row.cell(nodes))}
    shut = list(dict.fromkeys(x.node for x in entries if x.is_up and x.node not in offered))
    if shut:
        note(
            f"warning: {headed.body.name}: by the column 'AVAIL', no partition that is up holds "
            f"{counted(len(shut), 'node')} counted as up, such as {quote(shut[0])}"
        )


def _listing(headed: Headed, form: str, topology: Topology, hints: StateHints) -> StateListing:
    """The nodes in a table whose headers are Slurm's."""
    assert headed.header is not None
    headed = _without_empty_partitions(headed)
    nodes = _column(headed, *_NODE_COLUMNS)
    state = _column(headed, *_STATE_COLUMNS)
    has_states = state is not None or (_column(headed, "REASON") is not None and not hints.up)
    if nodes is None or not has_states or _column(headed, "JOBID") is not None:
        raise Account(headed).refusal("this does not give the state of each node", ADVICE)

    of_slurm = (*_NODE_COLUMNS, *_STATE_COLUMNS, *_OTHER_COLUMNS)
    columns = range(headed.body.width)
    account = Account(headed, (x for x in columns if headed.header_of(x).upper() in of_slurm))
    judge = Judge(account, [nodes], hints)
    if state is not None:
        judge.use(state, {cell: _meaning(cell) for cell in account.values(state)})
    judge.check_others()
    entries = entries_of_table(headed, nodes, judge.verdict(), topology, ADVICE)
    if state is None:
        entries = _by_reasons(headed, entries)
    _warn_of_closed_partitions(headed, entries)
    return StateListing(headed.body.name, form, entries, account.close(HARMLESS), _WHY_UNLISTED)


def of_table(whole: Table, topology: Topology, hints: StateHints) -> StateListing:
    """The nodes in what `table` returns."""
    first_heading = heading.find_header(whole, _is_header)
    if first_heading is None:  # the rule of dashes below the header has cut it in another way
        raise InputError(f"{whole.name}: the cells do not line up with the header", ADVICE)
    return _listing(first_heading[0], "the output of sinfo", topology, hints)


def of_settings(records: Table, topology: Topology, hints: StateHints) -> StateListing:
    """The nodes in the records that scontrol show nodes prints."""
    headed = heading.under(records, records.row(0))
    # slurm.conf has such lines too, as  NodeName=n[1-8] CPUs=64 State=UNKNOWN,  but never CPUTot.
    has_ranges = any("[" in names for names in headed.cells(0))
    has_setting = _column(headed, "CPUS", "PROCS") is not None or "UNKNOWN" in records.strings.texts
    if _column(headed, "CPUTOT") is None and (has_ranges or has_setting):
        raise InputError(f"{records.name} holds Slurm's settings, and no present states", ADVICE)
    return _listing(headed, "the output of scontrol show nodes", topology, hints)


def _groups_in_json(data: object) -> list[tuple[list[object], list[object]]] | None:
    """For each node or group of nodes, its names, and its state with any flags."""
    groups = dig(data, "sinfo")
    if isinstance(groups, list):
        return [
            (listed(dig(group, "nodes", "nodes")), listed(dig(group, "node", "state")))
            for group in groups
            if dig(group, "nodes", "total") != 0
        ]
    nodes = dig(data, "nodes")
    if isinstance(nodes, list) and (not nodes or any(isinstance(node, dict) for node in nodes)):
        # Slurm 21.08 keeps the flags apart from the state.
        return [
            (listed(dig(x, "name")), listed(dig(x, "state")) + listed(dig(x, "state_flags")))
            for x in nodes
        ]
    return None


def _entries_of_group(
    names: list[object], flags: list[object], hints: StateHints
) -> list[ListedNode]:
    if not (flags and names and all(text and isinstance(text, str) for text in names)):
        raise InputError("a name or a state is missing", ADVICE)
    state = "+".join(map(str, flags))
    meaning = meaning_by_hints(hints, state) if hints.up else _meaning(state)
    if meaning is State.UNKNOWN:
        raise InputError(
            f"the state {quote(state)} could mean up or down",
            f"name each state and flag that is up, as in {option('up', 'idle,mixed,...')}",
        )
    nodes = (node for text in names for node in hostlist.expand(str(text)))
    return [ListedNode(node, state, meaning is State.UP) for node in nodes]


def of_json(data: object, name: str, hints: StateHints) -> StateListing | None:
    """The nodes in a value of JSON. None if that is in none of Slurm's forms."""
    groups = _groups_in_json(data)
    if groups is None:
        return None
    if dig(data, "errors"):
        raise InputError(f"{name} reports errors, so nodes may be missing", "ask Slurm again")
    hostlist.check_size(str(text) for names, _ in groups for text in names)
    entries = []
    for number, (names, flags) in enumerate(groups, 1):
        try:
            entries += _entries_of_group(names, flags, hints)
        except InputError as error:
            raise error.reworded(before=f"{name}, item {number}: ") from None
    return StateListing(name, "Slurm's node JSON", entries, why_unlisted=_WHY_UNLISTED)
