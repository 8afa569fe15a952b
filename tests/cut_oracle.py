"""Smallest cuts by a plain integer programme, and cuts of words checked by their definition."""

from itertools import combinations, permutations, product

import numpy as np
from scipy.optimize import LinearConstraint, milp

from subrel.engines.optimize.covering import Covering
from subrel.model.structure import WordStructure


def fewest_by_solver(sets, spared=0):
    """The fewest elements that meet all but `spared` of `sets`."""
    elements = frozenset().union(*sets)
    columns = np.unique([[element in members for members in sets] for element in elements], axis=0)
    hit_or_spared = np.hstack([columns.T, np.eye(len(sets))])
    is_element = np.r_[np.ones(len(columns)), np.zeros(len(sets))]
    constraints = [LinearConstraint(hit_or_spared, 1), LinearConstraint(1 - is_element, 0, spared)]
    solution = milp(is_element, constraints=constraints, integrality=1, bounds=(0, 1))
    return round(solution.fun)


def elements_of(labels):
    """Labels as the oracle's elements: a node is its label, and a link the set of its ends."""
    return {frozenset(label.split("--")) if "--" in label else label for label in labels}


def covering(symbols, positions, m, distinct=False, blanks=False, spared=0, **declared):
    """The problem for words of so many `symbols` and `positions`."""
    words = WordStructure(symbols, positions, m, distinct, nodes=0, **declared)
    return Covering(words, blanks, spared)


def intact_count(problem, faults):
    """The subnetworks that no word of `faults` hits. It asserts that each word is allowed."""
    words = problem.words
    faults = faults.tolist()
    for word in faults:
        assert len(word) == words.positions
        assert 0 <= min(word) <= max(word) <= words.symbols
        assert word.count(words.symbols) == problem.blanks
        assert not words.distinct or len(set(word)) == len(word)
        assert not problem.checksum or sum(word) % words.symbols in problem.checksum
    alphabet = range(words.symbols)
    if words.distinct:
        fillings = set(permutations(alphabet, words.m))
    else:
        fillings = set(product(alphabet, repeat=words.m))
    groups = words.listed_groups or combinations(range(words.positions), words.m)
    return sum(
        len(fillings - {tuple(word[position] for position in group) for word in faults})
        for group in groups
    )
