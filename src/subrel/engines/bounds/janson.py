"""Janson's argument, taken term by term.

Order the subnetworks, and let A_i say that the i-th is intact. By Harris's inequality, A_i given
that no earlier one is intact has chance at least P(A_i) prod_j (1 - P(A_j | A_i)), over the earlier
j that overlap it. So 1 - R is at most the product of one minus those chances.

Those earlier j are the *neighbours* of i. P(A_j | A_i) is the chance that the elements of j outside
i all work.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy
from flint import arb

from subrel.model.faults import LINK, NODE, Point
from subrel.model.sets import Array, SetSystem
from subrel.model.structure import WordStructure
from subrel.numeric.balls import ball

_MOST_GROUPS = 300  # to take one by one. A choice: more groups are bounded in so many runs
_SLACK = 1e-9  # covers the rounding of sums of up to 10^6 doubles of one sign
_LEAST_HAZARD = 1e-280  # near the end of the range of a double, rounding is no longer relative

NodesAndLinks = tuple[int, int]  # the size of a set of elements


class _EqualFactors(NamedTuple):
    """So many `subnetworks` that give one factor each, and the neighbours of one of them.

    `neighbours` counts those by the size of what they have outside the subnetwork.
    """

    subnetworks: int
    neighbours: dict[NodesAndLinks, Fraction]


@dataclass(frozen=True)
class ByGroups:
    """The bound for a family, without a list.

    A *group* is a set of positions that may be fixed together. Its subnetworks are disjoint and
    alike, so they all give the same factor.
    """

    subnetwork_size: NodesAndLinks
    factors: list[_EqualFactors]
    in_order: bool  # whether `factors` has one entry for each group, in the order of the groups

    @classmethod
    def build(cls, words: WordStructure) -> ByGroups:
        """Take the groups in order, or, where they are many, in a random order."""
        if words.group_count <= _MOST_GROUPS:
            return cls(words.subnetwork_sizes, _factors_in_order(words), in_order=True)
        return cls(words.subnetwork_sizes, _factors_in_random_order(words), in_order=False)

    def log_unreliability(self, point: Point, skip: int = 0) -> arb:
        """An upper bound on ln(1 - R), without the first `skip` entries of `factors`."""
        sizes = {self.subnetwork_size}
        sizes.update(outside for _, neighbours in self.factors for outside in neighbours)
        nodes_work = point.powers(NODE, (nodes for nodes, _ in sizes))
        links_work = point.powers(LINK, (links for _, links in sizes))
        works = {(nodes, links): nodes_work[nodes] * links_work[links] for nodes, links in sizes}
        log_fails = {size: (-chance).log1p() for size, chance in works.items()}
        total = arb(0)
        for subnetworks, neighbours in self.factors[skip:]:
            terms = (ball(count) * log_fails[outside] for outside, count in neighbours.items())
            no_neighbour_intact = sum(terms, arb(0)).exp()
            if no_neighbour_intact.is_finite():  # otherwise take the factor as 1, which is safe
                total += subnetworks * (-works[self.subnetwork_size] * no_neighbour_intact).log1p()
        return total


def _factors_in_order(words: WordStructure) -> list[_EqualFactors]:
    """For each group, the neighbours that one of its subnetworks has in the earlier groups."""
    nodes, links = words.subnetwork_sizes
    groups = list(words.groups())
    factors = []
    for index, group in enumerate(groups):
        counts: Counter[NodesAndLinks] = Counter()
        for earlier in groups[:index]:
            fixed = {*group, *earlier}  # the positions that the intersection fixes
            outside = (nodes - words.size(len(fixed)), links - words.links(fixed))
            counts[outside] += words.meeting(2 * words.m - len(fixed))
        neighbours = {outside: Fraction(count) for outside, count in counts.items()}
        factors.append(_EqualFactors(words.group_size, neighbours))
    return factors


def _factors_in_random_order(words: WordStructure) -> list[_EqualFactors]:
    """For each run of groups in a random order, the mean numbers of neighbours of its last group.

    The bound holds for every order, and by Jensen's inequality for the mean numbers of neighbours.
    Overstating their number, or what they share, only weakens it.
    """
    nodes, links = words.subnetwork_sizes
    total = words.group_count
    pairs_by_shared = words.group_pairs()
    # The first group has no neighbours, so it is a run of its own.
    run_ends = sorted({1, *(total * i // _MOST_GROUPS for i in range(_MOST_GROUPS + 1))})
    factors = []
    for start, stop in pairwise(run_ends):
        neighbours: dict[NodesAndLinks, Fraction] = {}
        for shared, pairs in pairs_by_shared.items():
            # A group shares so many positions with 2 pairs / total others, on average. Each of
            # those is among the stop - 1 earlier groups with the chance (stop - 1) / (total - 1).
            earlier_groups = Fraction(2 * pairs * (stop - 1), total * (total - 1))
            nodes_outside = nodes - words.size(2 * words.m - shared)
            outside = (nodes_outside, links * nodes_outside // nodes)
            count = earlier_groups * words.meeting(shared)
            neighbours[outside] = neighbours.get(outside, 0) + count
        factors.append(_EqualFactors(words.group_size * (stop - start), neighbours))
    return factors


class ByPairs:
    """The bound for a listed system, in doubles with slack for their rounding.

    The *size* of a set is three numbers here: its nodes, its links, and the hazard of its elements
    of all other classes. Its hazard is then the product with (node hazard, link hazard, 1), so one
    table of sizes serves a whole curve.

    Attributes:
        sizes: [subnetwork, 3] its size.
        outside: [row, 3] the sizes of what neighbours have outside their subnetworks.
        neighbours: [subnetwork, row of `outside`] how many such neighbours it has.
    """

    def __init__(self, system: SetSystem, point: Point) -> None:
        self._other_chances = point.chances[2:]  # the first two are those of nodes and links
        other_hazards = np.zeros(len(point.chances))
        for kind, chance in enumerate(self._other_chances, 2):
            if not chance.dead:
                other_hazards[kind] = chance.rough_hazard
        atom_sizes = [
            system.weights[:, [NODE]].toarray()[:, 0].astype(float),
            system.weights[:, [LINK]].toarray()[:, 0].astype(float),
            system.weights @ other_hazards,
        ]
        self.sizes = np.stack([system.members @ by_atom for by_atom in atom_sizes], axis=1)

        # Each pair has a subnetwork as its row, and a neighbour as its column.
        pairs = system.overlaps(np.ones(system.atoms, np.int32))
        outside = self.sizes[pairs.col]
        for column, by_atom in enumerate(atom_sizes):
            if by_atom.any() and pairs.nnz:
                outside[:, column] -= system.overlaps(by_atom).tocsr()[pairs.row, pairs.col]
        # The difference of two hazards is rounded. To understate it only weakens the bound.
        outside[:, 2] = np.maximum(outside[:, 2] - _SLACK * self.sizes[pairs.col, 2], 0)

        row_of_pair = np.arange(pairs.nnz)
        if all(chance.rough_hazard == 0 for chance in self._other_chances):
            # The sizes are then whole numbers and few are distinct, so keep each once.
            keys = outside[:, 0] * (self.sizes[:, 1].max() + 1) + outside[:, 1]
            _, first, row_of_pair = np.unique(keys, return_index=True, return_inverse=True)
            outside = outside[first]
        self.outside = outside
        self.neighbours = scipy.sparse.csr_array(
            (np.ones(pairs.nnz), (pairs.row, row_of_pair)), shape=(system.count, len(outside))
        )

    def serves(self, point: Point) -> bool:
        """Whether `point` differs from the first only in the chances of nodes and links."""
        return self._other_chances == point.chances[2:]

    def log_unreliability(self, point: Point) -> arb:
        """An upper bound on ln(1 - R)."""
        # An infinite hazard is capped, so that a count of 0 times it is still 0.
        node_and_link = [min(chance.rough_hazard, 1e200) for chance in point.chances[:2]]
        unit_hazards = np.array([*node_and_link, 1.0])
        with np.errstate(divide="ignore"):
            outside_hazards = self.outside @ unit_hazards
            outside_hazards = np.where(outside_hazards < _LEAST_HAZARD, 0, outside_hazards)
            log_no_neighbour_intact = self.neighbours @ _log_complement(outside_hazards)
        # For each i, at least -ln of the chance of A_i given that no earlier subnetwork is intact.
        hazards = self.sizes @ unit_hazards - log_no_neighbour_intact
        hazards = hazards * (1 + _SLACK) + _LEAST_HAZARD
        least = float(hazards.min())
        if least > 30:  # with x = e^-h, ln(1 - x) <= -x is as good as equal, and x may underflow
            return -(-arb(least)).exp() * float(np.exp(least - hazards).sum() * (1 - _SLACK))
        return arb(float(_log_complement(hazards).sum() * (1 - _SLACK)))


def _log_complement(hazards: Array) -> Array:
    """ln(1 - exp(-h)) for each hazard h. Each form is accurate on its side of ln 2, about 0.7."""
    for_small = np.log(-np.expm1(-np.minimum(hazards, 0.7)))
    for_large = np.log1p(-np.exp(-np.maximum(hazards, 0.7)))
    return np.where(hazards < 0.7, for_small, for_large)
