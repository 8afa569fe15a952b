"""The strike sampler, which never builds the graph.

A *strike* is a fault on a random element, drawn by hazard and with replacement. A trial strikes
until fewer than J subnetworks are left. If each element is struck as a Poisson process at its
hazard's rate, its first strike gives it the right exponential life. All strikes together come at
the rate H, the total hazard. So a trial that takes j strikes lives for a Gamma(j) time over H, and
j / H on average.

On a `Line`, the *static* hazards act first, as a Poisson number of strikes at x = 0. The *swept*
strikes follow as x grows, and only these are counted. Where x is a number of faulty nodes, a second
strike on the same node is not counted, and the life is j itself.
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

_ENDLESS = 2**60  # more strikes than any trial takes
MOST_STATIC_STRIKES = 1e15  # as a mean; NumPy refuses a Poisson mean near 2^63
_MOST_BLOCK_SYMBOLS = 10**6  # `word_kernel` draws a symbol from 32 bits, uneven for more symbols

_SECONDS_PER_LEVEL = 4e-8
_SECONDS_PER_LOOKUP = 2e-8  # of a node among those already struck
# The time of `word_kernel`, which works in blocks of strikes.
_NS_PER_POSITION = 0.3
_NS_PER_DECODING = 0.04
_NS_PER_GROUP = 0.4
_NS_PER_FIXED = 0.1
_NS_PER_SLOT = 0.3
_NS_PER_RANKED_SLOT = 2  # where J > 1
_SPARE_STRIKES = 32
_BLOCK_FACTOR = 1.4  # on the sum of all these


def poisson_ceiling(mean: float) -> int:
    """The most strikes of a Poisson number with this `mean`, but for a chance of 1e-30.

    It is the mean plus 12 standard deviations, and 60 more for where the mean is small.
    """
    return int(min(mean + 12 * math.sqrt(mean) + 60, _ENDLESS))


def _strikes_to_reach(line: Line, rate: float, farthest: float) -> int:
    """The most swept strikes that come before x = `farthest`."""
    if line.counts:
        return int(min(farthest, _ENDLESS))
    if not rate:
        return 0
    return poisson_ceiling(rate * farthest)


def most_swept_strikes(
    case: Case, line: Line, rate: float, farthest: float, shielded: bool = False
) -> int:
    """The swept strikes after which a trial is cut off. `StrikeDraws` explains the arguments."""
    most = _strikes_to_reach(line, rate, farthest)
    if not shielded:
        # By the union bound, a trial takes more strikes than this with chance below e^-70.
        mean_lives = math.log(case.count) + source.EULER_ROUNDED
        longest = source.typical_strikes(case, line.direction, 1) * (1 + 70 / mean_lives)
        most = int(min(most, longest + 1))
    return min(most, case.node_count) if line.counts else most


def expected_strikes(case: Case, line: Line, at_least: int, farthest: float) -> tuple[float, float]:
    """About how many strikes of a trial are static, and how many are swept.

    The trial ends when fewer than `at_least` subnetworks are left, or at x = `farthest`.
    """
    static_hazard = sum(map(mul, case.totals, line.static))
    rate = sum(map(mul, case.totals, line.direction))
    static_to_fail = source.typical_strikes(case, line.static, at_least)
    swept_to_fail = source.typical_strikes(case, line.direction, at_least)
    static = min(static_to_fail, static_hazard)
    swept = min(swept_to_fail, _strikes_to_reach(line, rate, farthest))
    return static, swept


def _in_blocks(case: Case, line: Line, shielded: bool) -> bool:
    """Whether `word_kernel`, which is the faster, applies."""
    words = case.node_structure
    if words is None or line.counts or shielded:
        return False
    return words.checksum is None and words.symbols <= _MOST_BLOCK_SYMBOLS


def seconds_per_trial(
    case: Case, line: Line, at_least: Sequence[int], farthest: float, shielded: bool = False
) -> float:
    """The predicted time of a trial of `Strikes`, or infinity where it does not apply."""
    if not source.is_within_reach(case):
        return math.inf
    strikes = sum(expected_strikes(case, line, min(at_least), farthest))
    for_levels = _SECONDS_PER_LEVEL * len(at_least)
    words = case.structure
    if words is not None and _in_blocks(case, line, shielded):
        decoding = _NS_PER_DECODING * words.positions if words.distinct else 0
        drawing = words.positions * (_NS_PER_POSITION + decoding)
        marking = words.group_count * (_NS_PER_GROUP + _NS_PER_FIXED * words.m)
        per_slot = _NS_PER_SLOT if max(at_least) == 1 else _NS_PER_RANKED_SLOT
        scanning = source.slots(case) * per_slot
        nanoseconds = (strikes + _SPARE_STRIKES) * (drawing + marking) + scanning
        return for_levels + 1e-9 * _BLOCK_FACTOR * nanoseconds
    per_strike = source.seconds_per_strike(case)
    if line.counts:
        per_strike += _SECONDS_PER_LOOKUP
    return for_levels + strikes * per_strike


class StrikeDraws(ABC):
    """Trials by strikes: for each J in `at_least`, the x at which fewer than J are intact.

    A trial need only be followed up to x = `farthest`. With `shielded`, the caller may name a
    subnetwork for each trial that strikes leave alone, as the method of Karp and Luby needs.

    A subclass sets the first three attributes before it calls ``__init__``.

    Attributes:
        struck_totals: By class, the number of elements that strikes fall on.
        mean_static_strikes: The mean number of static strikes in a trial.
        rate: The mean number of swept strikes for each unit of x.
        most_strikes: The swept strikes after which a trial is cut off, and counts as surviving.
    """

    name: str
    least_trials = 1
    struck_totals: list[int]
    mean_static_strikes: float
    rate: float

    def __init__(
        self, case: Case, line: Line, at_least: Sequence[int], farthest: float, shielded: bool
    ) -> None:
        self.counts_faults = line.counts
        negated, self.rows = np.unique(-np.array(at_least), return_inverse=True)
        self.levels = -negated  # the values of J, falling; `rows` has each one's place among them
        self.most_strikes = most_swept_strikes(case, line, self.rate, farthest, shielded)

    @property
    def seen_rows(self) -> int:
        """The rows of a hash table of the nodes struck, which is never more than half full."""
        return 2 * self.most_strikes + 3 if self.counts_faults else 0

    @abstractmethod
    def strikes(
        self, rng: np.random.Generator, levels: Array, shielded: Array | None = None
    ) -> Array:
        """[trial, i]: the swept strikes until fewer than ``levels[trial, i]`` are intact.

        Each row of `levels` must fall. A level that is not passed gives `most_strikes` + 1.
        `shielded` has, for each trial, the subnetwork that strikes leave alone.
        """

    def strike_counts(self, rng: np.random.Generator, trials: int) -> Array:
        """[J, trial]: the swept strikes until fewer than J subnetworks are intact."""
        return self.strikes(rng, np.tile(self.levels, (trials, 1))).T[self.rows]

    def lives(self, rng: np.random.Generator, trials: int) -> Array:
        """[J, trial]: the mean of the system's life, given the trial's number of strikes."""
        return self.strike_counts(rng, trials) / self.rate

    def outlasting(self, rng: np.random.Generator, strikes: Array, xs: Array) -> Array:
        """How many trials outlive each of `xs`, if `strikes` has the strikes that each took."""
        if self.counts_faults:
            lives = strikes.astype(float)
        else:
            lives = rng.standard_gamma(strikes)
            xs = xs * self.rate
        lives[strikes > self.most_strikes] = np.inf
        lives.sort()
        finite_xs = np.minimum(xs, 1e300)  # so that an endless life outlives them all
        return len(lives) - lives.searchsorted(finite_xs, "right")

    def survivors(self, rng: np.random.Generator, trials: int, xs: Array) -> Array:
        """[J, x]: how many of the trials outlive each of `xs`."""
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
        self.swept = source.build(case, line.direction, all_nodes=line.counts)
        self.static = source.build(case, line.static) if any(line.static) else self.swept
        self.struck_totals = source.struck_totals(case)
        self.rate = source.total_hazard(case, line.direction)
        self.mean_static_strikes = min(source.total_hazard(case, line.static), MOST_STATIC_STRIKES)
        super().__init__(case, line, at_least, farthest, shielded)
        self.slots = source.slots(case)
        self.in_blocks = _in_blocks(case, line, shielded)
        size = 24 * self.seen_rows  # three 64-bit numbers in a row
        if self.in_blocks:
            size += 4 * self.most_strikes  # the losses of each strike
        limits.require(
            size, limits.ENGINE_BYTES, "bytes for a trial", f"use {option('method', 'bounds')}"
        )

    def strikes(
        self, rng: np.random.Generator, levels: Array, shielded: Array | None = None
    ) -> Array:
        trials = len(levels)
        levels = levels.astype(np.int64, order="C")  # a copy, which the kernel overwrites
        if self.in_blocks and isinstance(self.swept, source.WordSource):
            from subrel.engines.sampling.plain.word_kernel import count_word_strikes

            count_word_strikes(self.swept, rng, self.most_strikes, levels)
            return levels
        from subrel.engines.sampling.plain.strike_kernel import count_strikes, scratch_for

        count_strikes(
            static=self.static,
            swept=self.swept,
            scratch=scratch_for(rng, self.swept, self.static),
            marks=np.zeros(self.slots, np.int32),
            seen=np.zeros((self.seen_rows, 3), np.uint64),
            static_strikes=rng.poisson(self.mean_static_strikes, trials),
            shielded=np.full(trials, -1) if shielded is None else shielded,
            most_strikes=self.most_strikes,
            levels=levels,
        )
        return levels
