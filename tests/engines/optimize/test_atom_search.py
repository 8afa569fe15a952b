"""The search on a list keeps true scores, and reaches the solver's optimum."""

import numpy as np
import pytest
from cut_oracle import fewest_by_solver

from subrel.engines.optimize.atom_search import AtomSearch
from subrel.engines.optimize.atom_search_kernel import FAULTS
from subrel.engines.optimize.gap import Cut, Gap, LowerBound
from subrel.model.sets import SetSystem, incidence
from subrel.runtime.deadline import ENDLESS


@pytest.mark.parametrize(("seed", "spared"), [(0, 0), (1, 0), (2, 1), (3, 6)])
def test_from_all_atoms_down_to_the_optimum(seed, spared):
    rng = np.random.default_rng(seed)
    sets = [rng.choice(30, rng.integers(1, 6), replace=False) for _ in range(40)]
    system = SetSystem.build(incidence(sets, 30), np.zeros(30, int), 1)
    all_atoms = np.arange(system.atoms)
    gap = Gap(LowerBound(1, "the test"))
    gap.offer(Cut(all_atoms, "the test"))
    search = AtomSearch(system, spared, all_atoms, gap)
    search.run(ENDLESS, patience=1)

    members = system.members.toarray()
    assert gap.upper == fewest_by_solver([frozenset(atoms) for atoms in sets], spared)
    assert (members[:, gap.cut.faults].sum(axis=1) == 0).sum() <= spared

    state = search.state
    is_faulty = np.isin(all_atoms, state.faults[: state.counts[FAULTS]])
    hits = members @ is_faulty
    alone_hit = (state.weights * (hits == 1)) @ members
    intact_held = (state.weights * (hits == 0)) @ members
    assert (state.scores == np.where(is_faulty, alone_hit, intact_held)).all()
