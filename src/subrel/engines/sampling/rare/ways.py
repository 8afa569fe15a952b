"""The ways into a tiny 1 - R at one point, from the cuts that a search has found.

A *way* is a kind of fault set, such as all those that break one ring. It is given by how often it
needs each atom. The *usual* way is the one that a population follows when all hazards are raised
alike. Any cut that fits no known way starts a short walk, which shows what its way needs, and a
small population then weighs that way. Every way is kept that is not surely negligible.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from subrel.engines.sampling.rare.annealing import Passage
from subrel.engines.sampling.rare.cuts import Cuts, Finds
from subrel.engines.sampling.rare.masked_tail import MaskedTail
from subrel.engines.sampling.rare.populations import NOTHING
from subrel.model.sets import Array, incidence, row

_SCOUT_PARTICLES = 20
_MOST_WALKS = 32
_MOST_CUTS = 1024  # each state of a population is held against all of them
_DISTINCT = 2.0  # in nats: ways that differ by less are one
_SCOUT_ERROR = 2.5  # in nats: how far a scout may fall short; most are within 1
_STRAY = 10  # a scout has strayed if it ends up needing some atoms this much more often


@dataclass(frozen=True)
class Way:
    """How often a way needs each atom, and a small population that has followed it."""

    needs: Array
    scout: Passage


@dataclass(frozen=True)
class Ways:
    """What makes up a tail.

    Attributes:
        ways: The usual way, and then the others.
        cuts: The likeliest cuts, or none if they do not matter.
        lone_cuts: The likeliest of those that the search came upon only once.
        log_lone: About ln of the chance that one of these fails.
        log_total: About ln of the tail.
        left_out: The share of the tail that negligible ways and cuts may have.
        is_one: Whether a population of the usual way meets all the others on its own.
        margin: In nats, how much likelier the rest could grow before it mattered.
    """

    tail: MaskedTail
    ways: list[Way]
    cuts: Cuts
    lone_cuts: Cuts
    log_lone: float
    log_total: float
    left_out: float
    is_one: bool
    margin: float

    def holds_at(self, hazards: Array) -> bool:
        """Whether all that is negligible here is also negligible at other `hazards`.

        A way that needs k atoms changes by at most the k-th power of a factor on their hazards.
        """
        shifts = np.log(hazards / self.tail.hazards)
        shift = max(shifts.max(), 0) - min(shifts.min(), 0)
        return bool(shift <= 1 and shift * self.ways[0].needs.sum() <= self.margin)


def log_shares(tail: MaskedTail, failed: Array, ways: list[Array]) -> Array:
    """[state, way]: ln of the share of a state that belongs to a way. The shares add up to 1.

    A state that fits no way better than chance would have it belongs to the usual one.
    """
    fits = tail.fits(failed, ways)
    fits[:, 0] = np.logaddexp(fits[:, 0], 0)
    return np.asarray(fits - np.logaddexp.reduce(fits, axis=1, keepdims=True))


def log_part(passage: Passage, shares: Array) -> float:
    """ln of a population's estimate, if its states count with the shares exp(`shares`)."""
    part = passage.log_mass + np.logaddexp.reduce(shares) - math.log(len(shares))
    return max(float(part), NOTHING)


def find_ways(tail: MaskedTail, finds: Finds, rng: np.random.Generator, negligible: float) -> Ways:
    """The ways at the point of `tail`, but for those with a `negligible` share of it."""
    costs = -tail.target
    cuts = finds.cuts.likeliest(costs, _MOST_CUTS)
    log_union = cuts.sample_union(rng, costs, 32)
    usual, end = _usual_way(tail, rng)
    ways = [usual]
    log_total = max(usual.scout.log_mass, log_union)
    dropped = [NOTHING]
    for needs in _candidates(tail, finds.samples, rng, usual.needs, end):
        start = tail.start(rng, needs)
        scout = _scout(tail, rng, start)
        if scout.log_mass + _SCOUT_ERROR < log_total + math.log(negligible):
            dropped.append(scout.log_mass)
            continue
        ways.append(Way(needs, scout))
        log_total = max(log_total, scout.log_mass)

    # The total has grown meanwhile, so more of the ways may be negligible now.
    log_least = log_total + math.log(negligible) - _SCOUT_ERROR
    others = sorted(ways[1:], key=lambda way: -way.scout.log_mass)
    dropped += [way.scout.log_mass for way in others if way.scout.log_mass < log_least]
    ways = [usual, *(way for way in others if way.scout.log_mass >= log_least)]
    log_dropped = float(np.logaddexp.reduce(dropped))
    margin = log_least - log_dropped
    if log_union < log_least:
        cuts = cuts.likeliest(costs, 0)
        margin = min(margin, log_least - log_union)
    lone_cuts = finds.lone.likeliest(costs, len(cuts))
    return Ways(
        tail=tail,
        ways=ways,
        cuts=cuts,
        lone_cuts=lone_cuts,
        log_lone=lone_cuts.sample_union(rng, costs, 32) if len(lone_cuts) else NOTHING,
        log_total=log_total,
        left_out=negligible + math.exp(log_dropped - log_total),
        is_one=end is None and _meets_all(tail, ways),
        margin=margin,
    )


def _scout(tail: MaskedTail, rng: np.random.Generator, start: Array) -> Passage:
    """A small population. Its start makes the event common, so it hardly ever takes two tries."""
    while True:
        passage = tail.passage(rng, start, _SCOUT_PARTICLES)
        if passage.log_mass > NOTHING:
            return passage


def _usual_way(tail: MaskedTail, rng: np.random.Generator) -> tuple[Way, Array | None]:
    """The usual way; and, if its scout strayed into another way, what that one needs.

    Of two scouts the lower one counts: one that met a rare way by luck is far too high.
    """
    start = tail.start(rng, None)
    scouts = [_scout(tail, rng, start) for _ in range(2)]
    scout = min(scouts, key=lambda passage: passage.log_mass)
    first = tail.smoothed(scouts[0].needs[0] + scouts[1].needs[0])
    last = tail.smoothed(scout.needs[1])
    first *= last.sum() / max(first.sum(), 1e-9)  # few atoms are needed where the event is common
    if last[last > _STRAY * first].sum() > 0.5:
        return Way(first, scout), last
    return Way(last, scout), None


def _divergences(tail: MaskedTail, ways: Array, other: Array) -> Array:
    """By how many nats a typical state of each of `ways` fits it better than `other`.

    Both are given for each group of like atoms. Only their proportions count.
    """
    groups, _ = tail.likeness
    sizes = np.bincount(groups)
    chances = np.bincount(groups, np.exp(tail.target)) / sizes
    scales = (ways @ sizes) / max(float(other @ sizes), 1e-9)
    typical = ways + chances
    expected = np.outer(scales, other) + chances
    return np.asarray((typical * np.log(typical / expected)) @ sizes)


def _candidates(
    tail: MaskedTail, samples: Cuts, rng: np.random.Generator, usual: Array, end: Array | None
) -> Iterator[Array]:
    """What each way needs that differs from the `usual` one and from those before it.

    The cuts that fit no way yet are tried in turn: now the likeliest, and now the strangest.
    """
    groups, alike = tail.likeness
    sizes = np.bincount(groups)
    some_atom = np.unique(groups, return_index=True)[1]
    samples = samples.likeliest(-tail.target, len(samples))
    counts = (samples.atoms @ incidence(groups[:, None], len(sizes))).toarray()
    smoothed = counts @ alike / (alike @ sizes)

    known = [usual[some_atom]]
    if end is not None:
        known.append(end[some_atom])
        yield end
    strangeness = np.min([_divergences(tail, smoothed, way) for way in known], axis=0)
    for turn in range(_MOST_WALKS):
        if strangeness.max() <= _DISTINCT:
            return
        index = np.argmax(strangeness) if turn % 2 else np.argmax(strangeness > _DISTINCT)
        walked, _ = tail.walk(rng, row(samples.atoms, int(index)))
        needs = tail.smoothed(walked)
        way = needs[some_atom]
        for tried in (smoothed[index], way):
            strangeness = np.minimum(strangeness, _divergences(tail, smoothed, tried))
        if way.any() and all(_divergences(tail, way[None], other) > _DISTINCT for other in known):
            known.append(way)
            yield needs


def _meets_all(tail: MaskedTail, ways: list[Way]) -> bool:
    """Whether the usual way's scout finds at least half as much of each way as its own scout."""
    all_needs = [way.needs for way in ways]
    usual = ways[0].scout
    met = log_shares(tail, usual.active, all_needs)
    for index, way in enumerate(ways[1:], start=1):
        shares = log_shares(tail, way.scout.active, all_needs)
        if log_part(way.scout, shares[:, index]) > log_part(usual, met[:, index]) + math.log(2):
            return False
    return True
