"""Limits on sizes and predicted times. Each is checked before anything is allocated.

The limits are choices. They trade reach for a prompt refusal where memory or time would run out.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from subrel.errors import TooLargeError

FILE_BYTES = 100 * 2**20
NETWORK_NODES = 10**100
LISTED_NODES = 4_000_000
LISTED_LINKS = 20_000_000
LISTED_SUBNETWORKS = 2_000_000
LISTED_MEMBERSHIPS = 40_000_000  # (subnetwork, element) pairs
LISTED_GROUPS = 50_000  # sets of positions, where a family's subnetworks may not fix any m
POINTS = 100_000  # of one call, and values of one option
CASES = 10_000  # of one sweep
ENGINE_BYTES = 2**31  # for the tables of one engine
DEFAULT_BUDGET = 60.0  # predicted seconds


def amount(value: float) -> str:
    """A count as people read it: ``1,234`` or ``1.2e+18``."""
    if value < 10**12:
        return f"{round(value):,}"
    exponent = math.floor(math.log10(value) - math.log10(0.995))  # 9.97 rounds to 10.0
    mantissa = 10 ** (math.log10(value) - exponent)  # `value` may be too large for a float
    return f"{mantissa:.1f}e+{exponent}"


def duration(seconds: float) -> str:
    """A predicted time in a fitting unit."""
    if seconds > 3e16:
        return "more than a billion years"
    for unit, length in (("years", 3.156e7), ("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"about {amount(seconds / length)} {unit}"
    return f"about {seconds:.0f} s" if seconds >= 1 else "under a second"


def require(size: float, limit: float, what: str, advice: str) -> None:
    """Refuse a job whose `size`, counted in `what`, is above `limit`."""
    if size > limit:
        raise TooLargeError(f"{amount(size)} {what} is over the limit of {amount(limit)}", advice)


@contextmanager
def advising(advice: str) -> Iterator[None]:
    """Give refusals this `advice`, since an engine cannot know which options a question has."""
    try:
        yield
    except TooLargeError as error:
        raise error.advising(advice) from None


def cost(steps: int, seconds_each: float) -> float:
    """The time of `steps` steps, which may be more than a float holds."""
    return steps * seconds_each if steps < 10**300 else math.inf
