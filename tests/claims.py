"""Claimed closed forms of S_1, for the tests of `check`."""

import subrel

RIGHT = {
    "hypercube": "2 n p^(2^(n-1))",
    "nk-star": "n(k-1) p^A(n-1,k-1)",
    "kary-cube": "n k p^(k^(n-1))",
}


def plus(family, extra, **options):
    """The verdict on the right formula for `family`, plus the term `extra`."""
    return subrel.check(family, f"{RIGHT[family]} + {extra}", order=1, **options)
