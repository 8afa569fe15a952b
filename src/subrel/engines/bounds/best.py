"""The best of the closed inequalities for R, the chance that at least J jobs fit.

Each inequality gives a lower or an upper bound at a point, and the tightest on each side is kept.
`moments`, `janson`, `covers` and `rows` have most of them. Harris's inequality (1960) and the bound
from disjoint subnetworks are here. docs/bounds.md lists all by the names that results show.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from flint import arb

from subrel.engines.bounds import covers, janson, moments, rows
from subrel.engines.bounds.moments import SidedBound
from subrel.engines.bounds.quadrature import BoundSide
from subrel.engines.bounds.rows import RowSolutions
from subrel.engines.plan import Plan
from subrel.engines.query import Query
from subrel.model.case import Case
from subrel.model.faults import NODE, Point
from subrel.model.layouts import Composition
from subrel.model.polynomial import Polynomial
from subrel.model.structure import WordStructure
from subrel.numeric.balls import binomial_tails, from_log_unreliability
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.precision import precision

# Limits on the trials of a binomial distribution whose tails are computed. They are choices that
# keep these bounds quick.
_LARGEST_PACKING = 10**6
_MOST_NODES = 10**7


def bits_for(case: Case, point: Point) -> int:
    """A precision at which 1 - p^e keeps its digits for every exponent e of the case."""
    zero_bits = 0  # the most by which a chance to fail begins, after the binary point
    for chance in point.chances:
        if chance.sure:
            continue
        roughly_fails = chance.rate * chance.time
        if not roughly_fails:
            roughly_fails = 1 - chance.value
        bits = roughly_fails.denominator.bit_length() - roughly_fails.numerator.bit_length()
        zero_bits = max(zero_bits, bits)
    # The margins are a choice. Too few bits would widen the balls, and make no bound wrong.
    return 384 + 2 * case.node_count.bit_length() + 8 * zero_bits


@dataclass
class Bounds(ABC):
    """Bounds for one case. A caller may add ingredients, and a subclass uses those that it can.

    `sums` holds S_1, S_2, ... of inclusion-exclusion, and `rows` the exact solutions of
    `useful_parts`, each as far as they have been computed. In the methods, `chances` gives the
    chance that a subnetwork is intact, by its composition.
    """

    case: Case
    at_least: int = 1
    sums: Sequence[Polynomial] = ()
    rows: RowSolutions = ()
    pair_steps: float = 3e8  # the most work to spend on finding overlapping pairs

    @classmethod
    def offers(cls, query: Query) -> Iterator[Plan[Bounds]]:
        """These bounds, which cost nothing until they are given ingredients."""
        yield Plan("inequalities", 0, partial(cls, query.case, query.at_least))

    def at(self, point: Point) -> Interval:
        """The tightest interval, whose ends name their sources."""
        interval = UNIT_INTERVAL
        with precision(bits_for(self.case, point)):
            for side, bound in self.candidates(point):
                if side == BoundSide.LOWER:
                    interval = interval.with_lower(bound)
                else:
                    interval = interval.with_upper(bound)
        return interval

    def candidates(self, point: Point) -> Iterator[SidedBound]:
        """Every bound, at the current precision."""
        chances = dict(zip(self.case.sizes, self.case.chances(point), strict=True))
        if self.case.packing:
            yield from self._packing(point, chances)
        yield from self._for_rule(point, chances)

    def useful_parts(self) -> Iterable[WordStructure]:
        """Ever larger parts of a family whose exact values would tighten these bounds."""
        return ()

    @abstractmethod
    def _for_rule(self, point: Point, chances: dict[Composition, arb]) -> Iterator[SidedBound]:
        """The bounds that hold only under the rules that the subclass serves."""

    def _harris(self, chances: dict[Composition, arb]) -> SidedBound:
        """An upper bound: all subnetworks fail no less often than if they were independent."""
        return BoundSide.UPPER, _bound_from_log(_log_all_fail(self.case.sizes, chances), "harris")

    def _packing(self, point: Point, chances: dict[Composition, arb]) -> Iterator[SidedBound]:
        """A lower bound from the case's packing: subnetworks that share no element.

        They fail independently. Under a fault count their failures are negatively associated.
        """
        packing = self.case.packing
        if self.at_least == 1:
            yield BoundSide.LOWER, _bound_from_log(_log_all_fail(packing, chances), "packing")
            return
        # For J > 1, take each of them to be as weak as the weakest.
        count = packing.total()
        weakest = min(chances[composition].lower() for composition in packing)
        if point.fault_count is None and self.at_least <= count <= _LARGEST_PACKING:
            tails = binomial_tails(count, self.at_least, -weakest.log())
            yield BoundSide.LOWER, Bound(*tails, "packing")
        elif count * weakest > self.at_least - 1 and weakest < 1:
            # Chernoff's bound, which holds under negative association too.
            share = arb(self.at_least - 1) / count
            rest = 1 - share
            divergence = share * (share / weakest).log() + rest * (rest / (1 - weakest)).log()
            yield BoundSide.LOWER, _bound_from_log(-count * divergence, "packing")


class JobBounds(Bounds):
    """J jobs side by side need enough intact subnetworks, and enough working nodes."""

    def _for_rule(self, point: Point, chances: dict[Composition, arb]) -> Iterator[SidedBound]:
        case = self.case
        subnetworks_needed = self.at_least * case.rule.subnetworks_per_job
        yield BoundSide.UPPER, Bound.of(case.expected_intact(point) / subnetworks_needed, "markov")
        fewest_nodes = min(dict(composition).get(NODE, 0) for composition in case.sizes)
        nodes_needed = subnetworks_needed * fewest_nodes
        if point.fault_count is not None:
            if nodes_needed > case.node_count - point.fault_count:
                yield BoundSide.UPPER, Bound.of(arb(0), "volume")
            return
        nodes = case.totals[NODE]
        if 0 < nodes_needed <= nodes <= _MOST_NODES:
            tails = binomial_tails(nodes, nodes_needed, point.chances[NODE].hazard())
            yield BoundSide.UPPER, Bound(*tails, "volume")
        yield self._harris(chances)


class CountingBounds(Bounds):
    """Bounds on the number of intact subnetworks, from its moments and from their overlaps."""

    _janson_by_pairs: janson.ByPairs | None = None

    def useful_parts(self) -> Iterable[WordStructure]:
        words = self.case.node_structure
        return () if words is None else rows.row_structures(words)

    def _for_rule(self, point: Point, chances: dict[Composition, arb]) -> Iterator[SidedBound]:
        count = self.case.count
        sums = [self.case.expected_intact(point)]
        sums += [polynomial.at(point) for polynomial in self.sums[1:]]
        yield from moments.bonferroni(sums, self.at_least)
        if len(sums) == count:  # the whole series is exact, so it bounds R from both sides
            *_, (side, exact) = moments.bonferroni(sums, self.at_least)
            yield BoundSide(-side), exact
        yield from moments.markov_and_cantelli(sums, self.at_least, count)
        for side, bound in self._for_one_subnetwork(point, chances, sums):
            # What bounds "at least one" from above bounds "at least J" too.
            if self.at_least == 1 or side == BoundSide.UPPER:
                yield side, bound

    def _for_one_subnetwork(
        self, point: Point, chances: dict[Composition, arb], sums: list[arb]
    ) -> Iterator[SidedBound]:
        """Bounds on the chance that at least one subnetwork is intact."""
        if point.fault_count is None:
            yield from self._for_independent_faults(point, chances)
        if 1 < len(sums) < self.case.count:
            yield from moments.optimal(sums, self.case.count)
        yield from self._from_rows(point)

    def _for_independent_faults(
        self, point: Point, chances: dict[Composition, arb]
    ) -> Iterator[SidedBound]:
        """Harris's and Janson's bounds for J = 1, and those from `covers`."""
        case = self.case
        yield self._harris(chances)
        for name, floor in covers.unreliability_floors(case, point):
            yield BoundSide.UPPER, Bound(1 - floor, floor, name)
        if self._janson_by_groups is not None:
            logarithm = self._janson_by_groups.log_unreliability(point)
            yield BoundSide.LOWER, _bound_from_log(logarithm, "janson")
        elif self.at_least == 1 and case.pairs_within(self.pair_steps):
            if self._janson_by_pairs is None or not self._janson_by_pairs.serves(point):
                self._janson_by_pairs = janson.ByPairs(case.system, point)
            logarithm = self._janson_by_pairs.log_unreliability(point)
            yield BoundSide.LOWER, _bound_from_log(logarithm, "janson")

    def _from_rows(self, point: Point) -> Iterator[SidedBound]:
        """Bounds for J = 1 from the parts of a family that are solved exactly."""
        words = self.case.structure
        by_groups = self._janson_by_groups
        if not self.rows or words is None or by_groups is None:
            return
        exact = [solution(point) for solution in self.rows]
        if words.m == 1:
            yield from rows.moments_of_rows(words, exact)
        if point.fault_count is not None:
            return
        logarithms = rows.log_unreliabilities(words, exact)
        log_lower = rows.harris_on_parts(words, logarithms)
        yield BoundSide.UPPER, _bound_from_log(log_lower, "harris-on-parts")
        # The first groups are exact, and each later one gives its factor of Janson's product.
        log_rest = by_groups.log_unreliability(point, skip=len(exact)) if by_groups.in_order else 0
        yield BoundSide.LOWER, _bound_from_log(logarithms[-1] + log_rest, "janson-on-parts")

    @cached_property
    def _janson_by_groups(self) -> janson.ByGroups | None:
        words = self.case.structure
        return None if words is None else janson.ByGroups.build(words)


def _log_all_fail(counts: Mapping[Composition, int], chances: dict[Composition, arb]) -> arb:
    """ln of the chance that none is intact, of so many independent subnetworks by composition."""
    logarithms = (count * (-chances[composition]).log1p() for composition, count in counts.items())
    return sum(logarithms, arb(0))


def _bound_from_log(log_unreliability: arb, source: str) -> Bound:
    return Bound(*from_log_unreliability(log_unreliability), source)
