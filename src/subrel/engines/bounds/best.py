"""The best of all the bounds that apply."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain

from flint import arb

from subrel.engines.bounds import covers, janson, moments
from subrel.engines.bounds import rows as parts
from subrel.engines.bounds.moments import SidedBound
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


def bits_for(case: Case, point: Point) -> int:
    """A precision at which 1 - p^e keeps its digits for every exponent of the case."""
    small = (c.rate * c.time or (1 - c.value) for c in point.chances if not c.sure)
    lost = max((x.denominator.bit_length() - x.numerator.bit_length() for x in small), default=0)
    return 384 + 2 * case.node_count.bit_length() + 8 * max(lost, 0)


@dataclass
class Bounds(ABC):
    """Bounds for one case. More ingredients never hurt, and a subclass uses those that it can.

    `sums` holds S_1, S_2, ... and `rows` the solutions of `useful_parts`, as far as known.
    """

    case: Case
    at_least: int = 1
    sums: Sequence[Polynomial] = ()
    rows: parts.Rows = ()
    pair_steps: float = 3e8  # the most work to spend on finding overlapping pairs

    @classmethod
    def offers(cls, query: Query) -> Iterator[Plan[Bounds]]:
        """These bounds, which cost nothing until they are given ingredients."""
        yield Plan("inequalities", 0, partial(cls, query.case, query.at_least))

    def at(self, point: Point) -> Interval:
        """The tightest interval, whose ends name their sources."""
        interval = UNIT_INTERVAL
        with precision(bits_for(self.case, point)):
            for side, end in self.candidates(point):
                interval = interval.with_lower(end) if side < 0 else interval.with_upper(end)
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
        """Subnetworks are intact together no less often than if they were independent."""
        logs = (count * (-chances[sizes]).log1p() for sizes, count in self.case.sizes.items())
        return 1, _end(sum(logs, arb(0)), "harris")

    def _packing(self, point: Point, chances: dict[Composition, arb]) -> Iterator[SidedBound]:
        """Disjoint subnetworks fail independently, or under a fault count negatively associated."""
        packing = self.case.packing
        if self.at_least == 1:
            logarithm = sum((n * (-chances[s]).log1p() for s, n in packing.items()), arb(0))
            yield -1, _end(logarithm, "packing")
            return
        count, least = packing.total(), min(chances[sizes].lower() for sizes in packing)
        if point.fault_count is None and self.at_least <= count <= 10**6:
            yield -1, Bound(*binomial_tails(count, self.at_least, -least.log()), "packing")
        elif count * least > self.at_least - 1 and least < 1:
            # Chernoff's bound, which holds under negative association too.
            share = arb(self.at_least - 1) / count
            rest = 1 - share
            divergence = share * (share / least).log() + rest * (rest / (1 - least)).log()
            yield -1, _end(-count * divergence, "packing")


class JobBounds(Bounds):
    """J jobs side by side need enough intact subnetworks, and enough working nodes."""

    def _for_rule(self, point: Point, chances: dict[Composition, arb]) -> Iterator[SidedBound]:
        case = self.case
        subnetworks = self.at_least * case.rule.subnetworks_per_job
        yield 1, Bound.of(case.expected_intact(point) / subnetworks, "markov")
        nodes = subnetworks * min(dict(sizes).get(NODE, 0) for sizes in case.sizes)
        if point.fault_count is not None:
            if nodes > case.node_count - point.fault_count:
                yield 1, Bound.of(arb(0), "volume")
            return
        total = case.totals[NODE]
        if 0 < nodes <= total <= 10**7:
            yield 1, Bound(*binomial_tails(total, nodes, point.chances[NODE].hazard()), "volume")
        yield self._harris(chances)


class CountingBounds(Bounds):
    """Bounds on the number of intact subnetworks, from its moments and from their overlaps."""

    _by_pairs: janson.ByPairs | None = None

    def useful_parts(self) -> Iterable[WordStructure]:
        words = self.case.node_structure
        return () if words is None else parts.row_structures(words)

    def _for_rule(self, point: Point, chances: dict[Composition, arb]) -> Iterator[SidedBound]:
        sums = [self.case.expected_intact(point), *(s.at(point) for s in self.sums[1:])]
        yield from moments.bonferroni(sums, self.at_least)
        if len(sums) == self.case.count:
            *_, (side, exact) = moments.bonferroni(sums, self.at_least)
            yield -side, exact
        yield from moments.counting(sums, self.at_least, self.case.count)
        for_one = chain(
            self._products(point, chances) if point.fault_count is None else (),
            moments.optimal(sums, self.case.count) if 1 < len(sums) < self.case.count else (),
            self._from_rows(point),
        )
        # What bounds "at least one" from above bounds "at least J" too.
        yield from (bound for bound in for_one if self.at_least == 1 or bound[0] > 0)

    def _products(self, point: Point, chances: dict[Composition, arb]) -> Iterator[SidedBound]:
        case = self.case
        yield self._harris(chances)
        for name, floor in covers.unreliability_floors(case, point):
            yield 1, Bound(1 - floor, floor, name)
        if self._by_groups is not None:
            yield -1, _end(self._by_groups.log_unreliability(point), "janson")
        elif self.at_least == 1 and case.pairs_within(self.pair_steps):
            if self._by_pairs is None or self._by_pairs.chances != point.chances[2:]:
                self._by_pairs = janson.ByPairs(case.system, point)
            yield -1, _end(self._by_pairs.log_unreliability(point), "janson")

    def _from_rows(self, point: Point) -> Iterator[SidedBound]:
        words, by_groups = self.case.structure, self._by_groups
        if not self.rows or words is None or by_groups is None:
            return
        values = [solve(point) for solve in self.rows]
        if words.m == 1:
            yield from parts.moments_of_rows(words, values)
        if point.fault_count is None:
            logs = parts.log_unreliabilities(words, values)
            yield 1, _end(parts.harris_on_parts(words, logs), "harris-on-parts")
            rest = by_groups.log_unreliability(point, skip=len(values)) if by_groups.in_order else 0
            yield -1, _end(logs[-1] + rest, "janson-on-parts")

    @cached_property
    def _by_groups(self) -> janson.ByGroups | None:
        words = self.case.structure
        return None if words is None else janson.ByGroups.build(words)


def _end(log_unreliability: arb, source: str) -> Bound:
    return Bound(*from_log_unreliability(log_unreliability), source)
