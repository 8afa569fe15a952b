"""Integer programmes, by HiGHS."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from subrel.model.sets import Array, Incidence
from subrel.runtime.deadline import Deadline, OutOfTime
from subrel.runtime.preload import Needs
from subrel.runtime.runner import interruptible

ConstraintRows = tuple[
    Incidence, "Array | float", "Array | float"
]  # a matrix, and the ends for its product
_ENTRIES_PER_SECOND = 100_000  # beyond this the solver's first steps outlast its time limit


def minimise(
    costs: Array, constraints: Sequence[ConstraintRows], seconds: float
) -> tuple[Array | None, float]:
    """The best vector of 0 and 1 that was found in time, if any, and a lower bound on the cost.

    The costs are whole numbers. The bound holds to the solver's tolerance.
    """
    if sum(matrix.nnz for matrix, _, _ in constraints) > _ENTRIES_PER_SECOND * seconds:
        return None, -math.inf
    from scipy.optimize import Bounds, LinearConstraint, milp

    try:
        result = interruptible(
            lambda: milp(
                costs,
                constraints=[LinearConstraint(*own) for own in constraints],
                integrality=np.ones(len(costs)),
                bounds=Bounds(0, 1),
                options={"time_limit": seconds, "mip_rel_gap": 0},
            ),
            Deadline.after(seconds + 1.5),
            Needs.NUMPY,
        )
    except OutOfTime:
        return None, -math.inf
    bound = result.mip_dual_bound
    bound = math.ceil(bound - 1e-4) if bound is not None and math.isfinite(bound) else -math.inf
    return None if result.x is None else result.x > 0.5, bound
