"""Tiny 1 - R, and tiny R for J > 1, by splitting on the number of strikes.

Let a_j be the chance that j random strikes leave fewer than J subnetworks. With H the total
hazard, 1 - R = sum_j Poisson(j; H) a_j. Among lists of j strikes that do so, a_(j-1) / a_j is the
mean share of spare strikes. So a population of such lists descends: drop a spare strike, resample,
redraw some strikes, and multiply the shares. The product is unbiased, the cost does not depend on
the number of nodes, and one descent serves every p. For a tiny R the population climbs instead.

Each batch is an independent population. The interval comes from their spread, so it is
asymptotic, and diagnostics say where it should not be trusted.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import arb, ctx

from subrel.engines.sampling import plain, source, strikes
from subrel.engines.sampling.line import Line
from subrel.engines.sampling.stopping import Outcome, Sampler, stream
from subrel.model.case import Case
from subrel.model.errors import TooLargeError
from subrel.model.estimate import End, Interval
from subrel.model.sets import Array
from subrel.runtime.runner import interruptible

MOST_STRIKES = 30_000
_LEAST_PARTICLES = 16
_LEAST_BATCHES = 32
SMALLEST_RUN = _LEAST_PARTICLES * _LEAST_BATCHES
SLOWEST_RUN = 200.0  # predicted seconds for that, past which one population takes too long
_NOTHING = -1e300  # ln 0, in a form that JSON holds


def seconds_per_particle(case: Case, line: Line, at_least: int) -> float:
    """A rough prediction for one particle's whole passage; infinite where it is out of reach."""
    typical = source.typical_strikes(case, line.direction, at_least)
    size = 2 * source.slots(case) + typical * 4 * (
        case.structure.positions if case.structure else 1
    )
    if typical > MOST_STRIKES / 4 or size * _LEAST_PARTICLES > 2**28:
        return math.inf
    return (
        typical
        * (source.seconds_per_strike(case) + 1e-8)
        * (30 + 6 * math.pow(min(typical, 100), 0.6))
    )


class Splitting(Sampler[Interval]):
    """1 - R, or with `climb` R, at the points `xs` of a line through zero."""

    name = "splitting"
    least_batches = _LEAST_BATCHES
    margin = 1.6

    def __init__(
        self, case: Case, line: Line, xs: Sequence[float], at_least: int, climb: bool, seed: int
    ) -> None:
        self.seconds_per_trial = seconds_per_particle(case, line, at_least)
        self.means = np.array(xs) * source.total_hazard(case, line.direction)
        if self.seconds_per_trial * SMALLEST_RUN > SLOWEST_RUN or self.means.min() < 1e-300:
            raise TooLargeError("this case is beyond rare-event sampling; use --method bounds")
        self.draws = strikes.Strikes(case, line, [at_least], math.inf)
        self.at_least, self.climb = at_least, climb
        self.key = plain.fingerprint(case, line, xs, at_least, climb)
        # A strike destroys at most one of a packing, and at most `most_hits` subnetworks.
        fewest = max(
            case.packing.total() - at_least + 1,
            -((at_least - 1 - case.count) // self.draws.swept.most_hits),
        )
        rng = stream(seed, 0, 0, 0)
        self.start = int(np.median(interruptible(lambda: self.draws.raw(rng, 101)))) - climb
        edge = float(self.means.max() if climb else self.means.min())
        top = int(min(max(edge + 10 * math.sqrt(edge) + 30, self.start + 1), MOST_STRIKES))
        self.levels = np.arange(self.start, top) if climb else np.arange(self.start, fewest - 1, -1)
        self.gain, self.rest = self._masses(np.array([edge]))
        self.moves = np.full(len(self.levels), -1)
        scouts = int(min(max(0.1 / self.seconds_per_trial, _LEAST_PARTICLES), 128))
        reached = len(interruptible(lambda: self._passage(rng, scouts)))
        self.moves = np.where(self.moves < 0, self.moves[max(reached - 2, 0)], self.moves).clip(1)
        steps = self.start + (18 + 5 * self.moves[:reached]).sum()
        self.seconds_per_trial = float(steps * (source.seconds_per_strike(case) + 1e-8))
        room = 2 * self.draws.swept.slots + 4 * self.levels.max() * (1 + self.draws.swept.positions)
        self.most_particles = int(max(2**27 // room, _LEAST_PARTICLES))

    def _masses(self, means: Array) -> tuple[Array, Array]:
        """ln of the Poisson mass at each level and beyond it: one row for each mean."""
        from scipy.special import gammaln, pdtrc

        gain = self.levels * np.log(means)[:, None] - means[:, None] - gammaln(self.levels + 1)
        with np.errstate(divide="ignore"):
            beyond = np.log(pdtrc(self.levels[-1], means) * self.climb)
        shifted = np.column_stack([gain[:, 1:], beyond])
        return gain, np.logaddexp.accumulate(shifted[:, ::-1], axis=1)[:, ::-1]

    def _passage(self, rng: np.random.Generator, particles: int) -> Array:
        from subrel.engines.sampling.splitting_kernel import Population, passage
        from subrel.engines.sampling.strike_kernel import scratch_for

        swept, logs = self.draws.swept, np.empty(len(self.levels))
        population = Population(
            np.empty((particles, self.levels.max() + 1, 1 + swept.positions), np.int32),
            np.zeros((particles, swept.slots), np.int16),
            np.zeros(particles, np.int64),
            np.zeros(particles),
            np.zeros(particles, np.int64),
            np.zeros(swept.most_hits + 1, np.uint32),
            np.zeros(swept.positions, np.int64),
            np.zeros(swept.symbols, bool),
        )
        scratch, masses = scratch_for(swept, rng), (self.gain[0].copy(), self.rest[0].copy())
        arguments = (self.at_least, self.start, self.climb, self.moves, *masses, logs)
        return logs[: passage(swept, scratch, population, *arguments)]

    def batch_size(self, trials: int | None) -> int:
        size = int(min(max(0.02 / self.seconds_per_trial, _LEAST_PARTICLES), self.most_particles))
        return size if trials is None else -(-trials // max(self.least_batches, -(-trials // size)))

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        """The levels reached; ln of each point's estimate; ln of the most that lies beyond."""
        from scipy.special import logsumexp, pdtr, pdtrc

        logs, (gain, rest) = self._passage(rng, trials), self._masses(self.means)
        # On the near side of the start, plain trials are good enough.
        taken, repeats = np.unique(self.draws.raw(rng, trials), return_counts=True)
        means = self.means[:, None]
        if self.climb:
            near = pdtr(np.maximum(np.minimum(taken, self.start) - 1, 0), means) * (self.start > 0)
        else:
            near = pdtrc(np.maximum(taken - 1, self.start), means)
        with np.errstate(divide="ignore"):
            terms = np.column_stack([gain[:, : len(logs)] + logs, np.log(near @ repeats / trials)])
            values = logsumexp(terms, axis=1)
        beyond = rest[:, len(logs) - 1] + logs[-1] if len(logs) else np.zeros(len(self.means))
        last = len(logs) - 1
        ended = len(logs) == len(self.levels) or (
            last >= 0
            and logs[last] + self.rest[0, last] < (logs + self.gain[0, : last + 1]).max() - 9
        )
        return [len(logs), int(ended), *np.maximum(np.r_[values, beyond], _NOTHING).tolist()]

    def outcomes(self, batches: Iterator[list[Any]], miss: float) -> list[Outcome[Interval]]:
        table = np.array(list(batches))
        particles, depth, ended = table[:, 0], table[:, 1], table[:, 2] > 0
        values, beyond = np.split(table[:, 3:], 2, axis=1)
        # Where a passage ended by choice, what lies beyond is bounded. Where the deepest ones died
        # out, the next level's share is below about 30 in all their particles.
        deepest = (depth == depth.max()) & ~ended.any()
        unseen = np.where(ended, 1.0, deepest * min(1.0, 30 / max(particles[deepest].sum(), 1)))
        return [
            self._outcome(own, far, unseen, particles, miss)
            for own, far in zip(values.T, beyond.T, strict=True)
        ]

    def _outcome(
        self, logs: Array, beyond: Array, unseen: Array, particles: Array, miss: float
    ) -> Outcome[Interval]:
        from scipy.special import stdtrit

        scale, count, trials = float(logs.max()), len(logs), int(particles.sum())
        if scale <= _NOTHING or count < 2:
            return Outcome(Interval.everything(), (0.5, 1.0), trials, warning=_UNTRUSTED + _FEW)
        values = np.exp(logs - scale)
        mean, spread = float(values.mean()), float(values.std(ddof=1))
        skew = float((((values - mean) / spread) ** 3).mean()) if spread else 0.0
        # Estimates lean to the right, so the upper end gets Cornish and Fisher's correction. The
        # runs that miss are those that saw too little skew, so at least a log-normal's is assumed.
        quantile, error = -stdtrit(count - 1, miss / 2), spread / mean / math.sqrt(count)
        lean = max(skew, 3 * spread / mean) * (2 * quantile**2 + 1) / (6 * math.sqrt(count))
        down, up = (min(steps * error + 1e-9, 600) for steps in (quantile, quantile + lean))
        hidden = float((unseen * np.exp(np.minimum(beyond - scale, 600))).mean())
        warning = None
        if values.sum() ** 2 / (values**2).sum() < 16 or count < 10 * skew**2:
            warning = _UNTRUSTED + _FEW
        elif hidden > 0.05 * mean:
            warning = _UNTRUSTED + "the populations died out where rarer fault sets may matter"
        with ctx.workprec(192):
            ends = (mean * math.exp(-down), mean * math.exp(up) + hidden, mean)
            low, high, best = (End.of(arb(scale).exp() * end) for end in ends)
        if not self.climb:
            low, high, best = (End(e.unreliability, e.reliability) for e in (high, low, best))
        interval = Interval(low, high, best).within(Interval.everything()) or Interval.everything()
        return Outcome(interval, interval.errors(), trials, warning=warning)


_UNTRUSTED = "the rare-event interval cannot be trusted: "
_FEW = "a few populations carry the whole estimate"
