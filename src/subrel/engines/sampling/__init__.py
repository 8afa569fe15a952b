"""Monte Carlo estimates, with confidence intervals and a stopping rule.

`plain` samples the intact subnetworks, `jobs` the jobs that fit under a rule, and `rare` the tails.
The modules beside them hold what these share. docs/methods.md has the methods.

The constants named `_NS_PER_...` and `_SECONDS_PER_...` are the terms of predicted times, which
benchmarks/costs.py compares with the clock. They choose the sampler and the size of a batch, so a
change to one can change the digits that a seed gives.

Importing this package does not load Numba; a kernel's module is imported when it first runs.
"""
