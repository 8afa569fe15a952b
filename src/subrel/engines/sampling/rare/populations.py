"""A confidence interval from independent populations, each of which gives an unbiased estimate.

A *population* is one run of splitting or annealing. Its particles depend on each other through
resampling, so only the spread between populations shows the error. The interval is Student's, on
the scale of logarithms and with a correction for skewness, and so it is asymptotic.

An estimate that goes wrong is nearly always too low, since the populations missed a part of the
tail. So where a diagnostic fails, the interval loses its *far end*, the upper bound on the tail.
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

# Sizes and thresholds here are choices. benchmarks/calibration.py checks the coverage they give.
LEAST_PARTICLES = 16  # in one population
LEAST_POPULATIONS = 32
LOG_ZERO = -1e300  # ln 0, in a form that JSON holds
UNTRUSTED = "the rare-event estimate cannot be trusted, so one end is only a proven bound: "
LEFT_OUT = "the rare-event estimate cannot be trusted, so it is not given: "

_LEAST_EFFECTIVE_POPULATIONS = 16  # half of the fewest that run
_POPULATIONS_PER_SQUARED_SKEWNESS = 10  # with fewer, the mean is too far from normal
_MOST_UNSEEN_SHARE = 0.05  # of the estimate, that may lie where no population came
_LARGEST_EXPONENT = 600  # a double overflows at exp(709)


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
    """A sampler of 1 - R, or with `climb` of R. A batch is a population, and a trial a particle."""

    least_batches = LEAST_POPULATIONS
    margin = 1.6  # wide, since the spread of a few populations is itself uncertain
    climb: bool
    least_particles = LEAST_PARTICLES
    most_particles: int  # as many as fit in memory
    population_seconds = 0.02  # the predicted time that a population is sized for
    harmless_excess = 0.0  # skewness is no alarm if no population adds this share to the mean

    @property
    def tail_side(self) -> TailSide:
        return TailSide.RELIABILITY if self.climb else TailSide.UNRELIABILITY

    def batch_size(self, trials: int | None) -> int:
        """The particles of one population, in a run of `trials` particles or of an open length."""
        size = max(self.population_seconds / self.seconds_per_trial, self.least_particles)
        size = int(min(size, self.most_particles))
        if trials is None:
            return size
        populations = max(self.least_batches, -(-trials // size))
        return -(-trials // populations)

    def outcome(
        self,
        log_estimates: Array,
        trials: int,
        alpha: float,
        log_unseen: float = LOG_ZERO,
        allowance: float = 0.0,
    ) -> Outcome[Interval]:
        """The interval for R, which misses with a chance of about `alpha`.

        Args:
            log_estimates: ln of each population's estimate of the tail.
            trials: The particles of all populations together.
            log_unseen: ln of the most of the tail that lies where no population came. It is added
                to the far end.
            allowance: A relative error that the spread cannot show. It widens both ends.
        """
        log_scale = float(log_estimates.max())
        if log_scale <= LOG_ZERO or len(log_estimates) < 2:
            warning = UNTRUSTED + Distrust.FEW.value
            return Outcome(UNIT_INTERVAL, UNIT_INTERVAL.errors(), trials, warning=warning)

        # The tail may be too small for a double, so work in units of the largest estimate.
        estimates = np.exp(log_estimates - log_scale)
        unseen = math.exp(min(log_unseen - log_scale, _LARGEST_EXPONENT))
        mean = float(estimates.mean())
        log_below, log_above = _log_half_widths(estimates, alpha, allowance)
        with precision(192):
            scale = arb(log_scale).exp()
            low = Bound.of(scale * (mean * math.exp(-log_below)))
            high = Bound.of(scale * (mean * math.exp(log_above) + unseen))
            best = Bound.of(scale * mean)
        interval = Interval(low, high, best).within(UNIT_INTERVAL) or UNIT_INTERVAL
        if not self.climb:
            interval = interval.mirrored()  # from 1 - R to R

        outcome = Outcome(interval, interval.errors(), trials)
        if self._few_carry(estimates):
            return distrusted(outcome, self.climb, Distrust.FEW)
        if unseen > _MOST_UNSEEN_SHARE * mean:
            return distrusted(outcome, self.climb, Distrust.DIED_OUT)
        return outcome

    def _few_carry(self, estimates: Array) -> bool:
        """Whether a few of `estimates`, of which the largest is 1, decide their mean."""
        effective_populations = estimates.sum() ** 2 / (estimates**2).sum()
        if effective_populations < _LEAST_EFFECTIVE_POPULATIONS:
            return True
        count = len(estimates)
        is_skewed = count < _POPULATIONS_PER_SQUARED_SKEWNESS * _skewness(estimates) ** 2
        excess_of_largest = (1 / float(estimates.mean()) - 1) / count  # as a share of the mean
        return is_skewed and excess_of_largest >= self.harmless_excess


def _skewness(estimates: Array) -> float:
    """The sample skewness, or 0 if the estimates hardly differ."""
    deviation = float(estimates.std(ddof=1))
    if deviation <= 1e-9:
        return 0.0
    return float((((estimates - float(estimates.mean())) / deviation) ** 3).mean())


def _log_half_widths(estimates: Array, alpha: float, allowance: float) -> tuple[float, float]:
    """ln(mean / lower end) and ln(upper end / mean), for the mean of `estimates`."""
    count = len(estimates)
    mean = float(estimates.mean())
    deviation = float(estimates.std(ddof=1))
    relative_error = deviation / mean / math.sqrt(count)
    quantile = quantiles.student(count - 1, alpha)

    # Estimates are skewed to the right, so the upper end gets the Cornish-Fisher correction. The
    # runs that miss are those that saw too little skewness, so at least a log-normal's is assumed,
    # which is about three times the coefficient of variation.
    skewness = max(_skewness(estimates), 3 * deviation / mean)
    correction = skewness * (2 * quantile**2 + 1) / (6 * math.sqrt(count))

    rounding = 1e-9  # keeps the interval open where all populations agree
    below = quantile * relative_error + rounding + allowance
    above = (quantile + correction) * relative_error + rounding + allowance
    return min(below, _LARGEST_EXPONENT), min(above, _LARGEST_EXPONENT)


def out_of_reach() -> TooLargeError:
    """The refusal of a case whose populations would take too long."""
    return TooLargeError(
        "this case is beyond rare-event sampling", f"use {option('method', 'auto')}"
    )


def distrusted(outcome: Outcome[Interval], climb: bool, doubt: Distrust) -> Outcome[Interval]:
    """`outcome` with a warning for `doubt`, and with no upper bound on its tail."""
    if climb:
        interval = Interval(outcome.value.low, UNIT_INTERVAL.high, outcome.value.best)
    else:
        interval = Interval(UNIT_INTERVAL.low, outcome.value.high, outcome.value.best)
    opening = LEFT_OUT if doubt in _REFUTATIONS else UNTRUSTED
    return Outcome(
        interval,
        interval.errors(),
        outcome.trials,
        warning=opening + doubt.value,
        hopeless=doubt not in (Distrust.FEW, Distrust.TOO_HIGH),
    )
