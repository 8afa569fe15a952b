"""Plans: ways to get a result, each with its predicted time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from subrel.errors import TooLargeError, option
from subrel.model.limits import duration
from subrel.results.record import Method

T = TypeVar("T", covariant=True)


@dataclass(frozen=True)
class Plan(Generic[T]):
    """One way to get a result, and its predicted time on one core.

    A sampler's time is that of one trial, or of its smallest run if trials depend on each other.
    """

    name: str
    seconds: float
    run: Callable[[], T]


@dataclass(frozen=True)
class Route(Plan[T]):
    """A plan as the registry hands it out: with the method of the engine that offered it."""

    method: Method


P = TypeVar("P", bound=Plan[Any])

GOOD_ENOUGH = 0.25  # seconds, at which a further search would cost as much as it could save


def cheapest(plans: Iterable[P], good_enough: float = GOOD_ENOUGH) -> P | None:
    """The fastest plan. Making a plan can take time, so the search ends at a very cheap one."""
    best: P | None = None
    for plan in plans:
        if best is None or plan.seconds < best.seconds:
            best = plan
        if best.seconds <= good_enough:
            break
    return best


def afford(plan: P | None, budget: float, what: str, advice: str) -> P:
    """Return `plan`, or refuse it with its estimate if it costs more than `budget` seconds."""
    if plan is None:
        raise TooLargeError(f"{what} is out of reach at this size", advice)
    if plan.seconds > budget:
        raise TooLargeError(
            f"{what} would take {duration(plan.seconds)} on one core ({plan.name}), over the "
            f"budget of {budget:g} s",
            f"{advice}, or raise {option('budget')}",
        )
    return plan
