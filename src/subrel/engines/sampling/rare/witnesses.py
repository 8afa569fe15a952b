"""A simple search for ways into a tail that the usual population would not meet.

A population follows the states that are common where it starts. A way that takes few faults, such
as the loss of all of five controllers, is rare there, and yet can outweigh all others deep in the
tail. Such a way uses atoms that lie in many subnetworks, so a greedy search finds a *witness* of
it: a cut set, or for a tiny R the atoms of J subnetworks. A random walk from there shows which
atoms are critical to the way. The search then goes on with those atoms barred. A way is *hidden* if
a population that starts inside it finds a part of the tail that the others lack.

`annealing` defines ways and criticality. Where it applies, `ways` makes a more thorough survey.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from subrel.engines.sampling.rare.annealing import DISTINCT_WAYS, AnnealingRun, Tail
from subrel.model.sets import Array, row

# Choices that trade the time of a survey against the risk that it misses a way.
_MOST_WITNESSES = 14
_WALK_STEPS = 20
_STRATA_TO_BAR = 3  # each witness leads to searches without one of its most critical strata
_BARRED = 1e6  # the factor on the cost of a barred atom; finite, since a witness may still need it
_LIKELY = 0.05  # a witness with this share of the tail should turn up in a population
_SECOND_LOOK = 8  # times the particles, for pilot runs that look for such a witness again


@dataclass(frozen=True)
class Survey:
    """What the search for witnesses found."""

    hidden: list[Array]  # the criticality of each hidden way
    witness: Array  # the atoms of the likeliest witness, whether or not its way is hidden
    unmet: bool  # whether that witness matters, and yet no population meets it


def _greedy_cut(tail: Tail, costs: Array) -> Array:
    """A cheap cut set, made by failing each time the atom that destroys the most for its cost."""
    system = tail.system
    intact_holders = tail.degrees.astype(float)
    is_intact = np.ones(system.count, bool)
    to_destroy = system.count - tail.at_least + 1
    cut = []
    while to_destroy > 0:
        atom = int(np.argmax(np.minimum(intact_holders, to_destroy) / costs))
        cut.append(atom)
        holders = row(system.holders, atom)
        destroyed = holders[is_intact[holders]]
        is_intact[destroyed] = False
        to_destroy -= len(destroyed)
        members = [row(system.members, subnetwork) for subnetwork in destroyed.tolist()]
        intact_holders -= np.bincount(np.concatenate(members), minlength=len(intact_holders))
    return np.array(cut)


def _greedy_path_set(tail: Tail, costs: Array) -> Array:
    """The atoms of J subnetworks that are cheap together, taken greedily."""
    system = tail.system
    # The first subnetwork is the cheapest if each atom's cost is split among those that may use it.
    shared_costs = costs / np.minimum(tail.degrees, tail.at_least)
    subnetwork = int(np.argmin(system.members @ shared_costs))
    remaining_costs = system.members @ costs  # [subnetwork]: of its atoms that are not yet taken
    is_taken = np.zeros(len(costs), bool)
    for _ in range(tail.at_least):
        members = row(system.members, subnetwork)
        for atom in members[~is_taken[members]].tolist():
            is_taken[atom] = True
            remaining_costs[row(system.holders, atom)] -= costs[atom]
        remaining_costs[subnetwork] = np.inf
        subnetwork = int(np.argmin(remaining_costs))
    return np.flatnonzero(is_taken)


def _log_chance(tail: Tail, atoms: Array) -> float:
    """ln of the chance that all of `atoms` are active."""
    return float(tail.log_chances[atoms].sum())


def _likeliest(tail: Tail, witnesses: list[Array]) -> Array:
    return max(witnesses, key=lambda atoms: _log_chance(tail, atoms))


def _atoms_to_bar(tail: Tail, criticality: Array) -> Iterator[Array]:
    """Masks over the atoms, each of which would force a search away from the way of `criticality`.

    They are its most critical strata, each with its neighbours, and then its one key atom.
    """
    strata = tail.strata
    by_stratum = strata.sums(criticality)
    for stratum in np.argsort(-by_stratum)[:_STRATA_TO_BAR]:
        if by_stratum[stratum]:
            yield strata.similarity[stratum][strata.of_atom] > 0
    key_atom = np.argmax(criticality * tail.degrees)
    yield np.arange(len(criticality)) == key_atom


def _explore(tail: Tail, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """The criticality and a witness of each way met, as ever more atoms are barred."""
    greedy = _greedy_path_set if tail.climb else _greedy_cut
    true_costs = 1e-3 - tail.log_chances  # positive even for an atom that is surely active
    atom_count = len(true_costs)
    queue = deque([true_costs, np.ones(atom_count)])  # the likeliest witness, then the smallest
    tried = set()
    for _ in range(_MOST_WITNESSES):
        if not queue:
            return
        costs = queue.popleft()
        atoms = greedy(tail, costs * rng.uniform(1, 1.02, atom_count))  # ties fall at random
        criticality, last_states = tail.walk(rng, atoms, _WALK_STEPS)
        first_state = np.isin(np.arange(atom_count), atoms)
        witnesses = [tail.pruned(state) for state in (first_state, *last_states)]
        yield tail.strata.smoothed(criticality), _likeliest(tail, witnesses)

        if len(tail.strata.sizes) == 1:
            continue  # where all atoms are alike, barring some only leads to the same way
        barred_before = costs > true_costs * _BARRED / 2
        for newly_barred in _atoms_to_bar(tail, criticality):
            barred = newly_barred | barred_before
            if not barred.all() and barred.tobytes() not in tried:
                tried.add(barred.tobytes())
                queue.append(np.where(barred, true_costs * _BARRED, true_costs))


def _divergence(tail: Tail, way: Array, other: Array) -> float:
    """By how many nats the mean state of `way` fits it better than `other`, scaled to its size."""
    other = other * (way.sum() / max(other.sum(), 1e-9))
    mean_state = way + (1 - way) * np.exp(tail.log_chances)
    log_ratio, other_log_ratio = tail.log_likelihood_ratios(mean_state, [way, other])
    return float(log_ratio - other_log_ratio)


def survey(
    tail: Tail, rng: np.random.Generator, negligible: float, earlier_ways: list[Array]
) -> Survey:
    """The hidden ways beyond `earlier_ways`, but for any with a `negligible` share of the tail."""
    explored = list(_explore(tail, rng))
    pilots = [tail.pilot(rng, way) for way in (None, *earlier_ways)]
    usual, has_strayed = tail.usual_way(pilots[0])
    ways = [usual, *earlier_ways]
    examined = list(ways)
    hidden = []
    for candidate, _ in explored:
        if not candidate.any():
            continue
        if not all(_divergence(tail, candidate, way) > DISTINCT_WAYS for way in examined):
            continue
        examined.append(candidate)
        pilot = tail.pilot(rng, candidate)
        with_candidate = [*ways, candidate]
        log_part = tail.log_parts(pilot, with_candidate)[-1]
        # A usual pilot that strayed met its way by luck, which its populations may not repeat.
        rivals = pilots[1:] if has_strayed else pilots
        rival_parts = (tail.log_parts(rival, with_candidate)[-1] for rival in rivals)
        is_missed = all(log_part > rival_part + math.log(2) for rival_part in rival_parts)
        if is_missed and log_part > _log_total(pilots) + math.log(negligible):
            hidden.append(candidate)
            ways.append(candidate)
            pilots.append(pilot)

    witness = _likeliest(tail, [atoms for _, atoms in explored])
    matters = _log_chance(tail, witness) > _log_total(pilots) + math.log(_LIKELY)
    if not matters or _is_met(witness, pilots):
        return Survey(hidden, witness, unmet=False)
    larger_pilots = [tail.pilot(rng, way, _SECOND_LOOK) for way in (None, *ways[1:])]
    return Survey(hidden, witness, unmet=not _is_met(witness, larger_pilots))


def _is_met(witness: Array, pilots: list[AnnealingRun]) -> bool:
    """Whether some particle of `pilots` ended with all atoms of `witness` active."""
    return any(pilot.active[:, witness].all(axis=1).any() for pilot in pilots)


def _log_total(pilots: list[AnnealingRun]) -> float:
    """About ln of the whole tail: the largest of the pilots' estimates."""
    return max(pilot.log_estimate for pilot in pilots)
