"""Proven bounds on R, evaluated in ball arithmetic and rounded outward."""

from subrel.engines.bounds.best import Bounds, bits_for
from subrel.engines.bounds.rows import row_structures

__all__ = ["Bounds", "bits_for", "row_structures"]
