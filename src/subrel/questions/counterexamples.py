"""Where to test a claim that has no proof, and how to be sure of its smallest counterexample."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import count, product

from subrel.engines.symbolic.regions import Region, Sizes
from subrel.engines.symbolic.work import OutOfReach, WorkLimit
from subrel.questions.claim import LARGEST, Claim

_PROBE_STEPS, _SWEEP_STEPS, _DESCENT_STEPS = 700_000, 2_500_000, 3_000_000
_ROW_PROOF_STEPS = 300_000
_BEFORE_ROW_PROOF = 16  # sizes that are cheaper to test than to prove


def _shell(claim: Claim, top: int) -> Iterator[Sizes]:
    """The sizes whose largest parameter is `top`."""
    for index in range(len(claim.least)):
        ranges = [range(low, top + (i > index)) for i, low in enumerate(claim.least)]
        ranges[index] = range(top, top + 1)
        yield from product(*ranges)


def covered(claim: Claim) -> int | None:
    """The largest value up to which every valid size has been tested, if there is one."""
    last = None
    for top in range(max(claim.least), max(map(max, claim.tested), default=0) + 1):
        if any(claim.valid(sizes) and sizes not in claim.tested for sizes in _shell(claim, top)):
            break
        last = top
    return last


def _around(claim: Claim, mark: int) -> Iterator[Sizes]:
    """Sizes with one parameter near `mark`, and each other one small or near it."""
    for value in range(mark - 1, mark + 4):
        choices = [
            [x for x in (low, low + 1, value - 1, value, value + 1, 2 * value) if x >= low]
            for low in claim.least
        ]
        yield from (sizes for sizes in product(*choices) if value in sizes)


def search(claim: Claim, marks: Collection[int], top: int) -> None:
    """Test around `marks`, at ever larger sizes, and everywhere up to `top`, until one fails."""
    doubling = [max(claim.least) << times for times in range(2, 11)]
    for values in sorted(mark for mark in marks if mark < LARGEST), doubling:
        work = WorkLimit(_PROBE_STEPS)
        for sizes in (sizes for mark in values for sizes in _around(claim, mark)):
            with suppress(OutOfReach):
                if not claim.holds_at(sizes, work):
                    return
    work = WorkLimit(_SWEEP_STEPS)
    with suppress(OutOfReach):
        for own in range(max(claim.least), top + 1):
            work.spend(1)
            if not all(claim.holds_at(sizes, work) for sizes in _shell(claim, own)):
                return


def smallest(claim: Claim) -> tuple[Sizes, bool]:
    """The failing size with the fewest nodes that can be found, and whether none has fewer.

    A row holds the sizes with one word length. Each row is proven, or tested as far as it could
    hold a smaller counterexample.
    """
    outline, work = claim.outline, WorkLimit(_DESCENT_STEPS)
    best, axis = min(map(claim.rank, claim.failures)), outline.parameters.index(outline.length)
    free = [i for i in range(len(claim.least)) if i != axis]
    sure = len(free) <= 1

    def row(length: int) -> Iterator[Sizes]:
        for step in count() if free else [0]:
            least = [max(low, (length + 1) * outline.spare_symbol) for low in claim.least]
            yield tuple(length if i == axis else low + step for i, low in enumerate(least))

    for length in count(claim.least[axis]):
        if claim.rank(next(row(length))) >= best:
            break
        try:
            for step, sizes in enumerate(row(length)):
                work.spend(1)
                if claim.rank(sizes) >= best or not claim.holds_at(sizes, work):
                    break
                if step == _BEFORE_ROW_PROOF:
                    allowance = WorkLimit(share := min(_ROW_PROOF_STEPS, work.left))
                    gap = claim.gap(Region.above(sizes, free), allowance)
                    work.spend(share - allowance.left)
                    if gap is None:
                        break
        except OutOfReach:
            sure = False
            if not free or work.left < _ROW_PROOF_STEPS:
                break
        finally:
            best = min(map(claim.rank, claim.failures))
    return best[1], sure and best[0] < float("inf")
