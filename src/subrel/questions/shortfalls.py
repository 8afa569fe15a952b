"""What to tell the user when a result is less than was asked for, or an option was not needed."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from subrel.engines.sampling.sampler import Outcome
from subrel.errors import note, option
from subrel.questions.settings import Settings
from subrel.results.provenance import Provenance

MORE_TIME = f"raise {option('max_time')}"
_ACCEPT_OPEN = "accept the width that comes from the trials which the packer left open"


def remedy_for(outcome: Outcome[Any], settings: Settings) -> str | None:
    """What would make a sample more precise, if anything is known to."""
    if outcome.is_mostly_open:
        return _ACCEPT_OPEN
    if not outcome.seen:  # with one outcome only, there is no telling how many trials would do
        return None
    if settings.trials is not None and outcome.trials >= settings.trials:
        return f"raise {option('trials')}"
    return MORE_TIME


def note_unsampled(provenances: Collection[Provenance], settings: Settings) -> None:
    """Say so if options for sampling were given and nothing needed sampling."""
    was_sampled = any(provenance.needed_sampling for provenance in provenances)
    if settings.method != "auto" or was_sampled:
        return
    names = ("trials", "seed", "confidence")
    unused = [option(name) for name in names if getattr(settings, name) is not None]
    if unused:
        note(f"nothing had to be sampled, so {', '.join(unused)} had no effect", routine=True)


def note_shortfalls(provenances: Collection[Provenance], settings: Settings) -> None:
    """Say how many results are less precise than was asked, and pass on their warnings."""
    # `precision_reached` is None where no precision applies, as for an exact value.
    remedies = [
        provenance.remedy for provenance in provenances if provenance.precision_reached is False
    ]
    # Whoever sets only a number of trials has asked for no precision.
    wants_precision = settings.trials is None or settings.atol or settings.rtol
    if remedies and (wants_precision or MORE_TIME in remedies):
        advice = ", or ".join(remedy for remedy in dict.fromkeys(remedies) if remedy)
        if not advice:
            advice = "what is left to know is too rare to sample"
        counts = f"{len(remedies)} of {len(provenances)}"
        note(f"the precision was not reached in {counts} results; {advice}")
    for warning in dict.fromkeys(provenance.warning for provenance in provenances):
        if warning:
            note(warning)
