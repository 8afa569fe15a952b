"""The range in which a condition is proven ends inside the true one."""

from fractions import Fraction

import subrel


def test_the_end_of_a_range_rounds_inward():
    # Of n single nodes, the first upper bound is n p, which passes 1 at p = 1 / n.
    for nodes in range(3, 40):
        system = subrel.network(f"mesh:{nodes}").subnetworks(block="1")
        end = system.validity(order=2).upper_at_most_one
        for value in (Fraction(end), Fraction(str(end))):
            assert 1 - Fraction(1, 10**12) < nodes * value <= 1
