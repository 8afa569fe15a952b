"""Limits on evaluating a formula. They count steps, so a verdict is the same on every machine."""

from subrel.errors import TooLargeError

_MOST_BITS = 100_000  # of one number: a choice, at which one operation costs some 5,000 steps


class OutOfReach(TooLargeError):
    """A formula cannot be worked out here within the limits."""


class WorkLimit:
    """An allowance of steps, each of about a microsecond. `left` is what remains of it."""

    def __init__(self, steps: int = 5_000_000) -> None:
        self.left = steps

    def spend(self, steps: int) -> None:
        """Pay for work that is about to be done, or raise `OutOfReach`."""
        if steps > self.left:
            raise OutOfReach("the formula takes too long to evaluate", "simplify it")
        self.left -= steps

    def spend_on_number(self, bits: int) -> None:
        """Pay for arithmetic on a number of so many bits, or raise `OutOfReach`."""
        if bits > _MOST_BITS:
            raise OutOfReach(f"the formula reaches numbers of over {_MOST_BITS:,} bits")
        self.spend(bits * bits >> 21)  # division and gcd take quadratic time
