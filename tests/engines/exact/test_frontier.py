import math
from fractions import Fraction

from oracle import encloses


def test_a_wide_frontier_uses_long_states(listed):
    """Seventy subnetworks share one element, so their state does not fit in a word."""
    system = listed([{"0", str(i)} for i in range(1, 71)], at_least=3)
    tail = sum(math.comb(70, r) * Fraction(9) ** (70 - r) for r in range(3, 71)) / 10**71
    assert encloses(system.reliability(0.1, method="exact"), tail)
