"""Sampling: lifetimes, strikes and rare events, with intervals and a stopping rule.

Importing this package does not load Numba; a kernel's module is imported when it first runs.
"""
