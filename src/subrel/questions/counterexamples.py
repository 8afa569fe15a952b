"""Where to test a claim that has no proof, and how to be sure of its smallest counterexample.

A *size* has a value for each parameter of the family, such as (n, k). The `Claim` records every
size that is tested, and those at which it fails.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import count, product

from subrel.engines.symbolic.regions import Region, Sizes
from subrel.engines.symbolic.work import OutOfReach, WorkLimit
from subrel.questions.claim import LARGEST_SIZE, Claim

# Allowances of work, in steps of evaluation. They are choices that trade reach against waiting.
_PROBE_STEPS = 700_000  # for each of the two passes over scattered sizes
_SWEEP_STEPS = 2_500_000  # for testing all sizes in turn
_DESCENT_STEPS = 3_000_000  # for the way down to the smallest counterexample
_ROW_PROOF_STEPS = 300_000  # of those, for the proof of one row
_BEFORE_ROW_PROOF = 16  # so many sizes of a row are cheaper to test than to prove


def _sizes_with_maximum(claim: Claim, maximum: int) -> Iterator[Sizes]:
    """The sizes whose largest free parameter is `maximum`, each once."""
    least = claim.free_values(claim.least)
    for first_at_maximum in range(len(least)):
        before = [range(low, maximum) for low in least[:first_at_maximum]]
        after = [range(low, maximum + 1) for low in least[first_at_maximum + 1 :]]
        yield from map(claim.size_with, product(*before, [maximum], *after))


def largest_free(claim: Claim, sizes: Sizes) -> int:
    """The largest value among those of `sizes` that the claim lets vary."""
    return max(claim.free_values(sizes))


def tested_up_to(claim: Claim) -> int | None:
    """The largest N, if any, such that all valid sizes with free parameters up to N are tested."""
    largest_tested = max((largest_free(claim, sizes) for sizes in claim.tested), default=0)
    complete = None
    for maximum in range(largest_free(claim, claim.least), largest_tested + 1):
        for sizes in _sizes_with_maximum(claim, maximum):
            if claim.is_valid(sizes) and sizes not in claim.tested:
                return complete
        complete = maximum
    return complete


def _sizes_near(claim: Claim, suspect: int) -> Iterator[Sizes]:
    """Sizes with one parameter near `suspect`, and each other one small, near it, or twice it."""
    for near in range(suspect - 1, suspect + 4):
        choices = []
        for low in claim.free_values(claim.least):
            candidates = (low, low + 1, near - 1, near, near + 1, 2 * near)
            choices.append([candidate for candidate in candidates if candidate >= low])
        yield from (claim.size_with(values) for values in product(*choices) if near in values)


def _fails_near(claim: Claim, suspects: list[int]) -> bool:
    """Whether the claim fails at a size near one of `suspects`, as far as those are in reach."""
    work = WorkLimit(_PROBE_STEPS)
    for suspect in suspects:
        for sizes in _sizes_near(claim, suspect):
            with suppress(OutOfReach):
                if not claim.holds_at(sizes, work):
                    return True
    return False


def search(claim: Claim, suspects: Collection[int], sweep_to: int) -> None:
    """Test the claim until it fails, or the allowances are spent.

    First come the sizes near `suspects`, which are values at which a formula may change its
    behaviour. Then come sizes that double, and then all with parameters up to `sweep_to`.
    """
    if _fails_near(claim, sorted(suspect for suspect in suspects if suspect < LARGEST_SIZE)):
        return
    first_maximum = largest_free(claim, claim.least)
    if _fails_near(claim, [first_maximum * 2**doublings for doublings in range(2, 11)]):
        return
    work = WorkLimit(_SWEEP_STEPS)
    with suppress(OutOfReach):
        for maximum in range(first_maximum, sweep_to + 1):
            work.spend(1)
            if not all(
                claim.holds_at(sizes, work) for sizes in _sizes_with_maximum(claim, maximum)
            ):
                return


def smallest(claim: Claim) -> tuple[Sizes, bool]:
    """The failing size with the fewest nodes that can be found, and whether surely none has fewer.

    The claim must have failed somewhere. A *row* holds the sizes with one word length, such as all
    (n, 3) of the (n, k)-star graph. Each row is proven, or tested as far as it could hold a smaller
    counterexample.
    """
    structure = claim.structure
    length_index = structure.parameters.index(structure.length)
    free = [index for index in claim.free if index != length_index]
    is_sure = len(free) <= 1  # with more, a row is tested only along its diagonal

    def size_in_row(length: int, step: int) -> Sizes:
        fewest_symbols = length + 1 if structure.spare_symbol else 0
        sizes = list(claim.least)
        for index in free:
            sizes[index] = max(sizes[index], fewest_symbols) + step
        sizes[length_index] = length
        return tuple(sizes)

    work = WorkLimit(_DESCENT_STEPS)
    best_rank = min(map(claim.rank, claim.failures))
    least_length = claim.least[length_index]
    for length in count(least_length) if length_index in claim.free else [least_length]:
        if claim.rank(size_in_row(length, 0)) >= best_rank:
            break
        try:
            for step in count() if free else [0]:
                sizes = size_in_row(length, step)
                work.spend(1)
                if claim.rank(sizes) >= best_rank or not claim.holds_at(sizes, work):
                    break
                if step == _BEFORE_ROW_PROOF and _proves(claim, Region.above(sizes, free), work):
                    break
        except OutOfReach:
            is_sure = False
            if not free or work.left < _ROW_PROOF_STEPS:
                break
        finally:
            best_rank = min(map(claim.rank, claim.failures))
    node_count, best_sizes = best_rank
    return best_sizes, is_sure and node_count < math.inf


def _proves(claim: Claim, rest_of_row: Region, work: WorkLimit) -> bool:
    """Whether a limited share of `work` proves the claim on `rest_of_row`."""
    steps = min(_ROW_PROOF_STEPS, work.left)
    allowance = WorkLimit(steps)
    unproven = claim.unproven_part(rest_of_row, allowance)
    work.spend(steps - allowance.left)
    return unproven is None
