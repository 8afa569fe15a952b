"""Failure domains. Each is one more element, in every subnetwork that has one of its nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import scipy

from subrel.model.sets import Array, Incidence


@dataclass(frozen=True, eq=False)
class Domains:
    """For each domain: its name, its nodes, and its class.

    `covered` says whether the last class is that of `--domain-p` or `--domain-rate`.
    """

    names: Sequence[str]
    nodes: Incidence
    kinds: Array
    covered: bool

    def added_to(self, elements: Incidence) -> Incidence:
        """The subnetworks' `elements`, which begin with the nodes, followed by their domains."""
        touched = (elements[:, : self.nodes.shape[1]] @ self.nodes.T).sign()
        joined = scipy.sparse.hstack([elements, touched], "csr")
        joined.sort_indices()
        return joined
