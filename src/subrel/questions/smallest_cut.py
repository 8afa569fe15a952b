"""The fewest faults that hit all but some of the subnetworks, and the turns that the methods take.

In a family, constructions and a local search work on words, and formulas give the lower bound. Any
other subnetworks are listed, for a greedy choice, a local search and the integer solver. A small
family gets both. Every cut is checked before it is named.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from subrel.engines.optimize import hitting_sets
from subrel.engines.optimize.covering import Covering, without_repeats
from subrel.engines.optimize.covering_bounds import lower_bound
from subrel.engines.optimize.gap import Cut, Gap, LocalSearch, LowerBound
from subrel.engines.optimize.word_cuts import WordCuts
from subrel.errors import SubrelError
from subrel.model.case import Case
from subrel.model.sets import Array
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.subnetworks import Subnetworks
from subrel.networks.topology import Topology
from subrel.networks.word_faults import NoSuchElement, WordFaults
from subrel.runtime.deadline import Deadline

# These are choices.
_MOST_SOLVER_ATOMS = 3_000  # in a larger family, the solver proves no more than the formulas
_MEMBERSHIPS_PER_SECOND = 300_000  # of the time limit, if a family is listed beside its words
_QUICK_SOLVER_SECONDS = 0.5  # enough for most small lists, which then need no kernel
_QUICK_PATIENCE = 4  # turns in vain, before a family is listed
_PATIENCE = 100  # turns in vain, before the solver takes over
_SEARCH_SHARE = 0.15  # the most of the time left for each step before the solver's long run


class CheckedCut(NamedTuple):
    """A lower bound, the labels of `faults` that are enough, and the method that gave those."""

    lower: LowerBound
    faults: list[str]
    source: str


def smallest_cut(
    subnetworks: Subnetworks, case: Case, spared: int, deadline: Deadline
) -> CheckedCut:
    """The fewest faults that leave at most `spared` intact subnetworks, whatever the rule."""
    if isinstance(subnetworks, StandardSubnetworks) and subnetworks.structure is not None:
        covering = Covering.of(subnetworks.structure, case.links_fail, spared)
        if covering is not None:
            with suppress(NoSuchElement):  # a user's family may not say which node a word is
                return _in_family(subnetworks, case, covering, deadline)
    return _in_list(subnetworks, case, spared, deadline)


def by_transversal(subnetworks: StandardSubnetworks, nodes: Array, spared: int) -> CheckedCut:
    """All but `spared` of the `nodes` that meet every subnetwork once."""
    faults = WordFaults(subnetworks, nodes)
    require_cut(faults.intact_count() == 0)
    lower = LowerBound(subnetworks.words.group_size - spared, "disjoint subnetworks")
    return CheckedCut(lower, faults.labels()[spared:], "transversal")


def _in_family(
    subnetworks: StandardSubnetworks, case: Case, covering: Covering, deadline: Deadline
) -> CheckedCut:
    spared = covering.spared
    gap = Gap(lower_bound(covering))
    cuts = WordCuts(covering, deadline.left)
    if not cuts.is_within_reach:
        if case.memberships is None:
            raise cuts.refusal(gap.lower.faults)
        return _in_list(subnetworks, case, spared, deadline)
    search = cuts.start(gap)
    assert gap.cut is not None
    # If words cannot be turned into faults, learn that before the time is spent.
    if gap.is_open:
        WordFaults.showing(subnetworks, gap.cut.faults[:1], case.links_fail)

    deadline = Deadline(deadline.end - cuts.seconds_to_check(len(gap.cut.faults)))
    searches = [search] if search else []
    is_quick_to_list = (case.memberships or np.inf) <= _MEMBERSHIPS_PER_SECOND * deadline.left
    if search and is_quick_to_list:
        search.run(deadline.share(_SEARCH_SHARE), _QUICK_PATIENCE)
    if gap.is_open and is_quick_to_list:
        _narrow_on_list(case, spared, gap, deadline, searches, covering)
    else:
        _take_turns(searches, gap, deadline)

    if not gap.cut.are_words:
        return _checked_atoms(subnetworks.topology, case, spared, gap)
    faults = WordFaults.showing(subnetworks, without_repeats(gap.cut.faults), case.links_fail)
    require_cut(faults.intact_count() <= spared)
    return CheckedCut(gap.lower, faults.labels(), gap.cut.source)


def _in_list(subnetworks: Subnetworks, case: Case, spared: int, deadline: Deadline) -> CheckedCut:
    system = case.system  # it refuses a list that is too large
    gap = Gap(LowerBound(case.packing.total() - spared, "disjoint subnetworks"))
    gap.prove(hitting_sets.counting_bound(system, spared))
    if isinstance(subnetworks, StandardSubnetworks):
        # A cut of links gives one of nodes, and a family that lacks some words needs no fewer.
        gap.prove(lower_bound(Covering(subnetworks.words, spared=spared)))
    _narrow_on_list(case, spared, gap, deadline, searches=[], covering=None)
    return _checked_atoms(subnetworks.topology, case, spared, gap)


def _narrow_on_list(
    case: Case,
    spared: int,
    gap: Gap,
    deadline: Deadline,
    searches: list[LocalSearch],
    covering: Covering | None,
) -> None:
    """Use the rest of the time on the list of subnetworks.

    `covering` is the same problem in words, if it has that form, and `searches` work on those.
    """
    system = case.system
    greedy = hitting_sets.greedy_hitting_set(system, spared)
    gap.offer(Cut(greedy, "greedy choice"))
    has_formulas = covering is not None and covering.words.listed_groups is None
    use_solver = system.atoms <= _MOST_SOLVER_ATOMS or not has_formulas
    is_symmetric = covering is not None and covering.words_are_alike
    if use_solver:
        seconds = min(_QUICK_SOLVER_SECONDS, deadline.left * _SEARCH_SHARE)
        hitting_sets.narrow_by_solver(system, spared, gap, seconds, is_symmetric)
    if not gap.is_open or not deadline.left:
        return
    from subrel.engines.optimize.atom_search import AtomSearch  # Numba is slow to import

    searches = [*searches, AtomSearch(system, spared, greedy, gap)]
    if use_solver:
        for search in searches:
            search.run(deadline.share(_SEARCH_SHARE), _PATIENCE)
        hitting_sets.narrow_by_solver(system, spared, gap, deadline.left, is_symmetric)
    _take_turns(searches, gap, deadline)  # the solver declines a list that is too large


def _take_turns(searches: list[LocalSearch], gap: Gap, deadline: Deadline) -> None:
    """Let each search go on until a turn is in vain, and so round, until the time ends."""
    while searches and gap.is_open and deadline.left:
        for search in searches:
            search.run(deadline, patience=1)


def _checked_atoms(topology: Topology, case: Case, spared: int, gap: Gap) -> CheckedCut:
    """The result for a `gap` whose cut has atoms, which must leave at most `spared` subnetworks."""
    assert gap.cut is not None
    require_cut(hitting_sets.intact_after(case.system, gap.cut.faults).sum() <= spared)
    return CheckedCut(gap.lower, atom_labels(topology, case, gap.cut.faults), gap.cut.source)


def atom_labels(topology: Topology, case: Case, atoms: Array) -> list[str]:
    """The label of the first element of each of `atoms`, in the order of the elements."""
    atom_numbers, first_elements = np.unique(case.system.atom_of, return_index=True)
    first_elements = first_elements[atom_numbers >= 0]  # the others lie in no atom
    elements = np.sort(first_elements[atoms]).tolist()
    if case.links_fail:
        return [topology.link_label(element - topology.node_count) for element in elements]
    return [topology.label(topology.nodes_array[element].tolist()) for element in elements]


def require_cut(is_cut: bool) -> None:
    """Withhold a set of faults that failed its check."""
    if not is_cut:
        raise SubrelError(
            "a set of faults failed its check",
            "this is a fault in subrel, so please report the command",
        )
