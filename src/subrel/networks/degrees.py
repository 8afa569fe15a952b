"""The degree of a node in an intersection of subnetworks, as a polynomial in the sizes.

A closed form with link faults needs it, since an intersection has nodes * degree / 2 links. But a
family declares its links one size at a time. So the polynomial is interpolated at a few sizes, and
then compared with what the family declares at many: at all small ones, and along each parameter up
to the largest network that can be made. If some of the smallest sizes differ, the range of the
closed form starts above them. If any other size differs, there is no closed form.

A size is written here as its *offsets*: how far each parameter is above its least value.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import product

from flint import fmpq, fmpq_mat

from subrel.errors import InputError, TooLargeError, option
from subrel.model.structure import Degree, MeanLinks, SymbolicStructure
from subrel.networks.family import MOST_POSITIONS, Family

# These are choices, which docs/formulas.md states. They trade time against the families covered.
_HIGHEST_POWER = 4  # the total degree of the polynomial
_MOST_DROPPED = 4  # so many values of each parameter may be dropped from the range
_SMALL_OFFSETS = 10  # all sizes with offsets below this are compared
# Along one parameter: every length that a word can have, and then steps of 30% for the alphabet.
_OFFSETS_ON_A_LINE = (*range(MOST_POSITIONS), *(int(MOST_POSITIONS * 1.3**i) for i in range(30)))

SizeOffsets = tuple[int, ...]


@lru_cache(64)
def check_family(family: type[Family], m: int) -> None:
    """Refuse a family whose subnetworks, at some small size, are not the network `m` sizes down."""
    least = dict(zip(family.parameters, family.least, strict=True))
    least[family.word_length] += m
    # Each range has m more values, since an alphabet that exceeds the length must grow with it.
    for sizes in product(*(range(low, low + m + _SMALL_OFFSETS) for low in least.values())):
        try:
            network = family(*sizes)
            smaller = network.smaller(m)
        except (InputError, TooLargeError):  # the family has no such member
            continue
        network.check_copies(smaller, m)


@lru_cache(64)
def outline_with_links(family: type[Family], m: int, order: int) -> SymbolicStructure:
    """The family's outline, with the degrees in intersections of up to `order` subnetworks.

    Its least sizes are raised to where those degrees hold.
    """
    outline = family.outline(m)
    if "r" in outline.parameters:  # r is the reliability of a link
        raise _refusal(family, "r is the name of one of its parameters")
    outline = replace(outline, degrees=tuple(_interpolate(family, outline, order).items()))

    small_sizes = product(range(_SMALL_OFFSETS), repeat=len(outline.parameters))
    small_mismatches = [
        offsets for offsets in small_sizes if _has_mismatch(family, outline, order, [offsets])
    ]
    start = _start_above(outline, small_mismatches)
    if start is not None:
        outline = replace(outline, least=_sizes(outline, start))
        lines = _lines(len(outline.parameters))
        if not any(_has_mismatch(family, outline, order, line) for line in lines):
            return outline
    raise _refusal(family, "the links at a node follow no one polynomial in the sizes")


def _refusal(family: type[Family], reason: str) -> InputError:
    return InputError(
        f"{family.family} has no closed form with links, since {reason}",
        f"for one size use 'subrel polynomial' with {option('links')} and {option('order')}",
    )


def _sizes(outline: SymbolicStructure, offsets: SizeOffsets) -> tuple[int, ...]:
    """The values of the parameters at these `offsets`."""
    sizes = [least + offset for least, offset in zip(outline.least, offsets, strict=True)]
    if outline.spare_symbol:  # the alphabet must exceed the length, so it grows with it
        length_offset = offsets[outline.parameters.index(outline.length)]
        for index, name in enumerate(outline.parameters):
            if name == outline.symbols:
                sizes[index] += length_offset
    return tuple(sizes)


def _interpolate(family: type[Family], outline: SymbolicStructure, order: int) -> dict[int, Degree]:
    """The degree in an intersection, by how many more positions than m that fixes.

    A polynomial of total degree D is determined by its values on the points whose coordinates add
    up to at most D. So the same tuples serve as the powers of the monomials and as the offsets.
    """
    cube = product(range(_HIGHEST_POWER + 1), repeat=len(outline.parameters))
    simplex = [powers for powers in cube if sum(powers) <= _HIGHEST_POWER]
    # Start above the sizes that may be dropped, and where subnetworks can meet in every way.
    start = _MOST_DROPPED
    if not outline.listed_groups:
        start += order * outline.m
    points = [_sizes(outline, tuple(start + offset for offset in offsets)) for offsets in simplex]

    declared_at_points = []
    for sizes in points:
        try:
            declared = family(*sizes).structure(outline.m).degrees(order)
        except InputError as error:
            raise _refusal(family, f"it lacks some sizes ({error})") from None
        if declared is None:
            raise _refusal(family, "its links do not treat the fixed positions alike")
        declared_at_points.append(declared)
    vandermonde = fmpq_mat(
        [[math.prod(map(pow, sizes, powers)) for powers in simplex] for sizes in points]
    )

    def polynomial_through(degrees: Sequence[MeanLinks]) -> Degree:
        column = fmpq_mat([[fmpq(degree.numerator, degree.denominator)] for degree in degrees])
        coefficients = vandermonde.solve(column).entries()
        terms = zip(simplex, coefficients, strict=True)
        return Degree(tuple((powers, Fraction(int(c.p), int(c.q))) for powers, c in terms if c))

    return {
        extra: polynomial_through([declared.get(extra, 0) for declared in declared_at_points])
        for extra in declared_at_points[0]
    }


def _has_mismatch(
    family: type[Family], outline: SymbolicStructure, order: int, line: Iterable[SizeOffsets]
) -> bool:
    """Whether a network on this `line` of growing sizes has other degrees than the `outline`."""
    for offsets in line:
        sizes = _sizes(outline, offsets)
        try:
            network = family(*sizes)
        except InputError:  # the family has no such member
            continue
        except TooLargeError:  # and so are the rest
            break
        declared = network.structure(outline.m).degrees(order)
        interpolated = {extra: degree.at(sizes) for extra, degree in outline.degrees}
        # A small network may lack the intersections that fix the most positions.
        if declared is None or not declared.items() <= interpolated.items():
            return True
    return False


def _start_above(outline: SymbolicStructure, mismatches: list[SizeOffsets]) -> SizeOffsets | None:
    """The smallest offsets from which on the range holds none of the `mismatches`, if any do."""
    choices = []
    for name in outline.parameters:
        # A range such as 2 <= k <= n - 1 has no least value of n to raise.
        may_rise = name == outline.length or not outline.spare_symbol
        choices.append(range(_MOST_DROPPED + 1) if may_rise else range(1))
    for start in sorted(product(*choices), key=sum):
        if not any(_is_in_range(offsets, start) for offsets in mismatches):
            return start
    return None


def _is_in_range(offsets: SizeOffsets, start: SizeOffsets) -> bool:
    return all(offset >= least for offset, least in zip(offsets, start, strict=True))


def _lines(parameter_count: int) -> Iterator[list[SizeOffsets]]:
    """Sizes along each parameter: with the others at their least, and beyond the small sizes."""
    axes = range(parameter_count)
    offsets_of_others = [0] if parameter_count == 1 else [0, _SMALL_OFFSETS + 1]
    for axis, other in product(axes, offsets_of_others):
        yield [tuple(offset if i == axis else other for i in axes) for offset in _OFFSETS_ON_A_LINE]
