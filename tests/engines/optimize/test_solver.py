"""What is read from a solver that was stopped."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy

from subrel.engines.optimize.solver import minimise


@pytest.mark.parametrize(("dual", "bound"), [(1.2, 2), (2.00000001, 2), (None, -np.inf)])
def test_the_bound_is_the_solver_s_proof_and_not_its_best_cost(dual, bound, monkeypatch):
    stopped = SimpleNamespace(x=np.ones(3), fun=3.0, mip_dual_bound=dual)
    monkeypatch.setattr(scipy.optimize, "milp", lambda *_, **__: stopped)
    rows = (scipy.sparse.csr_array(np.ones((1, 3))), 2, np.inf)
    chosen, proven = minimise(np.ones(3), [rows], seconds=60)
    assert (chosen.sum(), proven) == (3, bound)
