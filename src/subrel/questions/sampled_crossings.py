"""Confidence intervals for thresholds, from samples of R.

A *round* is one sample of R at ticks that were chosen before it. Going up the ticks, the target
counts as met for as long as each interval lies above it. That errs only if the interval at the
first tick past the threshold is too high. Likewise from the other side. So the two ends hold
together at the level of a single interval, however many ticks there are.

Each round has random numbers of its own, and a share of the chance to miss that is set before it
starts. The shares add up to less than 1. So all rounds hold together, whenever the run stops, and
each may look only between the ends that those before it have left.

- A plain trial serves any number of ticks. Small rounds zoom in, and one main round, which takes
  nearly all the trials, has a fine grid.
- A rare-event sampler may pay for each tick. Its rounds have two, on either side of the estimate.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse
from statistics import NormalDist, fmean

from subrel.engines import registry
from subrel.engines.query import Query, Target
from subrel.engines.registry import REGISTRY
from subrel.engines.sampling import stopping
from subrel.engines.sampling.rare.populations import UNTRUSTED, Distrust
from subrel.errors import TooLargeError, option
from subrel.model.case import Case
from subrel.numeric.interval import Interval
from subrel.numeric.real import Real
from subrel.questions import driver
from subrel.questions.crossings import Crossing, StraightFit, Tolerance
from subrel.questions.driver import Solved
from subrel.questions.reliability import Reliability
from subrel.questions.settings import DEFAULT_MAX_TIME, Run, Settings
from subrel.questions.shortfalls import MORE_TIME
from subrel.questions.standing import Standing
from subrel.questions.tails import tail_seconds
from subrel.questions.unknowns import BEST, TICKS_PER_E, WORST
from subrel.results.provenance import Provenance

_TAIL_ROUNDS = 8  # at most; they share the chance to miss equally

# The rest are choices. They decide the time and the width, and not the coverage.
_MOST_TICKS = 63  # of a plain round for one threshold
_MOST_COUNTING_TICKS = 31  # where jobs are placed at each
_FEWEST_TICKS = 15
_TICKS_OF_A_ROUND = 2000  # for all thresholds together
_MAIN_ROUNDS = 3
_PLANNING_SECONDS = 0.7  # predicted, for one round
_PLANNING_EVENTS = 50  # trials with the rarer outcome, in a first round
_PLAIN_EVENTS = 1000  # about what a main round needs
_FEWEST_EVENTS = 10  # with fewer, a sample bounds the threshold on one side only
_PATIENCE = 10  # times the planned time; a threshold that needs more for those is out of reach
_SHARE_FOR_ONE_END = 4  # it then gets one part in so many of the planned time
_PLAIN_SECONDS = 4.0  # `auto` looks to other methods where it would take longer
_TAIL = 0.02  # an R or a 1 - R from which on they may be better
_SAMPLING_ERROR = 0.75  # the share of the tolerance that is left beside the steps of the grid
_SHRINKING = 2.5  # of an interval, in a round of a rare-event sampler
_ROUGHEST = 0.5  # the relative half-width of R in such a round
_CHECK_SECONDS = 0.3  # predicted, for the proofs that check it

_TOO_LARGE = "this case is too large to sample, so only proven bounds are given"
_DOUBTED = "a rare-event estimate was not trusted, and has bounded the threshold on one side only: "
_TRY_BOUNDS = f"see what {option('method', 'bounds')} proves"
_TOO_RARE = f"use {option('method', 'rare-event')} in a tail"


def sample_crossings(
    case: Case, crossings: Sequence[Crossing], tolerance: Tolerance, run: Run
) -> dict[Crossing, Provenance]:
    """Narrow `crossings` by sampling, and say for each how that was done."""
    if not crossings:
        return {}
    rounds = Rounds(case, tolerance, run)
    in_tails = [crossing for crossing in crossings if rounds.wants_tail_sampler(crossing)]
    plain = [crossing for crossing in crossings if crossing not in in_tails]
    if plain:
        rounds.sample_plainly(plain, len(plain) / len(crossings))
    for done, crossing in enumerate(in_tails):
        rounds.sample_tail(crossing, 1 / (len(in_tails) - done))
    return {crossing: rounds.provenance_of(crossing) for crossing in crossings}


def suits_plain_sampling(case: Case, crossing: Crossing) -> bool:
    """Whether plain trials are predicted to find this threshold in a few seconds."""
    seconds = _seconds_per_trial(case, crossing, [_span(case, crossing)[1]])
    return seconds * _PLAIN_EVENTS / _rarer_chance(crossing) <= _PLAIN_SECONDS


class Rounds:
    """The rounds of one call, and what they have found beside the ends of the crossings."""

    def __init__(self, case: Case, tolerance: Tolerance, run: Run) -> None:
        self.case = case
        self.tolerance = tolerance
        self.run = run
        self.settings = run.settings
        self.budget = run.sampling_budget()
        self.alpha = 1 - self.budget.confidence
        self.count = 0
        self.sampled: dict[Crossing, Provenance] = {}  # of the largest sample that it has had
        self.warnings: dict[Crossing, str] = {}
        self.out_of_reach: set[Crossing] = set()  # of plain trials, in any reasonable time

    def wants_tail_sampler(self, crossing: Crossing) -> bool:
        """Whether a rare-event sampler is to serve `crossing`."""
        if self.settings.method != "auto":
            return self.settings.method == "rare-event"
        if self.settings.trials is not None or _rarer_chance(crossing) > _TAIL:
            return False
        case, target = _reduced(self.case, crossing, sum(_span(self.case, crossing)) // 2)
        if not REGISTRY.has_method("rare-event", case.rule):
            return False
        if suits_plain_sampling(self.case, crossing):
            return False
        suits_karp_luby = crossing.target < 0.5 and target.at_least == 1
        return (
            suits_karp_luby
            or tail_seconds(case, target, self.budget) <= self.budget.planned_seconds
        )

    # Plain rounds

    def sample_plainly(self, crossings: list[Crossing], share_of_time: float) -> None:
        """Run the planning rounds and then the main ones. Each serves all `crossings` at once."""
        run = replace(self.run, deadline=self.budget.deadline.share(share_of_time))
        most_ticks = _MOST_TICKS if self.case.rule.additive else _MOST_COUNTING_TICKS
        ticks = max(min(most_ticks, _TICKS_OF_A_ROUND // len(crossings)), _FEWEST_TICKS)
        set_trials = self.settings.trials
        for number, (share, is_main) in enumerate(_plain_shares()):
            crossings = [crossing for crossing in crossings if not crossing.is_decided]
            if number and set_trials is None:
                crossings = list(filterfalse(self.tolerance.is_met, crossings))
            if not crossings or (number and not run.deadline.left):
                return
            if not is_main and all(map(self._is_ready_for_main, crossings)):
                continue
            grids = {crossing: _grid(self.case, crossing, ticks) for crossing in crossings}
            trials = self._plain_trials(grids, share, is_main)
            settings = Settings(method="monte-carlo", trials=trials)
            if not self._round(grids, settings, share, run):
                return
            if is_main and set_trials is not None:
                return
            if is_main:  # one main round is all that those get
                crossings = [c for c in crossings if c not in self.out_of_reach]

    def _plain_trials(
        self, grids: Mapping[Crossing, list[int]], share: float, is_main: bool
    ) -> int:
        """The trials of a plain round, for the crossing that needs most."""
        seconds = max(_seconds_per_trial(self.case, *pair) for pair in grids.items())
        affordable = self.budget.planned_seconds / seconds
        most = 1.0
        for crossing in grids:
            trials = self._trials_needed(crossing, share, is_main)
            if _FEWEST_EVENTS / _rarer_chance(crossing) > _PATIENCE * affordable:
                self.out_of_reach.add(crossing)
                trials = min(trials, affordable / _SHARE_FOR_ONE_END)
            most = max(most, trials)
        if is_main and self.settings.trials is not None:
            return self.settings.trials
        if not is_main:
            most = min(most, _PLANNING_SECONDS / seconds)
        # The count keeps rounds apart that are otherwise alike, as a checkpoint needs.
        return int(min(most, stopping.MOST_TRIALS)) + self.count + 1

    def _is_ready_for_main(self, crossing: Crossing) -> bool:
        """Whether a grid between the ends of `crossing` is fine enough for the tolerance."""
        if crossing.fit is None or self.settings.trials is not None:
            return False
        wanted = self.tolerance.in_ticks(crossing.unknown, crossing.fit.root)
        return crossing.misses - crossing.meets <= 14 * wanted

    def _trials_needed(self, crossing: Crossing, share: float, is_main: bool) -> float:
        """The trials of a main round that meets the tolerance, or an eighth to plan one."""
        planning_trials = _PLANNING_EVENTS / _rarer_chance(crossing)
        if self.settings.trials is not None:
            return self.settings.trials if is_main else self.settings.trials / 16
        if crossing.fit is None:
            return planning_trials * (_PLAIN_EVENTS / _PLANNING_EVENTS if is_main else 1)
        wanted = self.tolerance.in_ticks(crossing.unknown, crossing.fit.root) / TICKS_PER_E
        relative_error = _relative_error(crossing, _SAMPLING_ERROR * wanted * crossing.fit.slope)
        z = NormalDist().inv_cdf(self.alpha * (share if is_main else 1) / 2)
        rarer = _rarer_chance(crossing)
        trials = (z / max(relative_error, 1e-20)) ** 2 * (1 - rarer) / rarer
        return max(trials if is_main else trials / 8, planning_trials)

    # Rounds of a rare-event sampler

    def sample_tail(self, crossing: Crossing, share_of_time: float) -> None:
        """Run rounds that each shrink the interval of `crossing`, while there is time."""
        run = replace(self.run, deadline=self.budget.deadline.share(share_of_time))
        for _ in range(_TAIL_ROUNDS):
            ends_before = crossing.meets, crossing.misses
            ticks, rtol = self._aim(crossing)
            settings = Settings(
                method="rare-event",
                trials=self.settings.trials,
                atol=1,
                rtol=rtol,
                budget=_CHECK_SECONDS,
            )
            if not self._round({crossing: ticks}, settings, 1 / _TAIL_ROUNDS, run):
                return
            is_stuck = crossing.fit is None and ends_before == (crossing.meets, crossing.misses)
            if is_stuck or self.tolerance.is_met(crossing) or not run.deadline.left:
                return

    def _aim(self, crossing: Crossing) -> tuple[list[int], float]:
        """The ticks of the next round in a tail, and the relative half-width of R to ask for."""
        first, last = _span(self.case, crossing)
        fit = crossing.fit
        if fit is None:
            # Begin on the side of the curve's middle, where a sample is quicker and safer.
            shares = (0.7, 0.85) if crossing.target > 0.5 else (0.15, 0.3)
            return [first + int((last - first) * share) for share in shares], _ROUGHEST
        # The rise of ln(rarer outcome's chance) with the tick.
        steepness = _relative_error(crossing, fit.slope / TICKS_PER_E)
        reach = min((last - first) / 2 / _SHRINKING, 3 * _ROUGHEST / steepness)
        reach = max(reach, 0.9 * self.tolerance.in_ticks(crossing.unknown, fit.root))
        root = min(max(fit.root, first + 1), last - 1)
        ticks = [tick for tick in (root - int(reach), root + int(reach)) if first < tick < last]
        # An interval must clear the target from its tick, though the estimated root is a bit off.
        return ticks or [root], min(reach * steepness / 2, _ROUGHEST)

    # Any round

    def _round(
        self, grids: Mapping[Crossing, list[int]], settings: Settings, share: float, run: Run
    ) -> bool:
        """Sample R at the rising ticks of `grids`, and learn from it. Returns whether it could."""
        self.count += 1
        settings = replace(
            settings,
            confidence=1 - self.alpha * share,
            max_time=self.settings.max_time or DEFAULT_MAX_TIME,  # so that `run.deadline` holds
        )
        seed = int(stopping.stream(self.run.seed, self.count).integers(2**53))
        run = replace(run, settings=settings, seed=seed)
        asked = {c: {tick: c.asked_at(tick) for tick in ticks} for c, ticks in grids.items()}
        targets = [target for by_tick in asked.values() for target in by_tick.values()]
        try:
            answers = driver.solve(Reliability(settings), self.case, targets, run)
        except TooLargeError:
            if self.settings.method != "auto":
                raise
            self.warnings |= dict.fromkeys(grids, _TOO_LARGE)
            return False
        by_target = {solved.target: solved for solved in answers}
        for crossing, by_tick in asked.items():
            self._learn(crossing, {tick: by_target[target] for tick, target in by_tick.items()})
        return True

    def _learn(self, crossing: Crossing, values: dict[int, Solved[Interval]]) -> None:
        """Narrow `crossing` by the `values` of one round, at rising ticks."""
        before = crossing.meets, crossing.misses
        standings = [(tick, crossing.standing(solved.value)) for tick, solved in values.items()]
        for order, wanted in ((standings, Standing.ABOVE), (standings[::-1], Standing.BELOW)):
            for tick, standing in order:
                if standing is not wanted:
                    break
                crossing.learn(tick, standing)

        provenances = [solved.provenance for solved in values.values()]
        latest = max(provenances, key=lambda provenance: provenance.trials or 0)
        earlier = self.sampled.get(crossing)
        has_narrowed = before != (crossing.meets, crossing.misses)
        is_largest = earlier is None or (latest.trials or 0) >= (earlier.trials or 0)
        if not latest.trials:
            return
        if is_largest and (has_narrowed or earlier or self.settings.method != "auto"):
            self.sampled[crossing] = latest
        for provenance in provenances:
            if provenance.trials and provenance.warning:
                reason = provenance.warning.removeprefix(UNTRUSTED)
                # A round that was only too short casts no doubt on those before it.
                if reason != Distrust.FEW.value or crossing.fit is None:
                    self.warnings[crossing] = _DOUBTED + reason
        if is_largest or crossing.fit is None or latest.method == "rare-event":
            crossing.fit = _fit(crossing, values) or crossing.fit

    def provenance_of(self, crossing: Crossing) -> Provenance:
        """How `crossing` was narrowed. If no sample added to its bounds, it is still proven."""
        sample = self.sampled.get(crossing)
        provenance = Provenance(
            "bounds",
            precision_reached=self.tolerance.is_met(crossing),
            warning=self.warnings.get(crossing),
            remedy=self._remedy(crossing),
            needed_sampling=True,
        )
        if sample is None:
            return provenance
        return replace(
            provenance,
            method=sample.method,
            engine=sample.engine,
            trials=sample.trials,
            open_trials=sample.open_trials,
            seed=self.run.seed,
            confidence=self.budget.confidence,
        )

    def _remedy(self, crossing: Crossing) -> str | None:
        """What would narrow `crossing` further, if anything is known to."""
        if self.warnings.get(crossing) == _TOO_LARGE:
            return _TRY_BOUNDS
        if crossing in self.out_of_reach:
            case, _ = _reduced(self.case, crossing, 0)
            was_plain_asked = self.settings.method == "monte-carlo" or self.settings.trials
            if was_plain_asked and REGISTRY.has_method("rare-event", case.rule):
                return _TOO_RARE
            return None
        if self.settings.trials is not None:
            return f"raise {option('trials')}"
        if crossing in self.warnings and self.budget.deadline.left:
            return _TRY_BOUNDS
        return MORE_TIME


def _plain_shares() -> Iterator[tuple[float, bool]]:
    """For each plain round, its share of the chance to miss, and whether it is a main one."""
    for _ in range(stopping.MOST_PLANNING_STAGES):
        yield stopping.PLANNING_SHARE, False
    for earlier_mains in range(_MAIN_ROUNDS):
        yield stopping.main_share(earlier_mains), True


def _rarer_chance(crossing: Crossing) -> float:
    """The smaller of R and 1 - R at the threshold, kept well within the range of a double."""
    return max(float(min(crossing.target, 1 - crossing.target)), 1e-200)


def _relative_error(crossing: Crossing, excess: float) -> float:
    """The share by which the smaller of R and 1 - R moves, for a small `excess`."""
    rarer = _rarer_chance(crossing)
    if crossing.target < 0.5:
        return -excess * math.log(rarer)
    return -excess * math.log1p(-rarer) * (1 - rarer) / rarer


def _span(case: Case, crossing: Crossing) -> tuple[int, int]:
    """The two ticks between which to look. Where an end is unknown, it is where R levels off."""
    # Below this stress, even the chance that anything fails is small beside the target's.
    elements = max(sum(case.totals), 1)
    log_rarer = math.log(_rarer_chance(crossing))
    lightest = int((log_rarer - math.log(1000 * elements)) * TICKS_PER_E)
    # Above this one, so is the chance that anything works, even of the class with the lowest rate.
    rates = [chance.rate for chance in crossing.unknown.base.chances if chance.rate]
    log_spread = Real(max(rates) / min(rates)).log10 * math.log(10) if rates else 0
    heaviest = int((math.log(math.log(1000 * elements) - log_rarer) + log_spread) * TICKS_PER_E)
    first = crossing.meets
    last = crossing.misses
    if first <= BEST:
        first = min(lightest, last - TICKS_PER_E)
    if last >= WORST:
        last = max(heaviest, first + TICKS_PER_E)
    return first, last


def _grid(case: Case, crossing: Crossing, count: int) -> list[int]:
    """`count` evenly spaced ticks in the span, and each end of the scale that is still open."""
    first, last = _span(case, crossing)
    ticks = {first + (last - first) * step // (count + 1) for step in range(1, count + 1)}
    open_ends = {end for end in (BEST, WORST) if crossing.meets < end < crossing.misses}
    return sorted(ticks | open_ends)


def _reduced(case: Case, crossing: Crossing, tick: int) -> tuple[Case, Target]:
    """The case and the target that engines are asked about, for R at `tick`."""
    asked = crossing.asked_at(tick)
    reduced, sure = case.for_jobs(asked.at_least).conditioned_on(asked.point)
    return reduced, Target(asked.point, asked.at_least - sure)


def _seconds_per_trial(case: Case, crossing: Crossing, ticks: Sequence[int]) -> float:
    """The predicted time of a plain trial that serves `ticks`; infinite if there is none."""
    inside = [tick for tick in ticks if BEST < tick < WORST]
    if case.rule.additive:  # only the farthest point decides the time
        inside = inside[-1:]
    reduced, _ = _reduced(case, crossing, inside[0])
    query = Query.about(reduced, [_reduced(case, crossing, tick)[1] for tick in inside])
    route = REGISTRY.best(registry.CURVE_SAMPLER, query)
    if route is None:
        return math.inf
    if reduced.rule.additive or route.seconds > 1:
        return route.seconds
    return route.run().seconds_per_trial  # only the sampler knows the time of its packer


def _fit(crossing: Crossing, values: Mapping[int, Solved[Interval]]) -> StraightFit | None:
    """A line through the estimates of one round, where they come nearest to the target."""
    excesses = [
        (tick, crossing.excess(solved.value.centre()))
        for tick, solved in values.items()
        if BEST < tick < WORST and solved.value.stand_in != "placeholder"
        if not solved.provenance.warning
    ]
    excesses = [(tick, excess) for tick, excess in excesses if math.isfinite(excess)]
    if not excesses:
        return None
    if len(values) > 2:
        return _fit_on_grid(crossing, excesses)
    # Two ticks that lie close together say little about the slope, so an earlier one is kept.
    is_spread = abs(excesses[-1][1] - excesses[0][1]) > 1
    fit = crossing.fit
    if fit is None or is_spread:
        return StraightFit.through(excesses[0], excesses[-1])
    roots = [tick - excess / fit.slope * TICKS_PER_E for tick, excess in excesses]
    return fit._replace(root=int(fmean(roots)))


def _fit_on_grid(crossing: Crossing, excesses: list[tuple[int, float]]) -> StraightFit | None:
    """The root between two neighbouring ticks, and the slope across the whole interval."""
    below = [pair for pair in excesses if pair[1] <= 0]
    above = [pair for pair in excesses if pair[1] > 0]
    if not below or not above:
        return None
    near = StraightFit.through(below[-1], above[0])
    first = next((pair for pair in reversed(below) if pair[0] <= crossing.meets), below[0])
    last = next((pair for pair in above if pair[0] >= crossing.misses), above[-1])
    across = StraightFit.through(first, last)
    if near is None or across is None:
        return None
    return across._replace(root=near.root)
