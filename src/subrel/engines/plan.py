"""A plan: one way to get a result, with its predicted time and what the result is worth."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from subrel.errors import TooLargeError, option
from subrel.model.limits import duration
from subrel.results.record import Guarantee

T = TypeVar("T", covariant=True)


@dataclass(frozen=True)
class Plan(Generic[T]):
    """One way to get a result: its predicted time on one core, and what the result is worth.

    A sampler's time is that of one trial, or of its smallest run if trials depend on each other.
    """

    name: str
    seconds: float
    run: Callable[[], T]
    guarantee: Guarantee = "exact"


def cheapest(plans: Iterable[Plan[T]], good_enough: float = 0.25) -> Plan[T] | None:
    """The fastest plan. Making a plan can take time, so the search ends at a very cheap one."""
    best = None
    for plan in plans:
        if best is None or plan.seconds < best.seconds:
            best = plan
        if best.seconds <= good_enough:
            break
    return best


def afford(plan: Plan[T] | None, budget: float, what: str, advice: str) -> Plan[T]:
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
