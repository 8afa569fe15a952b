"""The strike sampler, which never builds the graph.

Strike random elements, with replacement, until fewer than J subnetworks are left. Faults arrive
as a Poisson process of rate H, the total hazard, so a trial that takes j strikes lives for a
Gamma(j) time over H, and j / H on average. For a fixed number of faults, repeats are not counted.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from operator import mul

import numpy as np

from subrel.engines.sampling import source
from subrel.engines.sampling.line import Line
from subrel.errors import option
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.sets import Array

_ENDLESS = 2**60
_SECONDS_PER_LEVEL, _SECONDS_PER_LOOKUP = 4e-8, 2e-8
# The kernel that works in blocks:
_MOST_SYMBOLS = 10**6  # it draws a symbol from 32 bits, which would be uneven for more
_NS_PER_POSITION, _NS_PER_DECODING, _NS_PER_GROUP, _NS_PER_FIXED = 0.3, 0.04, 0.4, 0.1
_NS_PER_SLOT, _NS_PER_SLOT_AT_J, _SPARE_STRIKES, _BLOCK_FACTOR = 0.3, 2, 32, 1.4


def most_strikes(line: Line, rate: float, farthest: float) -> int:
    """The strikes past which a trial has outlived x = `farthest`, but for a chance of 1e-30."""
    if line.counts:
        return int(min(farthest, _ENDLESS))
    return int(min(rate * farthest + 12 * math.sqrt(rate * farthest) + 60, _ENDLESS)) if rate else 0


def expected_strikes(case: Case, line: Line, at_least: int, farthest: float) -> tuple[float, float]:
    """About how many strikes of a trial are static, and how many are swept."""
    first, rate = (sum(map(mul, case.totals, own)) for own in (line.static, line.direction))
    static, swept = (
        source.typical_strikes(case, h, at_least) for h in (line.static, line.direction)
    )
    return min(static, first), min(swept, most_strikes(line, rate, farthest))


def _in_blocks(case: Case, line: Line) -> bool:
    """Whether the faster kernel for plain words applies."""
    words = case.node_structure
    is_plain = words is not None and words.checksum is None and words.symbols <= _MOST_SYMBOLS
    return is_plain and not line.counts


def seconds_per_trial(
    case: Case, line: Line, at_least: Sequence[int], farthest: float, shielded: bool = False
) -> float:
    """The predicted time of a trial, or infinity where this sampler does not apply."""
    if source.slots(case) > source.MOST_SLOTS or not (case.structure or case.memberships):
        return math.inf
    strikes = sum(expected_strikes(case, line, min(at_least), farthest))
    if (words := case.structure) and _in_blocks(case, line) and not shielded:
        decoding = _NS_PER_DECODING * words.positions if words.distinct else 0
        drawing = words.positions * (_NS_PER_POSITION + decoding)
        marking = words.group_count * (_NS_PER_GROUP + _NS_PER_FIXED * words.m)
        scanning = source.slots(case) * (_NS_PER_SLOT if max(at_least) == 1 else _NS_PER_SLOT_AT_J)
        steps = (strikes + _SPARE_STRIKES) * (drawing + marking) + scanning
        return _SECONDS_PER_LEVEL * len(at_least) + 1e-9 * _BLOCK_FACTOR * steps
    each = source.seconds_per_strike(case) + (_SECONDS_PER_LOOKUP if line.counts else 0)
    return _SECONDS_PER_LEVEL * len(at_least) + strikes * each


class StrikeDraws(ABC):
    """Draws, for each J in `at_least`, the x at which fewer than J subnetworks are intact.

    `first` is the mean number of static strikes, and `rate` that of swept ones for each unit of x.
    `totals` has, by class, the number of elements that they fall on.
    """

    name: str
    totals: list[int]
    first: float
    rate: float

    def __init__(
        self, case: Case, line: Line, at_least: Sequence[int], farthest: float, shielded: bool
    ) -> None:
        self.most, self.counts = most_strikes(line, self.rate, farthest), line.counts
        self.levels, self.rows = np.unique(-np.array(at_least), return_inverse=True)
        # By the union bound, a trial takes more strikes than this with chance below e^-70.
        rounds = math.log(case.count) + 0.6
        longest = source.typical_strikes(case, line.direction, 1) * (1 + 70 / rounds)
        self.most = self.most if shielded else int(min(self.most, longest + 1))
        if line.counts:
            self.most = min(self.most, case.node_count)

    @abstractmethod
    def strikes(
        self, rng: np.random.Generator, levels: Array, shielded: Array | None = None
    ) -> Array:
        """For each trial's row of falling `levels`, the strikes until fewer are intact."""

    def strike_counts(self, rng: np.random.Generator, trials: int) -> Array:
        """The strikes of each trial: one row for each J."""
        return self.strikes(rng, np.tile(-self.levels, (trials, 1))).T[self.rows]

    def lives(self, rng: np.random.Generator, trials: int) -> Array:
        """Values with the mean of the system's life: one row for each J."""
        return self.strike_counts(rng, trials) / self.rate

    def outlasting(self, rng: np.random.Generator, strikes: Array, xs: Array) -> Array:
        """How many of the trials that took `strikes` outlive each x."""
        if not self.counts:
            xs = xs * self.rate
        lives = strikes.astype(float) if self.counts else rng.standard_gamma(strikes)
        lives[strikes > self.most] = np.inf
        lives.sort()
        return len(lives) - lives.searchsorted(np.minimum(xs, 1e300), "right")

    def survivors(self, rng: np.random.Generator, trials: int, xs: Array) -> Array:
        """How many trials outlive each x: one row for each J."""
        return np.array([self.outlasting(rng, row, xs) for row in self.strike_counts(rng, trials)])


class Strikes(StrikeDraws):
    """Strikes from a `Source`, on a family or a list of subnetworks."""

    name = "strikes"

    def __init__(
        self,
        case: Case,
        line: Line,
        at_least: Sequence[int],
        farthest: float,
        shielded: bool = False,
    ) -> None:
        self.swept = source.build(case, line.direction, line.counts)
        self.static = source.build(case, line.static) if any(line.static) else self.swept
        self.totals = source.struck_totals(case)
        self.rate = source.total_hazard(case, line.direction)
        self.first = min(source.total_hazard(case, line.static), 1e15)
        super().__init__(case, line, at_least, farthest, shielded)
        self.table, self.slots = 2 * self.most + 3 if line.counts else 0, source.slots(case)
        self.in_blocks = _in_blocks(case, line) and not shielded
        size = 24 * self.table + (4 * self.most if self.in_blocks else 0)
        limits.require(
            size, limits.ENGINE_BYTES, "bytes for a trial", f"use {option('method', 'bounds')}"
        )

    def strikes(
        self, rng: np.random.Generator, levels: Array, shielded: Array | None = None
    ) -> Array:
        trials, levels = len(levels), levels.astype(np.int64, order="C")
        if self.in_blocks and isinstance(self.swept, source.WordSource):
            from subrel.engines.sampling.plain.word_kernel import count_word_strikes

            count_word_strikes(self.swept, rng, self.most, levels)
            return levels
        from subrel.engines.sampling.plain.strike_kernel import count_strikes, scratch_for

        count_strikes(
            static=self.static,
            swept=self.swept,
            scratch=scratch_for(rng, self.swept, self.static),
            marks=np.zeros(self.slots, np.int32),
            seen=np.zeros((self.table, 3), np.uint64),
            first=rng.poisson(self.first, trials),
            shielded=np.full(trials, -1) if shielded is None else shielded,
            most=self.most,
            levels=levels,
        )
        return levels
