"""Failure domains. Each is one more element, in every subnetwork that has one of its nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import scipy

from subrel.model.sets import Array, Incidence


@dataclass(frozen=True, eq=False)
class Domains:
    """The failure domains of a network, such as its racks or power feeds.

    Attributes:
        names: The name of each domain.
        nodes: [domain, node]: 1 where the domain holds the node.
        kinds: The class of each domain.
        covered: Whether `domain_p` or `domain_rate` gives some domains their chance. Those form
            the last class.
    """

    names: Sequence[str]
    nodes: Incidence
    kinds: Array
    covered: bool

    def added_to(self, elements: Incidence) -> Incidence:
        """The matrix [subnetwork, element] of `elements`, with one more column for each domain."""
        subnetwork_nodes = elements[:, : self.nodes.shape[1]]  # the nodes come before any links
        touched = (subnetwork_nodes @ self.nodes.T).sign()
        joined = scipy.sparse.hstack([elements, touched], "csr")
        joined.sort_indices()
        return joined
