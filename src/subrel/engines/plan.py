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

    The plan of a sampler makes the sampler when it is run. Its time is that of one trial, or of
    the smallest run if trials depend on each other.
    """

    name: str
    seconds: float
    run: Callable[[], T]


@dataclass(frozen=True)
class Route(Plan[T]):
    """A plan as the registry hands it out: with the method of the engine that offered it."""

    method: Method


P = TypeVar("P", bound=Plan[Any])

# Seconds. A choice: to look for a plan faster than this would cost about as much as it could save.
GOOD_ENOUGH = 0.25


def cheapest(plans: Iterable[P], good_enough: float = GOOD_ENOUGH) -> P | None:
    """The fastest of `plans`, or the first that takes at most `good_enough` seconds.

    Making a plan can take time, so those after that one are never drawn from `plans`.
    """
    best: P | None = None
    for plan in plans:
        if best is None or plan.seconds < best.seconds:
            best = plan
        if best.seconds <= good_enough:
            break
    return best


def afford(plan: P | None, budget: float, what: str, advice: str) -> P:
    """Return `plan`, or refuse it with its estimate if it costs more than `budget` seconds.

    `what` names the result in the error, as in "the exact value".
    """
    if plan is None:
        raise TooLargeError(f"{what} is out of reach at this size", advice)
    if plan.seconds > budget:
        raise TooLargeError(
            f"{what} would take {duration(plan.seconds)} on one core ({plan.name}), over the "
            f"budget of {budget:g} s",
            f"{advice}, or raise {option('budget')}",
        )
    return plan
