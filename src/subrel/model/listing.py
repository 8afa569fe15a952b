"""What the model needs from a network's subnetworks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from subrel.errors import TooLargeError
from subrel.model.boxes import Boxes
from subrel.model.sets import Incidence
from subrel.model.structure import WordStructure


class Listing(Protocol):
    """Subnetworks that can be listed, and that may declare a structure to spare engines that."""

    @property
    def structure(self) -> WordStructure | None: ...

    @property
    def boxes(self) -> Boxes | None: ...

    @property
    def node_count(self) -> int: ...

    def count(self, nodes: bool, links: bool) -> int:
        """The number of subnetworks, as told apart by their `nodes`, their `links` or both."""

    def memberships(self, links: bool) -> int:
        """The predicted number of ones in `elements`. Raises `TooLargeError` beyond the limits."""

    def elements(self, nodes: bool, links: bool) -> Incidence:
        """The matrix [subnetwork, element], with ``count(nodes, links)`` rows.

        Its columns are all nodes of the network, followed by the links if `links`.
        """


@dataclass(frozen=True)
class Unlisted:
    """A structure with no network behind it, such as some of another structure's positions."""

    structure: WordStructure
    boxes = None

    @property
    def node_count(self) -> int:
        return self.structure.nodes

    def count(self, nodes: bool, links: bool) -> int:
        return self.structure.count

    def memberships(self, links: bool) -> int:
        raise TooLargeError("a bare structure cannot be listed")

    def elements(self, nodes: bool, links: bool) -> Incidence:
        raise TooLargeError("a bare structure cannot be listed")
