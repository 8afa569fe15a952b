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
    "midpoint": "none",
    "independent": "none",
    "monte-carlo": "confidence",
    "rare-event": "confidence",
}


@dataclass(frozen=True)
class Provenance:
    """The method that gave a value, and the details of its sample if it has one.

    The fields up to `warning` go into the result, and `Estimate` describes them. The last two are
    for the notes beside the result.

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

    def fields_for(self, result_type: type[Record]) -> dict[str, Any]:
        """The fields that `result_type` has too, as keywords to make such a result with."""
        return {name: getattr(self, name) for name in _shared_names(cast(Hashable, result_type))}


@cache
def _shared_names(result_type: Any) -> list[str]:
    offered = {"guarantee", *(field.name for field in fields(Provenance))}
    return [field.name for field in fields(result_type) if field.name in offered]
