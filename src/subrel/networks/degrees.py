"""The links at a node of an intersection, as a polynomial in a family's parameters.

A family declares its links one size at a time. So the polynomial is interpolated at a few sizes,
and then compared with what the family declares at many: at all small ones, and along each parameter
up to the largest network that can be made. Small sizes that differ are cut from its range. If any
other size differs, there is no closed form.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import product

from flint import fmpq_mat

from subrel.errors import InputError, TooLargeError, option
from subrel.model.structure import Degree, SymbolicStructure
from subrel.networks.family import Family

_HIGHEST_POWER = 4
_SMALL = 4  # so many values of each parameter may be cut from the range
_BOX = 10  # all sizes with fewer steps than this are compared
_LINE = (*range(400), *(int(400 * 1.3**i) for i in range(30)))  # words have at most 400 positions

Steps = tuple[int, ...]  # how far each parameter is above its least value


@lru_cache(64)
def check_family(family: type[Family], m: int) -> None:
    """Refuse a family whose subnetworks, at some size, are not the network `m` sizes down.

    This is the check that a single network passes, on all the small ones.
    """
    least = dict(zip(family.parameters, family.least, strict=True))
    least[family.word_length] += m
    # With a spare symbol, the alphabet must also grow by m.
    for sizes in product(*(range(low, low + m + _BOX) for low in least.values())):
        try:
            network = family(*sizes)
            smaller = network.smaller(m)
        except (InputError, TooLargeError):  # the family has no such member
            continue
        network.check_copies(smaller, m)


@lru_cache(64)
def outline_with_links(family: type[Family], m: int, order: int) -> SymbolicStructure:
    """The family's outline, with the degrees in intersections of up to `order` subnetworks."""
    outline = family.outline(m)
    if "r" in outline.parameters:
        raise _refusal(family, "r is the name of one of its parameters")
    degrees = _interpolate(family, outline, order)
    axes = range(len(outline.parameters))

    def wrong(own: SymbolicStructure, lines: Iterable[Iterable[Steps]]) -> Iterator[Steps]:
        for steps, network in _networks(family, own, lines):
            declared, sizes = network.structure(m).degrees(order), _sizes(own, steps)
            fitted = {more: degree.at(sizes) for more, degree in degrees.items()}
            if declared is None or not declared.items() <= fitted.items():
                yield steps

    small = list(wrong(outline, ([steps] for steps in product(range(_BOX), repeat=len(axes)))))
    # With a spare symbol, a range can only be cut by the length.
    cuts = [
        range(1 if outline.spare_symbol and name != outline.length else _SMALL + 1)
        for name in outline.parameters
    ]
    for cut in sorted(product(*cuts), key=sum):
        if all(any(map(operator.lt, steps, cut)) for steps in small):
            found = replace(outline, least=_sizes(outline, cut), degrees=tuple(degrees.items()))
            lines = (
                [tuple(step if i == axis else other for i in axes) for step in _LINE]
                for axis, other in product(axes, (0, _BOX + 1)[: len(axes)])
            )
            if next(wrong(found, lines), None) is None:
                return found
            break
    raise _refusal(family, "the links at a node follow no one polynomial in the sizes")


def _refusal(family: type[Family], reason: str) -> InputError:
    return InputError(
        f"{family.family} has no closed form with links, since {reason}",
        f"for one size use 'subrel polynomial' with {option('links')} and {option('order')}",
    )


def _sizes(outline: SymbolicStructure, steps: Steps) -> tuple[int, ...]:
    """With a spare symbol, a longer word brings more symbols."""
    longer = steps[outline.parameters.index(outline.length)] if outline.spare_symbol else 0
    return tuple(
        least + step + (longer if name == outline.symbols else 0)
        for name, least, step in zip(outline.parameters, outline.least, steps, strict=True)
    )


def _interpolate(family: type[Family], outline: SymbolicStructure, order: int) -> dict[int, Degree]:
    """On a simplex of sizes, at which `order` subnetworks have room to meet in every way."""
    every = product(range(_HIGHEST_POWER + 1), repeat=len(outline.parameters))
    simplex = [powers for powers in every if sum(powers) <= _HIGHEST_POWER]
    start = _SMALL + (0 if outline.listed_groups else order * outline.m)
    points = [_sizes(outline, tuple(start + step for step in steps)) for steps in simplex]
    found = []
    for sizes in points:
        try:
            degrees = family(*sizes).structure(outline.m).degrees(order)
        except InputError as error:
            raise _refusal(family, f"it lacks some sizes ({error})") from None
        if degrees is None:
            raise _refusal(family, "its links do not treat the fixed positions alike")
        found.append(degrees)
    monomials = fmpq_mat([[math.prod(map(pow, x, powers)) for powers in simplex] for x in points])

    def through(values: Sequence[int]) -> Degree:
        solution = monomials.solve(fmpq_mat([[value] for value in values])).entries()
        terms = zip(simplex, solution, strict=True)
        return Degree(tuple((powers, Fraction(int(c.p), int(c.q))) for powers, c in terms if c))

    return {more: through([own.get(more, 0) for own in found]) for more in found[0]}


def _networks(
    family: type[Family], outline: SymbolicStructure, lines: Iterable[Iterable[Steps]]
) -> Iterator[tuple[Steps, Family]]:
    """The networks along each line, until they are too large to be made."""
    for line in lines:
        with suppress(TooLargeError):
            for steps in line:
                with suppress(InputError):  # the family has no such member
                    yield steps, family(*_sizes(outline, steps))
