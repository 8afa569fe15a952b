"""Yu and Shao's claim that Monte Carlo sampling errs by less than 1% on A(3,2).

Their Algorithm 2 returns s/N, where s of N independent trials leave a subnetwork intact. So s is
binomial with the chance R. Since R is a polynomial in p, the chance of any error is a fraction,
and needs no sample.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from subrel.api.network import network
from subrel.numeric.real import Real
from subrel.pages import Shown
from subrel.papers.section import PaperRow, PaperSection

_NETWORK = "arrangement:3,2"
_CLAIMED_ERROR = Fraction(1, 100)
_TABLE_3_P = "0.85"
_USUAL_CONFIDENCE = Fraction(95, 100)


class _Chances(NamedTuple):
    """The chances that a run's error is under 1%: as a share of R, and as a plain difference."""

    p: str
    trials: int
    relative: Fraction
    absolute: Fraction


def chance_within(reliability: Fraction, trials: int, distance: Fraction) -> Fraction:
    """The chance that the share of successes in `trials` is less than `distance` from R.

    >>> chance_within(Fraction(1, 2), 4, Fraction(1, 4))  # only 2 successes of 4 will do
    Fraction(3, 8)
    """
    # The sum is in whole numbers, since reducing each term would take far longer.
    works = reliability.numerator
    fails = reliability.denominator - works
    ways = sum(
        math.comb(trials, successes) * works**successes * fails ** (trials - successes)
        for successes in range(trials + 1)
        if abs(Fraction(successes, trials) - reliability) < distance
    )
    return Fraction(ways, reliability.denominator**trials)


def build(section: PaperSection) -> None:
    """Add the verdict on the claim, with its evidence, to `section`."""
    published = section.published
    polynomial = network(_NETWORK).subnetworks().polynomial(workers=section.workers)
    # The sampled values that the paper prints for A(3,2), by p
    samples = {p: sampled for p, *_, sampled in published["table_4"]}
    samples[_TABLE_3_P] = next(row[5] for row in published["table_3"] if row[:2] == [3, 2])
    exact = {
        p: Fraction(sum(term[1] * Fraction(p) ** term[0] for term in polynomial.terms))
        for p in sorted(samples, key=Fraction)
    }
    chances = [
        _Chances(
            p,
            trials,
            relative=chance_within(reliability, trials, _CLAIMED_ERROR * reliability),
            absolute=chance_within(reliability, trials, _CLAIMED_ERROR),
        )
        for p, reliability in exact.items()
        for trials, _ in published["table_2"]
    ]
    printed_errors = [_relative_error(Fraction(samples[p]), exact[p]) for p in exact]
    printed_errors += [Fraction(percent) / 100 for _, percent in published["table_2"]]

    _table_2(section, exact[_TABLE_3_P])
    _verdict(section, max(printed_errors), chances)
    section.table("error-chances", [_chances_row(entry, exact[entry.p]) for entry in chances])


def _relative_error(estimate: Fraction, reliability: Fraction) -> Fraction:
    return abs(estimate / reliability - 1)


def _percent(share: Fraction, decimals: int = 1) -> str:
    """A share as a percentage. One that is just below 1 does not read as 100%."""
    text = f"{float(100 * share):.{decimals}f}"
    if share < 1 and float(text) == 100:
        return f"over {100 - 10**-decimals:.{decimals}f}%"
    return f"{text}%"


def _table_2(section: PaperSection, reliability: Fraction) -> None:
    """The runs that give the paper's three errors, and a new run for each number of trials."""
    section.heading(
        "Table 2",
        "The paper does not say how its error is measured, nor at which p. It is read here as "
        f"|s/N - R| / R for s successes in N trials, at the p = {_TABLE_3_P} of Table 3. A "
        "published error agrees if some whole s gives it. The second table has new runs, which "
        "match the paper's or differ from them by chance.",
    )
    system = network(_NETWORK).subnetworks()
    published_runs = []
    new_runs = []
    for trials, printed in section.published["table_2"]:
        percents = [
            100 * _relative_error(Fraction(successes, trials), reliability)
            for successes in range(trials + 1)
        ]
        nearest = min(percents, key=lambda percent: abs(percent - Fraction(printed)))
        item = f"Error in %, if {percents.index(nearest)} of {trials} trials succeed"
        published_runs.append(section.compare_digits(item, printed, Real(nearest)))

        run = system.reliability(
            Fraction(_TABLE_3_P),
            method="monte-carlo",
            trials=trials,
            seed=section.seed,
            workers=section.workers,
        )
        new_runs.append(
            {
                "trials": trials,
                "successes": run.successes,
                "published error (%)": printed,
                "error here (%)": f"{float(percents[run.successes or 0]):.3f}",
                "95% interval for R": f"{run.lower.text(4)} to {run.upper.text(4)}",
            }
        )
    section.table("table-2-published", published_runs)
    section.table("table-2", new_runs)


def _verdict(section: PaperSection, largest_error: Fraction, chances: Sequence[_Chances]) -> None:
    """Whether the claim holds for the runs that the paper prints, and for Algorithm 2 itself."""
    worst = min(chances, key=lambda entry: entry.relative)
    most_trials = max(entry.trials for entry in chances)
    longest_runs = [entry for entry in chances if entry.trials == most_trials]
    worst_long = min(longest_runs, key=lambda entry: entry.relative)
    reliable_ps = [entry.p for entry in longest_runs if entry.relative >= _USUAL_CONFIDENCE]
    holds_as_printed = largest_error < _CLAIMED_ERROR
    holds_as_a_rule = worst.relative >= _USUAL_CONFIDENCE

    section.heading(
        "The claim of an error under 1%",
        [
            "The abstract and the conclusion say that Algorithm 2 errs by less than 1% on A(3,2). "
            "They name no p and no number of trials, and claim no such limit for other "
            f"graphs. Verdict: {str(holds_as_printed).lower()} of the runs that the paper prints, "
            f"and {str(holds_as_a_rule).lower()} of the algorithm in general. With {most_trials} "
            f"trials, a run stays within 1% of R with a chance of at least 95% at p = "
            f"{', '.join(reliable_ps)}, and at no other p that the paper tries. At p = "
            f"{worst_long.p} that chance is {_percent(worst_long.relative)}. All these chances "
            "are exact up to rounding, and none is sampled."
        ],
    )
    claim = "under 1%"
    rows = [
        section.compare(
            "Error on A(3,2), in the runs of Tables 2 to 4",
            claim,
            f"{_percent(largest_error, 2)} of R at most (exact)",
            holds_as_printed,
        ),
        section.compare(
            "Error on A(3,2), in a new run",
            claim,
            f"1% of R or more with a chance of {_percent(1 - worst_long.relative)} at p = "
            f"{worst_long.p} with {most_trials} trials, and {_percent(1 - worst.relative)} at "
            f"p = {worst.p} with {worst.trials} (exact)",
            holds_as_a_rule,
            "error",
        ),
    ]
    section.table("error-claim", rows)


def _chances_row(chances: _Chances, reliability: Fraction) -> PaperRow:
    return {
        "p": chances.p,
        "R": Real(reliability),
        "trials": chances.trials,
        "chance of an error under 1% of R": Shown(
            _percent(chances.relative), Real(chances.relative)
        ),
        "chance of an error under 0.01": Shown(_percent(chances.absolute), Real(chances.absolute)),
        "guarantee": "exact",
    }
