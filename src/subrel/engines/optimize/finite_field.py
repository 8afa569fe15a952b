"""Finite fields as tables, so that NumPy can compute with many elements at once."""

from __future__ import annotations

from itertools import count

import numpy as np
from flint import fmpz, fq_default_ctx

from subrel.model.sets import Array


def prime_powers(number: int) -> list[int]:
    """The powers of different primes whose product is `number`.

    >>> prime_powers(360)
    [8, 9, 5]
    """
    return [int(prime**exponent) for prime, exponent in sorted(fmpz(number).factor())]


def next_field_order(least: int) -> int:
    """The smallest prime power from `least` on."""
    return next(order for order in count(max(least, 2)) if len(prime_powers(order)) == 1)


class FiniteField:
    """The field of a prime-power `order`. Its elements are 0 to `order` - 1, and 1 is its unit.

    The digits of an element, in the base of the prime, are its coefficients as a polynomial.

    Attributes:
        plus, times: [a, b]: the sum and the product.
        inverse: [a]: 1 / a, and 0 for a = 0.

    >>> FiniteField(4).times.tolist()
    [[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]]
    """

    def __init__(self, order: int) -> None:
        ((prime, degree),) = (map(int, factor) for factor in fmpz(order).factor())
        field = fq_default_ctx(prime, degree)
        place_values = prime ** np.arange(degree, dtype=np.int32)
        digits = np.arange(order, dtype=np.int32)[:, None] // place_values % prime
        basis = [field(unit) for unit in np.eye(degree, dtype=int).tolist()]

        self.plus: Array = np.empty((order, order), np.int32)
        self.times: Array = np.empty((order, order), np.int32)
        for element, coefficients in enumerate(digits.tolist()):
            self.plus[element] = (digits + coefficients) % prime @ place_values
            # To multiply by an element is a linear map, which its effect on the basis gives.
            images = [list(map(int, (field(coefficients) * unit).to_list())) for unit in basis]
            self.times[element] = digits @ np.array(images) % prime @ place_values
        self.inverse: Array = (self.times == 1).argmax(axis=1)
