"""What a header says about its column. The whole header counts, and every word must be known."""

from __future__ import annotations

import re
from collections.abc import Collection

from subrel.io.tables.table import Row


def vocabulary(text: str) -> tuple[str, ...]:
    """The words of a list that is written with spaces."""
    return tuple(text.split())


_TRANSLATED = dict(
    pair.split("=")
    for pair in vocabulary(
        "不可靠度=unreliability 可靠性=reliability 可靠度=reliability 可用性=availability "
        "概率=probability 故障点集合=faults 故障点=faults 故障=failed 失效=failed 正常=ok "
        "状态=state 节点=node 结点=node 顶点=node 目标=target 终点=target 起点=source 源=source "
        "子网络=subnetwork 元素=element 序号=index 编号=id zuverlässigkeit=reliability "
        "fiabilité=reliability fiabilidad=reliability"
    )
)
_FOREIGN = re.compile("|".join(_TRANSLATED), re.IGNORECASE)

# Headers of a column of nodes, the most telling first
NODES = vocabulary(
    "node nodelist hostnames nodes nodeid nodename faultynode faultynodes failednode failednodes "
    "fault faults vertex processor host hostname server device qubit label name id link links"
)
NUMBERING = vocabulary("id index idx no nr num number row rank unnamed0")
WORKS = vocabulary(
    "reliability reliable rel r availability available avail up uptime work works working survive "
    "survives survival surviving success alive ok operational healthy good online functioning"
)
FAILS = vocabulary(
    "q unreliability unavailability unavailable fail fails failure failed failing fault faulty "
    "down downtime outage dead offline broken bad unhealthy pf pof"
)
CHANCES = vocabulary("p pr prob probability probabilities chance likelihood risk")
_FILLERS = vocabulary(
    "% percent pct percentage fraction of to the that is be being it node host id name value "
    "estimated est mean average avg measured steady state i"
)
_TIMES = vocabulary("t at per in over after within annual year years yr month day days h hours")
_NEGATIONS = ("not", "no", "non", "free")
_KNOWN = {*WORKS, *FAILS, *CHANCES, *_FILLERS}

# Headers of what a node or a link has. A measure may also end a longer header.
_MEASURES = vocabulary(
    "time timestamp date year value weight cost length distance capacity score count size degree "
    "type kind group class rack zone state status rate"
)
_PROPERTIES = vocabulary(
    "x y z lat lon lng latitude longitude label start end port link edge linkid edgeid"
)
_DEFAULT_NAME = re.compile(r"(?:v|x|var|col|column|field|node|vertex)\d+|unnamed\d+|")


def words(cell: str) -> list[str]:
    """The words of a header, in lower case."""
    text = _FOREIGN.sub(lambda m: f" {_TRANSLATED.get(m[0].lower(), m[0])} ", cell[:200])
    return re.findall(r"[^\W\d_]+|\d+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())


def key(cell: str) -> str:
    """A header as one word, for comparing."""
    return "".join(words(cell))


def noun(cell: str) -> str:
    """The same without a remark in brackets, for a column whose meaning no remark can turn."""
    return key(re.sub(r"\([^()]*\)", "", cell[:200])) or key(cell)


def _parted(word: str) -> list[str]:
    """A word such as pfail as its two known parts."""
    cuts = ([word[:cut], word[cut:]] for cut in range(len(word) - 1, 0, -1))
    if word in _KNOWN or len(word) < 3:
        return [word]
    return next((cut for cut in cuts if _KNOWN.issuperset(cut) and "to" not in cut), [word])


def means_working(cell: str) -> bool | None:
    """Whether a header names the chance to work, or to fail; None if it says neither for sure.

    >>> [means_working(cell) for cell in ("p", "P(fail)", "1 - q", "failure rate", "probability")]
    [True, False, True, None, None]
    """
    complement = re.match(r"\s*1\s*[-−–]\s*(?=\D)", cell)
    found = [
        part
        for word in words(cell[complement.end() if complement else 0 :])
        for part in _parted(word)
    ]
    timed = [word for word in found if word in _TIMES or word.isdigit()]
    said = [word for word in found if word not in (*_FILLERS, *timed)]
    if timed and not any(word in ("q", "r", *CHANCES) or word.endswith("ility") for word in said):
        return None  # a rate or a duration, such as "downtime per year"
    turns = sum(word in _NEGATIONS for word in said) + bool(complement)
    senses = [word for word in said if word not in (*CHANCES, *_NEGATIONS)]
    if said == ["p"] and all(word in ("t", "1") or not word.isdigit() for word in timed):
        senses = [] if "value" in found else ["up"]
    works, fails = (all(word in side for word in senses) for side in (WORKS, FAILS))
    if works == fails or (works and "risk" in said):
        return None
    return works != bool(turns % 2)


def is_default_header(row: Row) -> bool:
    """Whether a row is a program's names for columns that have none: V1,V2 or pandas' ,0,1."""
    counted = row.cells[1:] == list(map(str, range(len(row.cells) - 1))) and not row.cells[0]
    return counted or all(_DEFAULT_NAME.fullmatch(key(cell)) for cell in row.cells)


def is_property(cell: str) -> bool:
    """Whether a header numbers the rows or names something that they have, and no node."""
    said = words(cell)
    is_known = key(cell) in ("", *NUMBERING, *_PROPERTIES) or said[-1] in _MEASURES
    return is_known or means_working(cell) is not None


def find_columns(row: Row, *columns: Collection[str]) -> list[int] | None:
    """A different cell of `row` for each of `columns`, which lists the headers that it may have."""
    keys, found = [noun(cell) for cell in row.cells[:1000]], list[int]()
    for names in columns:
        found += [i for name in names for i, k in enumerate(keys) if k == name and i not in found][
            :1
        ]
    return found if len(found) == len(columns) else None
