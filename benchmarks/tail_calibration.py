"""How often the interval for a tiny 1 - R holds the true value, on systems that a seed draws.

Each system of `generated` is asked in three modes: by default, and with the branching turned off
by `auto` and by `rare-event`. A system is covered if every point of its curve is. The script
exits with 1 if a mode covers under 93% of the systems, or if an interval without a warning misses
by more than a factor of 1.5. One that is only marked as wider than was asked gets no such excuse.
"""

import argparse
import logging
import math
import sys
import time
from contextlib import contextmanager
from typing import NamedTuple

import generated
from common import header, row

import subrel
from subrel.engines.bounds import branching_rounds

LEAST_COVERED = 0.93
WORST_MISS = 1.5
# mode: the method, and whether the branching may run
MODES = {
    "default": ("auto", True),
    "auto": ("auto", False),
    "rare-event": ("rare-event", False),
}
ROUNDING = 1e-9  # of the closed forms, which are worked in doubles


class Verdict(NamedTuple):
    """One interval beside the truth. It is `marked` if it has a warning or a `*`."""

    miss: float  # the factor between the truth and the nearer end; 1 if it is covered
    marked: bool
    estimate: subrel.Estimate
    truth: tuple[float, float]


@contextmanager
def without_branching():
    """Make the branching offer nothing, as it does on a large system."""
    most = branching_rounds.MOST_MEMBERSHIPS
    branching_rounds.MOST_MEMBERSHIPS = 0
    try:
        yield
    finally:
        branching_rounds.MOST_MEMBERSHIPS = most


class Trial:
    """The generated system of one seed, with the true 1 - R at each of its points."""

    def __init__(self, seed):
        self.seed = seed
        self.question = generated.draw(seed)
        values = [self.question.system.fails(q) for q in self.question.qs]
        if None in values:
            proven = self.question.ask(method="bounds", rtol=0.01, budget=2 * len(values))
            self.truths = [(e.unreliability_lower, e.unreliability_upper) for e in proven]
        else:
            self.truths = [(value * (1 - ROUNDING), value * (1 + ROUNDING)) for value in values]

    def verdicts(self, mode, **options):
        """The verdict on each point."""
        method, may_branch = MODES[mode]
        if may_branch:
            estimates = self.question.ask(method=method, seed=self.seed, **options)
        else:
            with without_branching():
                estimates = self.question.ask(method=method, seed=self.seed, **options)
        return list(map(judge, estimates, self.truths))


def judge(estimate, truth):
    """The verdict on an estimate, where 1 - R lies between the two values of `truth`."""
    least, most = map(float, truth)
    miss = max(1, least / estimate.unreliability_upper, estimate.unreliability_lower / (most or 1))
    marked = estimate.warning is not None or estimate.precision_reached is False
    return Verdict(miss, marked, estimate, (least, most))


class Summary(NamedTuple):
    """The figures of one mode."""

    systems: int
    covered: int
    worst_miss: float  # of an interval without a warning
    intervals: int
    sampled: int
    marked: int
    warned: int

    @classmethod
    def of(cls, curves):
        """From the verdicts on each system."""
        verdicts = [verdict for curve in curves for verdict in curve]
        trusted = [verdict for verdict in verdicts if verdict.estimate.warning is None]
        return cls(
            systems=len(curves),
            covered=sum(all(verdict.miss == 1 for verdict in curve) for curve in curves),
            worst_miss=max((each.miss for each in trusted), default=1),
            intervals=len(verdicts),
            sampled=sum(verdict.estimate.guarantee == "confidence" for verdict in verdicts),
            marked=sum(verdict.marked for verdict in verdicts),
            warned=len(verdicts) - len(trusted),
        )

    @property
    def passes(self):
        enough = self.covered >= math.ceil(LEAST_COVERED * self.systems)
        return enough and self.worst_miss <= WORST_MISS


def _describe(trial, mode, verdicts, seconds):
    print(f"seed {trial.seed}, {mode}, {seconds:.1f} s of CPU: {trial.question.system}")
    for miss, marked, estimate, (least, _) in verdicts:
        ends = f"[{estimate.unreliability_lower.text(4)}, {estimate.unreliability_upper.text(4)}]"
        words = [f"  q={estimate.q:.3g} true {least:.4g} {ends}", estimate.engine or "bounds"]
        if miss > 1:
            words.append(f"MISSES by {miss:.3f}")
        if marked:
            words.append(f"marked {estimate.warning or '*'}")
        print(*words, flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=500, help="the number of systems")
    parser.add_argument("--modes", nargs="+", choices=MODES, default=list(MODES))
    parser.add_argument("--workers", type=int)
    parser.add_argument("--max-time", type=float, help="for a busy machine")
    parser.add_argument("--verbose", action="store_true", help="show all systems, not just misses")
    arguments = parser.parse_args()
    logging.getLogger("subrel").setLevel(logging.ERROR)

    curves = {mode: [] for mode in arguments.modes}
    seconds = dict.fromkeys(arguments.modes, 0.0)
    for seed in range(arguments.first, arguments.first + arguments.count):
        trial = Trial(seed)
        for mode in arguments.modes:
            start = time.process_time()
            verdicts = trial.verdicts(mode, workers=arguments.workers, max_time=arguments.max_time)
            spent = time.process_time() - start
            seconds[mode] += spent
            curves[mode].append(verdicts)
            if arguments.verbose or any(verdict.miss > 1 for verdict in verdicts):
                _describe(trial, mode, verdicts, spent)

    header(
        "mode", "covered", "worst miss", "intervals", "sampled", "marked", "warned", "CPU, s each"
    )
    summaries = {mode: Summary.of(curves[mode]) for mode in arguments.modes}
    for mode, summary in summaries.items():
        row(
            mode,
            f"{summary.covered} of {summary.systems}",
            f"{summary.worst_miss:.2f}",
            summary.intervals,
            f"{summary.sampled / summary.intervals:.0%}",
            f"{summary.marked / summary.intervals:.0%}",
            f"{summary.warned / summary.intervals:.1%}",
            f"{seconds[mode] / summary.systems:.1f}",
        )
    sys.exit(not all(summary.passes for summary in summaries.values()))


if __name__ == "__main__":
    main()
