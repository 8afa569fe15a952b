"""What a header says about its column.

Headers are compared by their words, whatever their case and punctuation, so "Node ID", node_id and
nodeId are the same. A header counts as a chance only if every word of it is understood.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from enum import Enum, auto

from subrel.io.tables.table import Row

_LONGEST_HEADER = 200  # characters that are looked at; a choice, which bounds the work on free text


class ChanceOf(Enum):
    """Which of the two complementary probabilities a column holds."""

    WORKING = auto()
    FAILING = auto()


def vocabulary(text: str) -> tuple[str, ...]:
    """The words of a list that is written with spaces."""
    return tuple(text.split())


# Words of Chinese, German, French and Spanish headers. A word precedes any that it begins with.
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
# Headers of a column that numbers the rows. pandas calls an index without a name "Unnamed: 0".
NUMBERING = vocabulary("id index idx no nr num number row rank unnamed0")

# The words of a header such as "estimated probability of no failure within 30 days"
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
_CHANCE_VOCABULARY = {*WORKS, *FAILS, *CHANCES, *_FILLERS}
_ONE_MINUS = re.compile(r"\s*1\s*[-−–]\s*(?=\D)")  # as in "1 - q"

# Headers of what a node or a link has. A measure may also end a longer header.
_MEASURES = vocabulary(
    "time timestamp date year value weight cost length distance capacity score count size degree "
    "type kind group class rack zone state status rate"
)
_PROPERTIES = vocabulary(
    "x y z lat lon lng latitude longitude label start end port link edge linkid edgeid"
)
# The key of R's V1, MATLAB's Var1, a spreadsheet's Column1, pandas' "Unnamed: 1", or a blank
_DEFAULT_NAME = re.compile(r"(?:v|x|var|col|column|field|node|vertex)\d+|unnamed\d+|")
_CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])")  # between "node" and "Id" in nodeId
_WORD = re.compile(r"[^\W\d_]+|\d+|%")  # letters, or digits, or the sign of a percentage


def _in_english(foreign: re.Match[str]) -> str:
    """The translation of a foreign word, between spaces, which Chinese does not write."""
    return f" {_TRANSLATED.get(foreign[0].lower(), foreign[0])} "


def words(cell: str) -> list[str]:
    """The words of a header, in lower case: "FailureProb (%)" has failure, prob and %."""
    text = _FOREIGN.sub(_in_english, cell[:_LONGEST_HEADER])
    return _WORD.findall(_CAMEL_CASE_JOINT.sub(" ", text).casefold())


def key(cell: str) -> str:
    """The words of a header run together, for comparing: "Node ID" gives nodeid."""
    return "".join(words(cell))


def noun(cell: str) -> str:
    """The `key` of a header without any remark in round brackets: "Node (short)" gives node.

    It does not suit chances, whose meaning a remark can turn, as in "p (failure)".
    """
    without_remark = re.sub(r"\([^()]*\)", "", cell[:_LONGEST_HEADER])
    return key(without_remark) or key(cell)


def _split_compound(word: str) -> list[str]:
    """The two parts of a word such as pfail, if both are words of a chance. Else the word alone."""
    if word in _CHANCE_VOCABULARY or len(word) < 3:
        return [word]
    for cut in range(len(word) - 1, 0, -1):
        parts = [word[:cut], word[cut:]]
        if _CHANCE_VOCABULARY.issuperset(parts) and "to" not in parts:  # "top" is not "to p"
            return parts
    return [word]


def _names_probability(word: str) -> bool:
    return word in ("q", "r", *CHANCES) or word.endswith("ility")


def chance_meant(cell: str) -> ChanceOf | None:
    """The chance that a header names, or None if it names neither for sure.

    >>> [chance_meant(cell).name for cell in ("p", "P(fail)", "1 - q")]
    ['WORKING', 'FAILING', 'WORKING']
    >>> [chance_meant(cell) for cell in ("failure rate", "probability")]
    [None, None]
    """
    one_minus = _ONE_MINUS.match(cell)
    if one_minus:
        cell = cell[one_minus.end() :]
    all_words = [part for word in words(cell) for part in _split_compound(word)]
    time_words = [word for word in all_words if word in _TIMES or word.isdigit()]
    main_words = [word for word in all_words if word not in (*_FILLERS, *time_words)]
    if time_words and not any(map(_names_probability, main_words)):
        return None  # a rate or a duration, such as "downtime per year"

    outcomes = [word for word in main_words if word not in (*CHANCES, *_NEGATIONS)]
    # A bare p or p(t) is the reliability, as in the papers. But p95 and "p value" are statistics.
    is_percentile = any(word.isdigit() and word != "1" for word in time_words)
    if main_words == ["p"] and not is_percentile and "value" not in all_words:
        outcomes = ["up"]
    works = all(word in WORKS for word in outcomes)
    fails = all(word in FAILS for word in outcomes)
    if works == fails:  # no outcome is named, or both are, or a word is unknown
        return None
    if works and "risk" in main_words:  # "availability risk" could be either
        return None

    negations = sum(word in _NEGATIONS for word in main_words)
    if one_minus:
        negations += 1
    if negations % 2 == 1:
        works = not works
    return ChanceOf.WORKING if works else ChanceOf.FAILING


def is_default_header(row: Row) -> bool:
    """Whether a row is a program's names for columns that have none: V1,V2 or pandas' ,0,1."""
    column_numbers = list(map(str, range(len(row.cells) - 1)))
    if row.cells[1:] == column_numbers and not row.cells[0]:
        return True
    return all(_DEFAULT_NAME.fullmatch(key(cell)) for cell in row.cells)


def is_property(cell: str) -> bool:
    """Whether a header numbers the rows or names something that they have, and no node."""
    if key(cell) in ("", *NUMBERING, *_PROPERTIES):
        return True
    return words(cell)[-1] in _MEASURES or chance_meant(cell) is not None


def find_columns(row: Row, *columns: Collection[str]) -> list[int] | None:
    """The index of a different cell of `row` for each of `columns`, or None if one is missing.

    Each of `columns` lists the headers that it may have, as `noun` spells them, the best first.
    """
    nouns = [noun(cell) for cell in row.cells[:1000]]
    indices: list[int] = []
    for names in columns:
        matches = [i for name in names for i, header in enumerate(nouns) if header == name]
        unused = [i for i in matches if i not in indices]
        if not unused:
            return None
        indices.append(unused[0])
    return indices
