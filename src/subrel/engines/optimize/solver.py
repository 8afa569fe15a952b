"""Integer programmes, by HiGHS."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from subrel.model.sets import Array, Incidence
from subrel.runtime.deadline import Deadline, OutOfTime
from subrel.runtime.preload import Needs
from subrel.runtime.runner import interruptible

# A matrix A, and the least and the most that each entry of A x may be.
ConstraintRows = tuple[Incidence, "Array | float", "Array | float"]

# The solver's first steps do not watch its time limit. With more entries in the matrices than this
# for each second, they would outlast it.
_ENTRIES_PER_SECOND = 100_000
_OVERRUN_SECONDS = 1.5  # a choice: how long we wait for a solver that is past its time limit
_BOUND_TOLERANCE = 1e-4  # a dual bound of 2.00000001 proves a cost of 2, and not of 3


def minimise(
    costs: Array, constraints: Sequence[ConstraintRows], seconds: float
) -> tuple[Array | None, float]:
    """Minimise ``costs @ x`` over the vectors x of 0 and 1 that meet the `constraints`.

    Returns the best x that was found within `seconds`, as truth values, or None; and a lower bound
    on the cost, which holds to the solver's tolerance. The `costs` must be whole numbers.
    """
    entries = sum(matrix.nnz for matrix, _, _ in constraints)
    if entries > _ENTRIES_PER_SECOND * seconds:
        return None, -math.inf
    from scipy.optimize import Bounds, LinearConstraint, milp

    try:
        solution = interruptible(
            lambda: milp(
                costs,
                constraints=[LinearConstraint(*rows) for rows in constraints],
                integrality=np.ones(len(costs)),
                bounds=Bounds(0, 1),
                options={"time_limit": seconds, "mip_rel_gap": 0},
            ),
            Deadline.after(seconds + _OVERRUN_SECONDS),
            Needs.NUMPY,
        )
    except OutOfTime:
        return None, -math.inf
    chosen = None if solution.x is None else solution.x > 0.5
    dual_bound = solution.mip_dual_bound
    if dual_bound is None or not math.isfinite(dual_bound):
        return chosen, -math.inf
    return chosen, math.ceil(dual_bound - _BOUND_TOLERANCE)
