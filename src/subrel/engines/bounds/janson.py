"""Janson's argument, taken term by term.

Order the subnetworks, and let A_i say that the i-th is intact. By Harris's inequality, A_i given
that no earlier one is intact has chance at least P(A_i) prod_j (1 - P(A_j | A_i)), over the earlier
j that overlap it. So 1 - R is at most the product of one minus those chances.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np
import scipy
from flint import arb

from subrel.model.faults import LINK, NODE, Point
from subrel.model.sets import Array, SetSystem
from subrel.model.structure import WordStructure
from subrel.numeric.balls import ball

_MOST_GROUPS = 300
_SLACK = 1e-9  # covers the rounding of sums of up to 10^6 doubles of one sign


@dataclass(frozen=True)
class ByGroups:
    """The bound from a structure.

    Each step is a number of subnetworks, with their earlier neighbours counted by the nodes and
    links that those have outside the subnetwork.
    """

    sizes: tuple[int, int]
    steps: list[tuple[int, dict[tuple[int, int], Fraction]]]
    in_order: bool  # whether the steps are the groups, in their own order

    @classmethod
    def build(cls, words: WordStructure) -> ByGroups:
        """Take the groups in order, or, where they are many, in a random order.

        The bound holds for every order, and by Jensen's inequality for the mean numbers of earlier
        neighbours. Overstating what a neighbour shares only weakens it.
        """
        nodes, links = words.subnetwork_sizes
        steps: list[tuple[int, dict[tuple[int, int], Fraction]]] = []
        if words.group_count <= _MOST_GROUPS or words.listed_groups is not None:
            groups = list(words.groups())
            for index, group in enumerate(groups):
                near: Counter[tuple[int, int]] = Counter()
                for fixed in ({*group, *other} for other in groups[:index]):
                    outside = (nodes - words.size(len(fixed)), links - words.links(fixed))
                    near[outside] += words.meeting(2 * words.m - len(fixed))
                steps.append((words.group_size, {k: Fraction(n) for k, n in near.items()}))
            return cls((nodes, links), steps, True)
        total, pairs = words.group_count, words.group_pairs()
        cuts = sorted({1, *(total * i // _MOST_GROUPS for i in range(_MOST_GROUPS + 1))})
        for start, stop in pairwise(cuts):
            means: dict[tuple[int, int], Fraction] = {}
            for shared, count in pairs.items():
                left = nodes - words.size(2 * words.m - shared)
                share = Fraction(2 * count * (stop - 1), total * (total - 1))
                key = (left, links * left // nodes)
                means[key] = means.get(key, 0) + share * words.meeting(shared)
            steps.append((words.group_size * (stop - start), means))
        return cls((nodes, links), steps, False)

    def log_unreliability(self, point: Point, skip: int = 0) -> arb:
        """ln of the bound, without the factors of the first `skip` steps."""
        compositions = {self.sizes, *(outside for _, near in self.steps for outside in near)}
        by_nodes = point.powers(NODE, (nodes for nodes, _ in compositions))
        by_links = point.powers(LINK, (links for _, links in compositions))
        chances = {(a, b): by_nodes[a] * by_links[b] for a, b in compositions}
        logs = {composition: (-chance).log1p() for composition, chance in chances.items()}
        total = arb(0)
        for count, near in self.steps[skip:]:
            alone = sum(
                (ball(n) * logs[composition] for composition, n in near.items()), arb(0)
            ).exp()
            if alone.is_finite():
                total += count * (-chances[self.sizes] * alone).log1p()
        return total


class ByPairs:
    """The bound from an explicit system, in doubles with slack for their rounding.

    Every hazard is a sum of three parts: nodes, links, and the nodes with a value of their own.
    """

    def __init__(self, system: SetSystem, point: Point) -> None:
        self.chances = point.chances[2:]  # it serves the points that have these
        own = np.array([0, 0, *(c.rough_hazard * (not c.dead) for c in point.chances[2:])])
        parts = [
            system.weights[:, [NODE]].toarray()[:, 0].astype(float),
            system.weights[:, [LINK]].toarray()[:, 0].astype(float),
            system.weights @ np.nan_to_num(own),
        ]
        self.sizes = np.stack([system.members @ part for part in parts], axis=1)
        pairs = system.overlaps(np.ones(system.atoms, np.int32))
        outside = self.sizes[pairs.col]
        for column, part in enumerate(parts):
            if part.any() and pairs.nnz:
                outside[:, column] -= system.overlaps(part).tocsr()[pairs.row, pairs.col]
        outside[:, 2] = np.maximum(outside[:, 2] - _SLACK * self.sizes[pairs.col, 2], 0)
        composition = np.arange(pairs.nnz)
        if not own.any():  # few distinct rows: count them rather than keep one a pair
            keys = outside[:, 0] * (self.sizes[:, 1].max() + 1) + outside[:, 1]
            _, first, composition = np.unique(keys, return_index=True, return_inverse=True)
            outside = outside[first]
        self.outside = outside
        self.near = scipy.sparse.csr_array(
            (np.ones(pairs.nnz), (pairs.row, composition)), shape=(system.count, len(outside))
        )

    def log_unreliability(self, point: Point) -> arb:
        """An upper bound on ln(1 - R)."""
        rates = np.array([*(min(c.rough_hazard, 1e200) for c in point.chances[:2]), 1.0])
        with np.errstate(divide="ignore"):
            rest = self.outside @ rates
            crowding = self.near @ _log_complement(np.where(rest < 1e-280, 0, rest))
        hazards = (self.sizes @ rates - crowding) * (1 + _SLACK) + 1e-280
        least = float(hazards.min())
        if least > 30:  # here ln(1 - x) <= -x is as good as equal, and x may underflow
            return -(-arb(least)).exp() * float(np.exp(least - hazards).sum() * (1 - _SLACK))
        return arb(float(_log_complement(hazards).sum() * (1 - _SLACK)))


def _log_complement(hazards: Array) -> Array:
    """ln(1 - exp(-h)), accurate for small and large h."""
    small = np.log(-np.expm1(-np.minimum(hazards, 0.7)))
    return np.where(hazards < 0.7, small, np.log1p(-np.exp(-np.maximum(hazards, 0.7))))
