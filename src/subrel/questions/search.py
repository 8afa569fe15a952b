"""Which subnetworks a set of faults leaves intact."""

from __future__ import annotations

from collections.abc import Sequence

from subrel.model.errors import note
from subrel.model.results import Search
from subrel.networks.copies import Copies
from subrel.networks.topology import Link, Node

DEFAULT_LIMIT = 1_000_000


def search(
    copies: Copies, nodes: Sequence[Node], links: Sequence[Link] | None, at_least: int, limit: int
) -> Search:
    """The intact subnetworks. `links` is None where links cannot fail."""
    count, names = copies.intact(nodes, links, limit)
    if count > len(names):
        note(f"{len(names):,} of the {count:,} intact subnetworks are named; --limit sets how many")
    return Search(
        count=count,
        total=copies.count(True, links is not None),
        faulty_nodes=len(set(nodes)),
        faulty_links=len(set(links or ())),
        at_least=at_least,
        survives=count >= at_least,
        complete=count == len(names),
        subnetworks=names,
    )
