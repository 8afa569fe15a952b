"""Exact values. Each engine predicts its cost, and the caller picks among the plans."""

from subrel.engines.exact.choice import all_sums, birnbaum, of_system, solutions
from subrel.engines.exact.solution import Solution

__all__ = ["Solution", "all_sums", "birnbaum", "of_system", "solutions"]
