"""The compiled run of a population of `masked_tail`. `annealing` describes the method.

A *particle* is a set of failed atoms. The atoms' chances to fail start high, where the system often
fails, and *cool* step by step to the true ones. The particles' weights then estimate 1 - R.

An atom has a mask, with a bit for each subnetwork that holds it. A fault is *critical* if the other
faults alone leave at least J subnetworks intact. To tell, the faults of a particle are taken in
turn. What the others destroy is the union of the masks before the fault, a prefix that grows, and
of those after it, a suffix that is tabled beforehand. So a particle needs no state but its faults.

The invariant is that, after the first resampling, every particle leaves fewer than J intact.
"""

import math
from typing import Any, NamedTuple

from numba import types

from subrel.engines.sampling.randomness import U, below, uniform
from subrel.engines.sampling.rare.annealing import LONGEST_STEP, WEIGHT_SPREAD
from subrel.model.sets import Array
from subrel.runtime.jit import helper, inline, intrinsic, kernel

_PROPOSALS = 3  # to move each critical fault, in each step; a choice between time and mixing


class HolderMasks(NamedTuple):
    """A system that has failed if fewer than `at_least` subnetworks are intact."""

    holders: Array  # [atom, word]: its mask, in words of 64 bits
    padding: Array  # [word]: the bits that stand for no subnetwork, which count as destroyed
    member_starts: Array  # [subnetwork]: where its atoms begin in `members`; one more for the end
    members: Array
    at_least: int


class CoolingScratch(NamedTuple):
    """Working arrays. The four after `state` describe the one particle that is being updated."""

    state: Array  # of the random numbers
    faults: Array  # a list of its failed atoms
    suffixes: Array  # [index, word]: what the faults from that index of the list on destroy
    prefix: Array  # [word]: what the faults that have had their turn destroy
    spared: Array  # [word]: the subnetworks that all faults but the present one leave intact
    chances: Array  # [atom]: its chance q to fail at this step
    odds: Array  # [atom]: q / (1 - q)
    log_weights: Array  # [particle]: ln of its weight at the next resampling
    copies: Array  # [particle, atom]: the parents, during resampling


@intrinsic
def _bit_count(_: Any, word: Any) -> Any:
    """The number of bits that are set in `word`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return types.int64(types.uint64), emit


@inline
def _list_faults(scratch: CoolingScratch, failed: Array) -> int:
    """List a particle's failed atoms in `scratch.faults`, and return how many there are."""
    count = 0
    for atom in range(len(failed)):
        if failed[atom]:
            scratch.faults[count] = atom
            count += 1
    return count


@helper
def _table_suffixes(masks: HolderMasks, scratch: CoolingScratch, count: int) -> None:
    """Fill `suffixes` for the first `count` faults, and empty the prefix."""
    suffixes = scratch.suffixes
    for word in range(len(masks.padding)):
        suffixes[count, word] = masks.padding[word]
        scratch.prefix[word] = 0
    for index in range(count - 1, -1, -1):
        mask = masks.holders[scratch.faults[index]]
        later = suffixes[index + 1]
        suffix = suffixes[index]
        for word in range(len(mask)):
            suffix[word] = later[word] | mask[word]


@inline
def _extend_prefix(masks: HolderMasks, scratch: CoolingScratch, atom: int) -> None:
    mask = masks.holders[atom]
    for word in range(len(mask)):
        scratch.prefix[word] |= mask[word]


@inline
def _find_spared(scratch: CoolingScratch, index: int) -> int:
    """Fill `spared` with what neither the prefix nor the suffix at `index` destroys; count it."""
    suffix = scratch.suffixes[index]
    count = 0
    for word in range(len(suffix)):
        scratch.spared[word] = ~(scratch.prefix[word] | suffix[word])
        count += _bit_count(scratch.spared[word])
    return count


@inline
def _nth_spared(scratch: CoolingScratch, rank: int) -> int:
    """The spared subnetwork that has `rank` others before it."""
    word = 0
    while _bit_count(scratch.spared[word]) <= rank:
        rank -= _bit_count(scratch.spared[word])
        word += 1
    bits = scratch.spared[word]
    for _ in range(rank):
        bits &= bits - U(1)  # clears the lowest bit that is set
    lowest: int = _bit_count(~bits & (bits - U(1)))  # the zeros below the lowest one
    return 64 * word + lowest


@inline
def _spared_holders(masks: HolderMasks, scratch: CoolingScratch, atom: int) -> int:
    """How many of the spared subnetworks hold `atom`."""
    mask = masks.holders[atom]
    count = 0
    for word in range(len(mask)):
        count += _bit_count(scratch.spared[word] & mask[word])
    return count


@helper
def _redraw(
    masks: HolderMasks, scratch: CoolingScratch, failed: Array, drops: Array, times_critical: Array
) -> float:
    """Give a particle's atoms their new chances one by one.

    A critical fault stays, and is counted in `times_critical`. Any other atom is drawn afresh.
    Returns the sum of `drops` over the critical faults.
    """
    _table_suffixes(masks, scratch, _list_faults(scratch, failed))
    faults_passed = 0
    critical_drop = 0.0
    for atom in range(len(failed)):
        is_critical = False
        if failed[atom]:
            faults_passed += 1
            is_critical = _find_spared(scratch, faults_passed) >= masks.at_least
        if is_critical:
            critical_drop += drops[atom]
            times_critical[atom] += 1
        else:
            failed[atom] = uniform(scratch.state) < scratch.chances[atom]
        if failed[atom]:
            _extend_prefix(masks, scratch, atom)
    return critical_drop


@helper
def _move_faults(masks: HolderMasks, scratch: CoolingScratch, failed: Array) -> None:
    """Try to move each critical fault of a particle to another atom, by Metropolis-Hastings.

    The proposal is a random atom of a random subnetwork that the other faults spare. The move
    back, through the same subnetwork, is proposed just as often. So only the odds decide.
    """
    faults = scratch.faults
    count = _list_faults(scratch, failed)
    for index in range(count):  # shuffle: the order must not depend on where the faults lie
        other = index + below(scratch.state, count - index)
        faults[index], faults[other] = faults[other], faults[index]
    _table_suffixes(masks, scratch, count)
    for index in range(count):
        atom = faults[index]
        spared = _find_spared(scratch, index + 1)
        if spared >= masks.at_least:
            for _ in range(_PROPOSALS):
                subnetwork = _nth_spared(scratch, below(scratch.state, spared))
                first = masks.member_starts[subnetwork]
                size = masks.member_starts[subnetwork + 1] - first
                proposed = masks.members[first + below(scratch.state, size)]
                if spared - _spared_holders(masks, scratch, proposed) >= masks.at_least:
                    continue  # the system would work again
                # With J > 1, a spared subnetwork need not hold the atom, and then no move is back.
                holds_atom = (masks.holders[atom, subnetwork // 64] >> U(subnetwork % 64)) & U(1)
                is_accepted = uniform(scratch.state) * scratch.odds[atom] < scratch.odds[proposed]
                if holds_atom and is_accepted:
                    failed[atom] = False
                    failed[proposed] = True
                    atom = proposed
        _extend_prefix(masks, scratch, atom)


@helper
def _resample(scratch: CoolingScratch, failed: Array) -> float:
    """Systematic resampling by `log_weights`. Returns ln of the mean weight."""
    log_weights = scratch.log_weights
    count = len(log_weights)
    log_largest = -math.inf
    for particle in range(count):
        log_largest = max(log_largest, log_weights[particle])
    if log_largest == -math.inf:
        return log_largest
    total = 0.0
    last_alive = 0
    for particle in range(count):
        total += math.exp(log_weights[particle] - log_largest)
        if log_weights[particle] > -math.inf:
            last_alive = particle
        for atom in range(failed.shape[1]):
            scratch.copies[particle, atom] = failed[particle, atom]
    # Each parent gets a copy for every whole number that its weight carries `position` past.
    position = uniform(scratch.state)
    filled = 0
    for parent in range(last_alive + 1):
        position += math.exp(log_weights[parent] - log_largest) * count / total
        # The last one alive fills the population, whatever rounding has done to the sum.
        end = count if parent == last_alive else min(int(position), count)
        for child in range(filled, end):
            for atom in range(failed.shape[1]):
                failed[child, atom] = scratch.copies[parent, atom]
        filled = end
    return log_largest + math.log(total / count)


@helper
def _standard_deviation(log_weights: Array) -> float:
    mean = 0.0
    for log_weight in log_weights:
        mean += log_weight / len(log_weights)
    variance = 0.0
    for log_weight in log_weights:
        variance += (log_weight - mean) ** 2 / len(log_weights)
    return math.sqrt(variance)


@kernel
def draw(masks: HolderMasks, scratch: CoolingScratch, log_chances: Array, failed: Array) -> None:
    """Fill `failed`, [particle, atom], with independent faults at these chances.

    `scratch.log_weights` is then 0 where the system has failed, and minus infinity elsewhere.
    """
    for atom in range(len(log_chances)):
        scratch.chances[atom] = math.exp(log_chances[atom])
    for particle in range(len(failed)):
        for atom in range(len(log_chances)):
            failed[particle, atom] = uniform(scratch.state) < scratch.chances[atom]
        _table_suffixes(masks, scratch, _list_faults(scratch, failed[particle]))
        is_in_event = _find_spared(scratch, 0) < masks.at_least
        scratch.log_weights[particle] = 0.0 if is_in_event else -math.inf


@kernel
def cool(
    masks: HolderMasks,
    scratch: CoolingScratch,
    failed: Array,
    log_chances: Array,
    drops: Array,
    schedule: Array,
    times_critical: Array,
) -> float:
    """Take particles to the true chances, and return ln of their estimate of 1 - R.

    Args:
        failed: [particle, atom]: the particles, whose weights are in `scratch.log_weights`.
        log_chances: [atom]: ln of its true chance to fail.
        drops: [atom]: by how much ln of its chance falls, from the start to the end.
        schedule: [step]: the share of the drops that is done after it, up to 1. A negative entry
            is chosen from the spread of the last weights, and written back.
        times_critical: [atom]: filled with the particles in which it is critical at the last step.
    """
    log_estimate = _resample(scratch, failed)
    if log_estimate == -math.inf:
        return log_estimate
    largest_drop = 1e-9
    for drop in drops:
        largest_drop = max(largest_drop, drop)
    # A stride is the share of the drops that one step does. It adapts to the spread of the weights.
    longest_stride = max(LONGEST_STEP / largest_drop, 0.005)
    stride = longest_stride / math.sqrt(len(drops))
    progress = 0.0
    for step in range(len(schedule)):
        if schedule[step] < 0:
            shortest_stride = (1 - progress) / (len(schedule) - step)  # that still ends in time
            schedule[step] = min(progress + max(stride, shortest_stride), 1.0)
            if step == len(schedule) - 1:
                schedule[step] = 1.0
        for atom in range(len(drops)):
            if drops[atom] or step == 0:
                chance = math.exp(log_chances[atom] + (1 - schedule[step]) * drops[atom])
                scratch.chances[atom] = chance
                scratch.odds[atom] = chance / max(1 - chance, 1e-300)
            times_critical[atom] = 0
        for particle in range(len(failed)):
            critical_drop = _redraw(masks, scratch, failed[particle], drops, times_critical)
            # The weight is the product of new chance / old chance over the critical faults.
            scratch.log_weights[particle] = (progress - schedule[step]) * critical_drop
            _move_faults(masks, scratch, failed[particle])
        growth = WEIGHT_SPREAD / (_standard_deviation(scratch.log_weights) + 1e-9)
        stride = min(stride * min(max(growth, 0.5), 2.0), longest_stride)
        log_estimate += _resample(scratch, failed)
        progress = schedule[step]
        if progress == 1:
            break
    return log_estimate
