"""How a value was found, and so what it is worth. All results take these fields from here."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, cast

from subrel.results.record import Guarantee, Method, Record

GUARANTEES: dict[Method, Guarantee] = {
    "exact": "exact",
    "bounds": "proven",
    "bonferroni": "proven",
    "independent": "none",
    "monte-carlo": "confidence",
    "rare-event": "confidence",
}


@dataclass(frozen=True)
class Provenance:
    """The fields up to `warning` are those of `Estimate`. The last two serve the notes.

    Attributes:
        remedy: What would reach the precision where it was not reached, if that is known.
        needed_sampling: Whether the value had to be sampled, even if no sample came of that.
    """

    method: Method
    engine: str | None = None
    trials: int | None = None
    successes: int | None = None
    open_trials: int | None = None
    seed: int | None = None
    confidence: float | None = None
    precision_reached: bool | None = None
    warning: str | None = None
    remedy: str | None = None
    needed_sampling: bool = False

    @property
    def guarantee(self) -> Guarantee:
        """What the value's interval is. It follows from the method alone."""
        return GUARANTEES[self.method]

    def fields_for(self, result: type[Record]) -> dict[str, Any]:
        """The fields that this type of result has, as keywords to make one with."""
        return {name: getattr(self, name) for name in _shared_names(cast(Hashable, result))}


@cache
def _shared_names(result: Any) -> list[str]:
    offered = {"guarantee", *(field.name for field in fields(Provenance))}
    return [field.name for field in fields(result) if field.name in offered]
