"""An interval from independent populations, each of which gives an unbiased estimate.

It comes from their spread, so it is asymptotic. Where diagnostics say that it cannot be trusted,
its far end is given up: such estimates err by being too low.
"""

from __future__ import annotations

import math
from enum import Enum

import numpy as np
from flint import arb

from subrel.engines.sampling import quantiles
from subrel.engines.sampling.sampler import Outcome, Sampler, TailSide
from subrel.errors import TooLargeError, option
from subrel.model.sets import Array
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.precision import precision

LEAST_PARTICLES = 16
LEAST_POPULATIONS = 32
LOG_ZERO = -1e300  # ln 0, in a form that JSON holds
UNTRUSTED = "the rare-event estimate cannot be trusted, so one end is only a proven bound: "
LEFT_OUT = "the rare-event estimate cannot be trusted, so it is not given: "


class Distrust(Enum):
    """Why an estimate is not trusted. More populations can remove `FEW` and `TOO_HIGH`."""

    FEW = "a few populations carry it"
    DIED_OUT = "the populations died out where rarer fault sets may matter"
    DISAGREEMENT = "two samplers disagree"
    UNMET_CUT = "a likely fault set was found that no population meets"
    REFUTED = "it is below a proven bound"
    TOO_HIGH = "it is above a proven bound"


_REFUTATIONS = (Distrust.REFUTED, Distrust.TOO_HIGH)


class Populations(Sampler[Interval]):
    """A sampler of 1 - R, or with `climb` of R, whose batches are populations of trials."""

    least_batches = LEAST_POPULATIONS
    margin = 1.6
    climb: bool
    least_particles = LEAST_PARTICLES
    most_particles: int
    population_seconds = 0.02
    harmless_excess = 0.0  # skew is no alarm if no population adds this share to the mean

    @property
    def tail_side(self) -> TailSide:
        return TailSide.RELIABILITY if self.climb else TailSide.UNRELIABILITY

    def batch_size(self, trials: int | None) -> int:
        size = max(self.population_seconds / self.seconds_per_trial, self.least_particles)
        size = int(min(size, self.most_particles))
        return size if trials is None else -(-trials // max(self.least_batches, -(-trials // size)))

    def outcome(
        self,
        logs: Array,
        trials: int,
        alpha: float,
        log_unseen: float = LOG_ZERO,
        allowance: float = 0.0,
    ) -> Outcome[Interval]:
        """From ln of each population's estimate, and ln of the most that all have left out.

        `allowance` is a relative error that their spread cannot show. It widens both ends.
        """
        scale, count = float(logs.max()), len(logs)
        if scale <= LOG_ZERO or count < 2:
            warning = UNTRUSTED + Distrust.FEW.value
            return Outcome(UNIT_INTERVAL, UNIT_INTERVAL.errors(), trials, warning=warning)
        values = np.exp(logs - scale)
        mean, spread = float(values.mean()), float(values.std(ddof=1))
        skew = float((((values - mean) / spread) ** 3).mean()) if spread > 1e-9 else 0.0
        # Estimates lean to the right, so the upper end gets Cornish and Fisher's correction. The
        # runs that miss are those that saw too little skew, so at least a log-normal's is assumed.
        quantile, error = quantiles.student(count - 1, alpha), spread / mean / math.sqrt(count)
        lean = max(skew, 3 * spread / mean) * (2 * quantile**2 + 1) / (6 * math.sqrt(count))
        reaches = (steps * error + 1e-9 + allowance for steps in (quantile, quantile + lean))
        down, up = (min(reach, 600) for reach in reaches)
        unseen, doubt = math.exp(min(log_unseen - scale, 600)), None
        is_skewed = count < 10 * skew**2 and (1 / mean - 1) / count >= self.harmless_excess
        if values.sum() ** 2 / (values**2).sum() < 16 or is_skewed:
            doubt = Distrust.FEW
        elif unseen > 0.05 * mean:
            doubt = Distrust.DIED_OUT
        with precision(192):
            ends = (mean * math.exp(-down), mean * math.exp(up) + unseen, mean)
            low, high, best = (Bound.of(arb(scale).exp() * end) for end in ends)
        interval = Interval(low, high, best).within(UNIT_INTERVAL) or UNIT_INTERVAL
        interval = interval if self.climb else interval.mirrored()
        found = Outcome(interval, interval.errors(), trials)
        return distrusted(found, self.climb, doubt) if doubt else found


def out_of_reach() -> TooLargeError:
    """The refusal of a case whose populations would take too long."""
    return TooLargeError(
        "this case is beyond rare-event sampling", f"use {option('method', 'auto')}"
    )


def distrusted(found: Outcome[Interval], climb: bool, doubt: Distrust) -> Outcome[Interval]:
    """`found`, marked and without its far end."""
    low, high = (
        (found.value.low, UNIT_INTERVAL.high) if climb else (UNIT_INTERVAL.low, found.value.high)
    )
    interval = Interval(low, high, found.value.best)
    return Outcome(
        interval,
        interval.errors(),
        found.trials,
        warning=(LEFT_OUT if doubt in _REFUTATIONS else UNTRUSTED) + doubt.value,
        hopeless=doubt not in (Distrust.FEW, Distrust.TOO_HIGH),
    )
