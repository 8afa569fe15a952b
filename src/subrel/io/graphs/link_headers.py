"""Headers that mark the two sides of a link, as source,target and Device A,Device B do."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence

from subrel.io.tables.headers import noun, vocabulary, words

# The two sides of a link, as headers mark them, the most telling first
_SIDES = [
    (vocabulary(first), vocabulary(second))
    for first, second in (
        ("source src from origin", "target tgt dst destination dest to sink"),
        ("1", "2"),
        ("a", "b z"),
        ("start tail first left local parent ego", "end head second right remote child alter"),
        ("u i row", "v j column col"),
    )
]
_NODE = re.compile(
    "(?:node|vertex|device|host|server|switch|router|site|city|station|qubit|endpoint|end|side|id|name"
    "|label|system)*"
)
_PARTNERS = vocabulary("peer switch uplink parent neighbor neighbour connectedto")
_DEVICE = re.compile(
    "(?:node|vertex|device|host|server|switch|router|machine|system|sys|qubit)(?:name|id|label)?"
)
# Any of the first may stand beside any of the second, as in src,node2.
_FIRST_ENDS = vocabulary("source src from node1 nodea sourceid sourcenode fromnode start tail")
_SECOND_ENDS = vocabulary(
    "target dst dest destination to node2 nodeb targetid targetnode tonode end head"
)
_NOT_A_NODE = re.compile("port|int|^if|time|date|lat|lon|rack|slot|type|weight|^[xyz]$|^$")


def _stem(word: str, marks: Sequence[str]) -> str | None:
    """What is left of a header without the mark of its side."""
    stems = [word.replace(mark, "", 1) for mark in marks if mark in word]
    stems += [word.removesuffix(mark) for mark in marks if word.endswith(mark)]
    edged = any(word.startswith(mark) or word.endswith(mark) for mark in marks if len(mark) > 2)
    return next((stem for stem in stems if _NODE.fullmatch(stem)), stems[0] if edged else None)


def _marked_pairs(keys: Sequence[str]) -> Iterator[tuple[tuple[int, ...], int, int]]:
    """Pairs of headers that name the two sides of a link, each after its rank."""
    for rank, (first, second) in enumerate(_SIDES):
        ones, others = (
            [(i, stem) for i, word in enumerate(keys) if (stem := _stem(word, marks)) is not None]
            for marks in (first, second)
        )
        for (i, one), (j, other) in itertools.product(ones, others):
            is_known = bool(_NODE.fullmatch(one) and _NODE.fullmatch(other))
            if first[0] in "1a":  # but a third of its kind makes them a series
                is_series = f"{one}3" in keys or f"{one}c" in keys
                is_pair = is_known and one == other != "" and not is_series
            else:
                is_pair = is_known or (one == other and not _NOT_A_NODE.search(one))
            if is_pair and i != j and not (keys[i] == "start" and "node" in keys):
                yield (not is_known, rank, len(one + other)), i, j
    for (i, one), (j, other) in itertools.permutations(enumerate(keys), 2):
        is_partner = other in (f"peer{one}", f"remote{one}", *_PARTNERS) and other != one
        if is_partner and one not in ("", "id", "name", "label") and _NODE.fullmatch(one):
            yield (False, len(_SIDES), i), i, j
        if one in _FIRST_ENDS and other in _SECOND_ENDS and "node" not in keys:
            yield (True, len(_SIDES), i), i, j


def end_columns(cells: Sequence[str]) -> tuple[int, int] | None:
    """The two columns that a header names as a link's ends.

    >>> end_columns(["StartDevice", "StartPort", "EndDevice", "EndPort"])
    (0, 2)
    """
    best = min(_marked_pairs([noun(cell) for cell in cells[:100]]), default=None)
    return (best[1], best[2]) if best else None


def side_columns(cells: Sequence[str], ends: tuple[int, int]) -> list[dict[str, int]]:
    """For each side of a link, its columns by what their headers say after the mark of the side.

    >>> side_columns(["a_rack", "a_name", "b_rack", "b_name", "cable"], (1, 3))
    [{'rack': 0, 'name': 1}, {'rack': 2, 'name': 3}]
    """
    header_words = [words(cell) for cell in cells[:100]]
    sides = []
    for end, other_end in (ends, ends[::-1]):
        mark = next((word for word in header_words[end] if word not in header_words[other_end]), "")
        columns: dict[str, int] = {}
        for column, header in enumerate(header_words):
            if mark in header:
                stem = "".join(word for word in header if word not in (mark, "side"))
                columns.setdefault(stem, column)
        sides.append(columns)
    return sides


def names_device(stem: str) -> bool:
    """Whether a header, without the mark of its side, can mean only the node itself."""
    return bool(_DEVICE.fullmatch(stem))
