"""The sampler on bit sets: strikes on a family, 32 of them in each lane of a vector.

It runs the trials of `strikes`. But where that sampler marks a subnetwork of every group for each
strike, this one tests every subnetwork against hundreds of strikes in one instruction. So it wins
where a group has few subnetworks, as in a cube. `bit_set_kernel` has the algorithm.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from subrel.engines.sampling import source
from subrel.engines.sampling.line import Line
from subrel.engines.sampling.plain import stems, strikes
from subrel.engines.sampling.plain.strikes import StrikeDraws
from subrel.engines.sampling.source import WordSource
from subrel.model.case import Case
from subrel.model.sets import Array
from subrel.model.structure import WordStructure

_BLOCK = 32  # strikes, as in `bit_set_blocks`, which is slow to import
_TRIALS_AT_ONCE = 32
# Choices that bound the memory of a batch, and the time to list the stems
_MOST_BYTES = 2**27
_MOST_GROUPS = 10**6
_MOST_PARTS = 10**6  # stems and leaves
_MOST_PAIRS_OF_FILLINGS = 10**7  # of a stem and a leaf
_DEEPEST_SIEVE = 128  # blocks
_MARGIN = 4  # a choice, with which a guess is too high in about one trial of 300

# The times for one trial. With AVX2, a run takes about 0.4 of the predicted time. The other plain
# samplers have a like margin, so the comparison with them is fair.
_NS_PER_STEP = 0.5  # of four leaves
_NS_PER_STEP_AND_BLOCK = 0.35
_NS_PER_PART = 1  # for each two pairs of a stem or a leaf
_NS_PER_PART_AND_BLOCK = 0.15
_NS_PER_FOLLOWED = 40  # for a subnetwork that passes the sieve
_NS_PER_FOLLOWED_BLOCK = 12  # and for each of its m bit sets
_NS_PER_RANK = 0.8
_NS_PER_PLANE = 1.2  # of a block, in one round of drawing a position
_NS_PER_DIGIT = 0.08  # of each symbol, likewise
_NS_PER_SINGLE_STRIKE = 100
_NS_PER_SINGLE_POSITION = 3
_NS_PER_LOOKUP = 150  # of a node among those already struck
_NS_PER_TRIAL = 60


class _TrialShape(NamedTuple):
    """The numbers of strikes in a trial, static and swept together.

    Attributes:
        mean_life: Of one subnetwork.
        typical: Until the last of 32 trials has ended, or is cut off.
        most: In any trial.
        guess: A length that the J longest lives nearly always pass, or 0 if none is known.
    """

    mean_life: float
    typical: float
    most: float
    guess: int


def _is_sliced(case: Case, line: Line) -> bool:
    """Whether all strikes of a block can be drawn at once."""
    words = case.node_structure
    return words is not None and words.checksum is None and not (line.counts or any(line.static))


def _trial_shape(case: Case, line: Line, at_least: int, farthest: float) -> _TrialShape:
    lives_to_fail = math.log(case.count) + source.EULER_ROUNDED
    mean_lives = [
        source.typical_strikes(case, hazards, 1) / lives_to_fail
        for hazards in (line.static, line.direction)
    ]
    mean_life = max(filter(math.isfinite, mean_lives), default=math.inf)
    static = 0
    if any(line.static):
        static = strikes.poisson_ceiling(source.total_hazard(case, line.static))
    rate = source.total_hazard(case, line.direction)
    most = static + strikes.most_swept_strikes(case, line, rate, farthest)
    typical = mean_life * (lives_to_fail + math.log(_TRIALS_AT_ONCE))
    guess = 0
    if _is_sliced(case, line) and 1 < mean_life < math.inf:
        # After so many strikes, J subnetworks are left on average, and a safe margin more.
        left = at_least + _MARGIN * (1 + math.sqrt(at_least))
        guess = max(int(math.log(left / case.count) / math.log1p(-1 / mean_life)), 0)
    return _TrialShape(mean_life, min(typical, most), most, guess)


def _steps_ns(words: WordStructure, blocks: int) -> float:
    """The time to put all subnetworks through a sieve of so many blocks."""
    stem_count, leaf_count = stems.part_counts(words)
    # The last step of a stem is half empty on average.
    steps = words.count / stems.LEAVES_AT_ONCE + stem_count / 2
    nanoseconds = steps * (_NS_PER_STEP + _NS_PER_STEP_AND_BLOCK * blocks)
    for count, size in zip((stem_count, leaf_count), stems.part_sizes(words), strict=True):
        nanoseconds += count * (_NS_PER_PART + _NS_PER_PART_AND_BLOCK * blocks) * ((size + 1) // 2)
    return nanoseconds


def _following_ns(words: WordStructure, shape: _TrialShape, at_least: int, blocks: int) -> float:
    """The time to follow the subnetworks that pass a sieve of so many blocks."""
    # So many lives are among the longest at their turn, and so many others outlast the sieve.
    beyond_guess = max(words.count * math.exp(-shape.guess / shape.mean_life), at_least)
    kept = at_least * (1 + math.log(beyond_guess / at_least))
    outlasting = 0.0
    if blocks * _BLOCK < shape.most:
        outlasting = words.count * math.exp(-blocks * _BLOCK / shape.mean_life)
    further_blocks = 1 + min(shape.mean_life, shape.most) / _BLOCK
    each = _NS_PER_FOLLOWED + _NS_PER_FOLLOWED_BLOCK * words.m * further_blocks
    return (kept + outlasting) * each + kept * at_least * _NS_PER_RANK


def _best_sieve(words: WordStructure, shape: _TrialShape, at_least: int) -> tuple[float, int]:
    """The least time to find a trial's longest lives, and the blocks of the sieve that takes it."""
    without_blocks = _steps_ns(words, 0)
    per_block = _steps_ns(words, 1) - without_blocks
    deepest = min(max(math.ceil(shape.typical / _BLOCK), 1), _DEEPEST_SIEVE)
    return min(
        (
            without_blocks + blocks * per_block + _following_ns(words, shape, at_least, blocks),
            blocks,
        )
        for blocks in range(1, deepest + 1)
    )


def _can_be_split(words: WordStructure) -> bool:
    """Whether the table of stems and leaves is small enough to make."""
    if words.group_count > _MOST_GROUPS or words.symbols**words.m > _MOST_PAIRS_OF_FILLINGS:
        return False
    return sum(stems.part_counts(words)) <= _MOST_PARTS


def _drawing_ns(case: Case, words: WordStructure, line: Line) -> float:
    """The time to draw one block of a trial."""
    if not _is_sliced(case, line):
        per_strike: float = _NS_PER_SINGLE_STRIKE + _NS_PER_SINGLE_POSITION * words.positions
        if words.checksum is not None:
            per_strike *= words.symbols / len(words.checksum)
        return _BLOCK * (per_strike + _NS_PER_LOOKUP * line.counts)
    digits = (words.symbols - 1).bit_length()
    rounds = 0.0
    for position in range(words.positions):
        choices = words.symbols - position if words.distinct else words.symbols
        rounds += 1
        if choices < 2**digits:  # until the last of a block's 1,024 strikes has a symbol
            rounds += math.log(_BLOCK * _TRIALS_AT_ONCE) / -math.log1p(-choices / 2**digits)
    return rounds * (digits * _NS_PER_PLANE + words.symbols * (digits + 1) * _NS_PER_DIGIT)


def _bytes(words: WordStructure, line: Line, shape: _TrialShape, blocks: int, ranks: int) -> float:
    """The memory of a batch, at most."""
    # For each strike of a trial: a bit in every bit set, and two rows in a table of nodes struck.
    per_strike = words.positions * words.symbols / 8 + 48 * line.counts
    _, leaves = stems.part_counts(words)
    per_trial = (shape.most + _BLOCK) * per_strike + 4 * leaves * blocks + 8 * ranks
    return _TRIALS_AT_ONCE * per_trial


def seconds_per_trial(case: Case, line: Line, at_least: Sequence[int], farthest: float) -> float:
    """The predicted time of a trial of `BitSetStrikes`, or infinity where it does not apply."""
    words = case.structure
    if words is None or not source.is_within_reach(case) or max(at_least) > case.count:
        return math.inf
    shape = _trial_shape(case, line, max(at_least), farthest)
    if math.isinf(shape.mean_life) or not _can_be_split(words):
        return math.inf
    nanoseconds, blocks = _best_sieve(words, shape, max(at_least))
    if _bytes(words, line, shape, blocks, max(at_least)) > _MOST_BYTES:
        return math.inf
    nanoseconds += math.ceil(shape.typical / _BLOCK) * _drawing_ns(case, words, line)
    return 1e-9 * (nanoseconds + _NS_PER_TRIAL * len(at_least))


class BitSetStrikes(StrikeDraws):
    """Strikes on a family, held as bit sets. It shields no subnetwork."""

    name = "bit-sets"
    least_trials = _TRIALS_AT_ONCE

    def __init__(self, case: Case, line: Line, at_least: Sequence[int], farthest: float) -> None:
        words = case.structure
        assert words is not None
        self.swept = cast(WordSource, source.build(case, line.direction))
        self.static = self.swept
        if any(line.static):
            self.static = cast(WordSource, source.build(case, line.static))
        self.struck_totals = source.struck_totals(case)
        self.rate = source.total_hazard(case, line.direction)
        self.mean_static_strikes = source.total_hazard(case, line.static)
        super().__init__(case, line, at_least, farthest, shielded=False)
        self.is_sliced = _is_sliced(case, line)
        self.stems = stems.stem_table(words)
        shape = _trial_shape(case, line, max(at_least), farthest)
        _, self.sieve_blocks = _best_sieve(words, shape, max(at_least))
        self.guess = shape.guess

    def strikes(
        self, rng: np.random.Generator, levels: Array, shielded: Array | None = None
    ) -> Array:
        from subrel.engines.sampling.plain.bit_set_blocks import single_strikes, sliced_strikes
        from subrel.engines.sampling.plain.bit_set_kernel import DrawnStrikes, longest_lives

        assert shielded is None
        trials = len(levels)
        static = rng.poisson(self.mean_static_strikes, trials)
        drawn: DrawnStrikes
        if self.is_sliced:
            drawn = sliced_strikes(self.swept, rng)
        else:
            drawn = single_strikes(
                self.static, self.swept, rng, static, self.most_strikes, self.seen_rows
            )
        most = int(static.max()) + self.most_strikes
        ranks = int(levels.max())
        lives = longest_lives(drawn, self.stems, trials, ranks, most, self.sieve_blocks, self.guess)
        # Fewer than J are intact once the one with the J-th longest life is hit.
        ends = np.take_along_axis(lives, levels - 1, axis=1)
        swept: Array = ends - static[:, None]
        return swept.clip(0, self.most_strikes + 1)
