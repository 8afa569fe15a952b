"""Headers that mark the two sides of a link, as source,target and Device A,Device B do.

Such a header is a *mark* of its side, and a *stem*: src_host has the mark src and the stem host.
Headers are compared as `headers.noun` spells them, in lower case and without punctuation.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from subrel.io.tables.headers import noun, vocabulary, words

_MOST_HEADERS = 100  # that are compared; a choice, since the work grows with the square

# The marks of the first side and of the second, the most telling first
_MARKS = [
    (vocabulary(first), vocabulary(second))
    for first, second in (
        ("source src from origin", "target tgt dst destination dest to sink"),
        ("1", "2"),
        ("a", "b z"),
        ("start tail first left local parent ego", "end head second right remote child alter"),
        ("u i row", "v j column col"),
    )
]
# A stem that could name a node, as that of SourceNodeId does, and the empty one of a bare "source"
_NODE_STEM = re.compile(
    "(?:node|vertex|device|host|server|switch|router|site|city|station|qubit|endpoint|end|side|id"
    "|name|label|system)*"
)
# A stem that can name nothing but the node, as that of a_hostname
_DEVICE_STEM = re.compile(
    "(?:node|vertex|device|host|server|switch|router|machine|system|sys|qubit)(?:name|id|label)?"
)
# A stem that names no node although both sides have it, as in src_port,dst_port
_DETAIL_STEM = re.compile("port|int|^if|time|date|lat|lon|rack|slot|type|weight|^[xyz]$|^$")
# What a node is linked to, as in host,switch
_PARTNERS = vocabulary("peer switch uplink parent neighbor neighbour connectedto")
# Any of the first may stand beside any of the second, as in src,node2.
_FIRST_ENDS = vocabulary("source src from node1 nodea sourceid sourcenode fromnode start tail")
_SECOND_ENDS = vocabulary(
    "target dst dest destination to node2 nodeb targetid targetnode tonode end head"
)


class _Candidate(NamedTuple):
    """Two columns that could be the ends. The least candidate, compared as a tuple, is the best."""

    is_vague: bool  # whether a stem is unknown, or the marks do not belong together
    mark_rank: int  # the index in `_MARKS`, or one more for headers without such marks
    tie_break: int  # the length of both stems, or without marks, the first column
    columns: tuple[int, int]


def _stem(header: str, marks: Sequence[str]) -> str | None:
    """What is left of a header without one of `marks`. None if it is not marked.

    A mark counts anywhere if it leaves a known stem. Otherwise the header must begin or end with a
    mark of three letters or more, since "a" and "to" are in too many words.
    """
    stems = [header.replace(mark, "", 1) for mark in marks if mark in header]
    stems += [header.removesuffix(mark) for mark in marks if header.endswith(mark)]
    for stem in stems:
        if _NODE_STEM.fullmatch(stem):
            return stem
    long_marks = tuple(mark for mark in marks if len(mark) > 2)
    if header.startswith(long_marks) or header.endswith(long_marks):
        return stems[0]
    return None


def _marked_columns(nouns: Sequence[str], marks: Sequence[str]) -> list[tuple[int, str]]:
    """The index and the stem of each header that has one of `marks`."""
    stems = (_stem(header, marks) for header in nouns)
    return [(column, stem) for column, stem in enumerate(stems) if stem is not None]


def _marked_pairs(nouns: Sequence[str]) -> Iterator[_Candidate]:
    """The pairs of headers with marks that belong together, as src_host,dst_host."""
    for rank, (first_marks, second_marks) in enumerate(_MARKS):
        first_side = _marked_columns(nouns, first_marks)
        second_side = _marked_columns(nouns, second_marks)
        for (i, stem), (j, other_stem) in itertools.product(first_side, second_side):
            is_span_of_time = nouns[i] == "start" and "node" in nouns  # as in node,start,end
            if i == j or is_span_of_time:
                continue
            are_nodes = bool(_NODE_STEM.fullmatch(stem) and _NODE_STEM.fullmatch(other_stem))
            if first_marks[0] in ("1", "a"):
                # host1,host2 is a link, but host1,host2,host3 is a series, and a,b may be nodes.
                is_series = f"{stem}3" in nouns or f"{stem}c" in nouns
                is_pair = are_nodes and stem == other_stem != "" and not is_series
            else:
                is_pair = are_nodes or (stem == other_stem and not _DETAIL_STEM.search(stem))
            if is_pair:
                yield _Candidate(not are_nodes, rank, len(stem + other_stem), (i, j))


def _other_pairs(nouns: Sequence[str]) -> Iterator[_Candidate]:
    """The pairs of headers such as host,peer_host, host,switch and src,node2."""
    for (i, one), (j, other) in itertools.permutations(enumerate(nouns), 2):
        is_partner = other in (f"peer{one}", f"remote{one}", *_PARTNERS) and other != one
        if is_partner and one not in ("", "id", "name", "label") and _NODE_STEM.fullmatch(one):
            yield _Candidate(False, len(_MARKS), i, (i, j))
        if one in _FIRST_ENDS and other in _SECOND_ENDS and "node" not in nouns:
            yield _Candidate(True, len(_MARKS), i, (i, j))


def end_columns(cells: Sequence[str]) -> tuple[int, int] | None:
    """The two columns that a header names as a link's ends.

    >>> end_columns(["StartDevice", "StartPort", "EndDevice", "EndPort"])
    (0, 2)
    """
    nouns = [noun(cell) for cell in cells[:_MOST_HEADERS]]
    candidates = [*_marked_pairs(nouns), *_other_pairs(nouns)]
    return min(candidates).columns if candidates else None


def side_columns(cells: Sequence[str], ends: tuple[int, int]) -> list[dict[str, int]]:
    """For each side of a link, its columns by their stems. `ends` are the columns of the ends.

    >>> side_columns(["a_rack", "a_name", "b_rack", "b_name", "cable"], (1, 3))
    [{'rack': 0, 'name': 1}, {'rack': 2, 'name': 3}]
    """
    header_words = [words(cell) for cell in cells[:_MOST_HEADERS]]
    sides = []
    for end, other_end in (ends, ends[::-1]):
        # The mark is the first word by which the headers of the two ends differ.
        mark = next((word for word in header_words[end] if word not in header_words[other_end]), "")
        columns: dict[str, int] = {}
        for column, header in enumerate(header_words):
            if mark in header:
                stem = "".join(word for word in header if word not in (mark, "side"))
                columns.setdefault(stem, column)
        sides.append(columns)
    return sides


def names_device(stem: str) -> bool:
    """Whether the stem of a header can mean only the node itself."""
    return bool(_DEVICE_STEM.fullmatch(stem))
