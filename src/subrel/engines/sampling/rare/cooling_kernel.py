"""The compiled passage of a population in `cooling`.

An atom is a mask with a bit for each subnetwork that holds it. The faults of a particle are taken
in turn. What the others destroy is then the union of a prefix, which grows, and of a suffix, which
is tabled beforehand. So a particle needs no state but its faults.
"""

import math
from typing import Any, NamedTuple

from numba import types

from subrel.engines.sampling.randomness import U, below, uniform
from subrel.model.sets import Array
from subrel.runtime.jit import helper, inline, intrinsic, kernel

_SPREAD = 0.3  # the standard deviation of the logarithms of one step's weights that is aimed at
_LONGEST_STEP = 0.5  # in ln of an atom's chance
_OFFERS = 3  # of a needed fault's place to another atom, in each step


class Masks(NamedTuple):
    """A system that has failed if fewer than `at_least` sets are intact."""

    holders: Array  # [atom, word]
    padding: Array  # [word]: the bits that stand for no set
    member_starts: Array
    members: Array
    at_least: int


class Scratch(NamedTuple):
    """Working arrays."""

    state: Array  # of the random numbers
    faults: Array  # the failed atoms of one particle
    suffixes: Array  # [place, word]: what the faults from that place on destroy
    prefix: Array
    spared: Array  # the sets that all faults but one leave intact
    chances: Array  # [atom]: its present chance to fail
    odds: Array
    log_weights: Array  # [particle]
    copies: Array  # [particle, atom]


@intrinsic
def _bit_count(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return types.int64(types.uint64), emit


@inline
def _list_faults(scratch: Scratch, failed: Array) -> int:
    count = 0
    for atom in range(len(failed)):
        if failed[atom]:
            scratch.faults[count] = atom
            count += 1
    return count


@helper
def _table_suffixes(masks: Masks, scratch: Scratch, count: int) -> None:
    """Fill `suffixes` for the first `count` faults, and empty the prefix."""
    suffixes = scratch.suffixes
    for word in range(len(masks.padding)):
        suffixes[count, word] = masks.padding[word]
        scratch.prefix[word] = 0
    for place in range(count - 1, -1, -1):
        mask = masks.holders[scratch.faults[place]]
        later = suffixes[place + 1]
        suffix = suffixes[place]
        for word in range(len(mask)):
            suffix[word] = later[word] | mask[word]


@inline
def _extend_prefix(masks: Masks, scratch: Scratch, atom: int) -> None:
    mask = masks.holders[atom]
    for word in range(len(mask)):
        scratch.prefix[word] |= mask[word]


@inline
def _spare(scratch: Scratch, place: int) -> int:
    """Fill `spared` with the sets outside the prefix and the suffix at `place`, and count them."""
    suffix = scratch.suffixes[place]
    count = 0
    for word in range(len(suffix)):
        scratch.spared[word] = ~(scratch.prefix[word] | suffix[word])
        count += _bit_count(scratch.spared[word])
    return count


@inline
def _spared_set(scratch: Scratch, rank: int) -> int:
    """The spared set that has `rank` others before it."""
    word = 0
    while _bit_count(scratch.spared[word]) <= rank:
        rank -= _bit_count(scratch.spared[word])
        word += 1
    bits = scratch.spared[word]
    for _ in range(rank):
        bits &= bits - U(1)
    lowest: int = _bit_count(~bits & (bits - U(1)))
    return 64 * word + lowest


@inline
def _spared_holders(masks: Masks, scratch: Scratch, atom: int) -> int:
    mask = masks.holders[atom]
    count = 0
    for word in range(len(mask)):
        count += _bit_count(scratch.spared[word] & mask[word])
    return count


@helper
def _redraw(masks: Masks, scratch: Scratch, failed: Array, drops: Array, needs: Array) -> float:
    """Give the atoms their new chances one by one. Returns the sum of `drops` over those needed.

    An atom that the event can spare is drawn afresh. One that it needs stays failed.
    """
    _table_suffixes(masks, scratch, _list_faults(scratch, failed))
    passed = 0
    total = 0.0
    for atom in range(len(failed)):
        is_needed = False
        if failed[atom]:
            passed += 1
            is_needed = _spare(scratch, passed) >= masks.at_least
        if is_needed:
            total += drops[atom]
            needs[atom] += 1
        else:
            failed[atom] = uniform(scratch.state) < scratch.chances[atom]
        if failed[atom]:
            _extend_prefix(masks, scratch, atom)
    return total


@helper
def _move(masks: Masks, scratch: Scratch, failed: Array) -> None:
    """Offer each needed fault's place to other atoms of a set that needs it (Metropolis-Hastings).

    The move back, through the same set, is proposed just as often. So only the odds decide.
    """
    faults = scratch.faults
    count = _list_faults(scratch, failed)
    for place in range(count):  # the order must not depend on where the faults lie
        other = place + below(scratch.state, count - place)
        faults[place], faults[other] = faults[other], faults[place]
    _table_suffixes(masks, scratch, count)
    for place in range(count):
        atom = faults[place]
        spared = _spare(scratch, place + 1)
        if spared >= masks.at_least:
            for _ in range(_OFFERS):
                chosen = _spared_set(scratch, below(scratch.state, spared))
                first = masks.member_starts[chosen]
                size = masks.member_starts[chosen + 1] - first
                other = masks.members[first + below(scratch.state, size)]
                if spared - _spared_holders(masks, scratch, other) >= masks.at_least:
                    continue
                # With J > 1, a spared set need not hold the atom, and then there is no way back.
                has_way_back = (masks.holders[atom, chosen // 64] >> U(chosen % 64)) & U(1)
                is_accepted = uniform(scratch.state) * scratch.odds[atom] < scratch.odds[other]
                if has_way_back and is_accepted:
                    failed[atom] = False
                    failed[other] = True
                    atom = other
        _extend_prefix(masks, scratch, atom)


@helper
def _resample(scratch: Scratch, failed: Array) -> float:
    """Systematic resampling by `log_weights`. Returns ln of the mean weight."""
    log_weights = scratch.log_weights
    count = len(log_weights)
    top = -math.inf
    for particle in range(count):
        top = max(top, log_weights[particle])
    if top == -math.inf:
        return top
    total = 0.0
    last = 0
    for particle in range(count):
        total += math.exp(log_weights[particle] - top)
        if log_weights[particle] > -math.inf:
            last = particle
        for atom in range(failed.shape[1]):
            scratch.copies[particle, atom] = failed[particle, atom]
    mark = uniform(scratch.state)
    filled = 0
    for parent in range(last + 1):
        mark += math.exp(log_weights[parent] - top) * count / total
        end = count if parent == last else min(int(mark), count)
        for child in range(filled, end):
            for atom in range(failed.shape[1]):
                failed[child, atom] = scratch.copies[parent, atom]
        filled = end
    return top + math.log(total / count)


@helper
def _spread(values: Array) -> float:
    """The standard deviation."""
    mean = 0.0
    for value in values:
        mean += value / len(values)
    variance = 0.0
    for value in values:
        variance += (value - mean) ** 2 / len(values)
    return math.sqrt(variance)


@kernel
def draw(masks: Masks, scratch: Scratch, log_chances: Array, failed: Array) -> None:
    """Draw particles. Their `log_weights` are 0 inside the event, and minus infinity outside."""
    for atom in range(len(log_chances)):
        scratch.chances[atom] = math.exp(log_chances[atom])
    for particle in range(len(failed)):
        for atom in range(len(log_chances)):
            failed[particle, atom] = uniform(scratch.state) < scratch.chances[atom]
        _table_suffixes(masks, scratch, _list_faults(scratch, failed[particle]))
        is_inside = _spare(scratch, 0) < masks.at_least
        scratch.log_weights[particle] = 0.0 if is_inside else -math.inf


@kernel
def cool(
    masks: Masks,
    scratch: Scratch,
    failed: Array,
    target: Array,
    drops: Array,
    marks: Array,
    needs: Array,
) -> float:
    """Take particles from the chances exp(`target` + `drops`) to exp(`target`).

    Returns ln of their estimate of the event's chance. They begin with `scratch.log_weights`.
    `marks` say how far along each step ends, up to 1. A negative one is chosen from the spread of
    the last weights, and written back. `needs` counts how often each atom was needed in the
    last step.
    """
    log_mass = _resample(scratch, failed)
    if log_mass == -math.inf:
        return log_mass
    length = 1e-9
    for drop in drops:
        length = max(length, drop)
    longest = max(_LONGEST_STEP / length, 0.005)
    stride = longest / math.sqrt(len(drops))
    reached = 0.0
    for step in range(len(marks)):
        if marks[step] < 0:
            marks[step] = min(reached + max(stride, (1 - reached) / (len(marks) - step)), 1.0)
            if step == len(marks) - 1:
                marks[step] = 1.0
        for atom in range(len(drops)):
            if drops[atom] or step == 0:
                chance = math.exp(target[atom] + (1 - marks[step]) * drops[atom])
                scratch.chances[atom] = chance
                scratch.odds[atom] = chance / max(1 - chance, 1e-300)
            needs[atom] = 0
        for particle in range(len(failed)):
            paid = _redraw(masks, scratch, failed[particle], drops, needs)
            scratch.log_weights[particle] = (reached - marks[step]) * paid
            _move(masks, scratch, failed[particle])
        growth = _SPREAD / (_spread(scratch.log_weights) + 1e-9)
        stride = min(stride * min(max(growth, 0.5), 2.0), longest)
        log_mass += _resample(scratch, failed)
        reached = marks[step]
        if reached == 1:
            break
    return log_mass
