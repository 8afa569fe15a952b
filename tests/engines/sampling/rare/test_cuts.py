"""The search for likely cuts, against a list of all fault sets."""

import itertools
import math

import cases
import numpy as np
import oracle
import pytest

import subrel
from subrel.engines.sampling.rare.cuts import Cuts, distinct_costs, find_cuts
from subrel.model.sets import row


def small_system(listed, seed):
    """A system, a number of subnetworks that it needs, and a random cost for each atom."""
    system = cases.alike(listed(oracle.random_sets(seed))).system
    costs = np.random.default_rng(seed).uniform(0.3, 4, system.atoms)
    return system, 1 + seed % min(3, system.count), costs


def all_states(system):
    return np.array(list(itertools.product([False, True], repeat=system.atoms)))


def intact(system, states):
    return (states @ system.members.toarray().T == 0).sum(axis=1)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_the_likeliest_cut_and_nothing_but_cuts(seed, listed):
    system, at_least, costs = small_system(listed, seed)
    cuts = find_cuts(system, at_least, [costs], np.random.default_rng(0)).cuts
    assert (intact(system, cuts.atoms.toarray()) < at_least).all()
    states = all_states(system)
    cheapest = (states[intact(system, states) < at_least] @ costs).min()
    assert (cuts.atoms @ costs).min() == pytest.approx(cheapest)


@pytest.mark.parametrize("seed", range(8))
def test_only_true_cuts_pass_the_check_and_each_once(seed, listed):
    system, at_least, _ = small_system(listed, seed)
    states = all_states(system)[1:]
    candidates = [np.flatnonzero(state) for state in states] * 2
    cuts = Cuts.checked(system, at_least, candidates)
    assert (cuts.atoms.toarray() == states[intact(system, states) < at_least]).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_sample_of_a_union_of_cuts(seed, listed):
    system, at_least, costs = small_system(listed, seed)
    rng = np.random.default_rng(seed)
    cuts = find_cuts(system, at_least, [costs], rng).cuts.likeliest(costs, 5)
    states = all_states(system)
    chances = np.where(states, np.exp(-costs), -np.expm1(-costs)).prod(axis=1)
    holds_a_cut = [states[:, row(cuts.atoms, index)].all(axis=1) for index in range(len(cuts))]
    union = chances[np.any(holds_a_cut, axis=0)].sum()
    assert math.exp(cuts.sample_union(rng, costs, 40_000)) == pytest.approx(union, rel=0.015)


def test_the_search_reaches_the_smallest_covering_array():
    """Seven words of length 11 show all four fillings of any two places, and no six do."""
    system = cases.alike(subrel.network("hypercube:11").subnetworks(2)).system
    pool = find_cuts(system, 1, [np.ones(system.atoms)], np.random.default_rng(0))
    assert pool.cuts.sizes.min() == 7


def test_costs_in_the_same_proportions_share_a_search():
    costs = [np.array([1.0, 2.0]), np.array([3.0, 6.0]), np.array([3.0, 2.0])]
    assert [each.tolist() for each in distinct_costs(costs, 10)] == [[1, 2], [3, 2]]
