"""Looking for ways into a tail that a population would not meet on its own.

A population follows the states that are common where it starts. A way that takes few faults, such
as the loss of all of five controllers, is rare there, and yet can outweigh all others deep in the
tail. Such a way uses atoms that lie in many sets, so a greedy search finds a *witness* of it: some
atoms that make the event. A walk from there shows which atoms the way needs. The search then goes
on with those atoms barred. A way is *hidden* if a population that starts inside it finds weight
that the others lack.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from subrel.engines.sampling.rare.annealing import Passage, Tail
from subrel.model.sets import Array, row

_MOST_WITNESSES = 14
_WALK_STEPS = 20
_BARRED = 1e6  # the factor on the cost of a barred atom, which a witness may still need
_DISTINCT = 2.0  # in nats: ways that differ by less are one
_LIKELY = 0.05  # a witness with this share of the tail should turn up in a population


@dataclass(frozen=True)
class Survey:
    """What a search found. A way is given by how often it needs each atom."""

    hidden: list[Array]
    witness: Array  # the likeliest
    unmet: bool  # whether that witness matters, and yet no population meets it


def _greedy_cut(tail: Tail, costs: Array) -> Array:
    """Fail the atom that destroys the most for its cost, until too few sets are left."""
    members, holders = tail.system.members, tail.system.holders
    gains, intact = tail.degrees.astype(float), np.ones(tail.system.count, bool)
    excess, chosen = tail.system.count - tail.at_least + 1, []
    while excess > 0:
        chosen.append(int(np.argmax(np.minimum(gains, excess) / costs)))
        own = row(holders, chosen[-1])
        lost = own[intact[own]]
        intact[lost], excess = False, excess - len(lost)
        touched = np.concatenate([row(members, index) for index in lost.tolist()])
        gains -= np.bincount(touched, minlength=len(gains))
    return np.array(chosen)


def _greedy_union(tail: Tail, costs: Array) -> Array:
    """Begin with the set whose atoms are cheapest when shared, and add the cheapest each time."""
    members, holders = tail.system.members, tail.system.holders
    index = int(np.argmin(members @ (costs / np.minimum(tail.degrees, tail.at_least))))
    rests, working = members @ costs, np.zeros(len(costs), bool)
    for _ in range(tail.at_least):
        for atom in row(members, index)[~working[row(members, index)]].tolist():
            working[atom] = True
            rests[row(holders, atom)] -= costs[atom]
        rests[index] = np.inf
        index = int(np.argmin(rests))
    return np.flatnonzero(working)


def _explore(tail: Tail, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """WaySurvey, each with a witness. Every witness leads to searches that bar a part of it."""
    groups, alike = tail.likeness
    greedy, odds = _greedy_union if tail.climb else _greedy_cut, 1e-3 - tail.target
    queue, tried = deque([odds, np.ones(len(odds))]), set()
    for _ in range(_MOST_WITNESSES):
        if not queue:
            return
        costs = queue.popleft()
        atoms = greedy(tail, costs * rng.uniform(1, 1.02, len(costs)))
        needs, states = tail.walk(rng, atoms, _WALK_STEPS)
        witnesses = [
            tail.pruned(state) for state in (np.isin(np.arange(len(odds)), atoms), *states)
        ]
        yield tail.smoothed(needs), max(witnesses, key=lambda own: tail.target[own].sum())
        weights = np.bincount(groups, needs)
        bars = [alike[group][groups] > 0 for group in np.argsort(-weights)[:3] if weights[group]]
        bars.append(np.arange(len(odds)) == np.argmax(needs * tail.degrees))
        for bar in bars:
            barred = bar | (costs > odds * _BARRED / 2)
            if not barred.all() and barred.tobytes() not in tried and len(alike) > 1:
                tried.add(barred.tobytes())
                queue.append(np.where(barred, odds * _BARRED, odds))


def _divergence(tail: Tail, way: Array, other: Array) -> float:
    """By how many nats a typical state of `way` fits it better than `other`, sizes aside."""
    other = other * (way.sum() / max(other.sum(), 1e-9))
    typical = way + (1 - way) * np.exp(tail.target)
    own, foreign = tail.fits(typical, [way, other])
    return float(own - foreign)


def survey(tail: Tail, rng: np.random.Generator, negligible: float, known: list[Array]) -> Survey:
    """The hidden ways beyond those `known`, but for any with a `negligible` share of the tail."""
    found = list(_explore(tail, rng))
    witness = max((atoms for _, atoms in found), key=lambda atoms: tail.target[atoms].sum())
    scouts = [tail.scout(rng, needs) for needs in (None, *known)]
    usual, strayed = tail.usual_way(scouts[0])
    ways = [usual, *known]
    judged = list(ways)
    for way, _ in found:
        if way.any() and all(_divergence(tail, way, other) > _DISTINCT for other in judged):
            judged.append(way)
            scout = tail.scout(rng, way)
            own = tail.parts(scout, [*ways, way])[-1]
            met = (tail.parts(other, [*ways, way])[-1] for other in scouts[int(strayed) :])
            if all(own > part + math.log(2) for part in met) and own > _total(scouts) + math.log(
                negligible
            ):
                ways.append(way)
                scouts.append(scout)
    unmet = tail.target[witness].sum() > _total(scouts) + math.log(_LIKELY)
    for boost in (1, 8):
        if unmet and boost > 1:
            scouts = [tail.scout(rng, needs, boost) for needs in (None, *ways[1:])]
        unmet = unmet and not any(scout.active[:, witness].all(axis=1).any() for scout in scouts)
    return Survey(ways[1 + len(known) :], witness, bool(unmet))


def _total(scouts: list[Passage]) -> float:
    """About ln of the whole tail."""
    return max(scout.log_mass for scout in scouts)
