"""Lines of points that one sample serves together.

An element's *hazard* is -ln of its chance to work, and a point gives a hazard to each class of
elements. On a line, the hazards are ``static + x * direction``. As x grows, elements only fail,
so a trial that notes the x at which the system fails answers for every point of the line.

If p varies and links have a fixed chance, x is the hazard of a node and that of a link is static.
If time varies, x is the hazard of the class that fails fastest, and the direction has the rates.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from subrel.model.case import Case
from subrel.model.faults import LINK, NODE, Point
from subrel.model.identity import labelled

HUGE = 1e100  # stands for any larger hazard, so that sums and products of hazards stay finite


@dataclass(frozen=True)
class Line:
    """The points at which the classes have the hazards ``static + x * direction``.

    If `counts` is set, x is instead the number of faulty nodes. The other classes are then static.
    """

    static: tuple[float, ...]
    direction: tuple[float, ...]
    counts: bool = False

    @property
    def identity(self) -> str:
        """The text by which checkpoints know the line."""
        return labelled("Line", static=self.static, direction=self.direction, counts=self.counts)


def _locate(case: Case, point: Point) -> tuple[Line, float]:
    """The line through `point`, and the point's x on it."""
    hazards = [0.0] * len(point.chances)
    rates = [Fraction(0)] * len(point.chances)
    for kind, chance in enumerate(point.chances):
        if kind in case.failing:
            hazards[kind] = min(chance.rough_hazard, HUGE)
            rates[kind] = chance.rate
    counts = point.fault_count is not None and NODE in case.failing
    if any(rates) and not counts:
        fastest = max(rates)
        swept_class = rates.index(fastest)
        direction = [float(rate / fastest) for rate in rates]
    else:
        swept_class = NODE if NODE in case.failing else LINK
        direction = [0.0] * len(hazards)
        if swept_class in case.failing:
            direction[swept_class] = 1.0
    static = tuple(0.0 if step else hazard for step, hazard in zip(direction, hazards, strict=True))
    x = float(point.fault_count or 0) if counts else hazards[swept_class]
    return Line(static, tuple(direction), counts), x


def _through_zero(line: Line, x: float) -> tuple[Line, float]:
    """The line with no static part through the point at `x` of `line`, and that point's new x."""
    hazards = [static + x * step for static, step in zip(line.static, line.direction, strict=True)]
    largest = max(hazards)
    direction = tuple(hazard / largest for hazard in hazards)
    return Line((0.0,) * len(hazards), direction), largest


def lines(
    case: Case, points: Sequence[Point], through_zero: bool = False
) -> dict[Line, dict[int, float]]:
    """The `points` grouped by line. Each line maps the index of a point on it to the point's x.

    With `through_zero`, only a line that counts faults has a static part. Each point may then need
    a line of its own.
    """
    xs_by_line: dict[Line, dict[int, float]] = defaultdict(dict)
    locations = {point: _locate(case, point) for point in dict.fromkeys(points)}
    for index, point in enumerate(points):
        line, x = locations[point]
        if through_zero and any(line.static) and not line.counts:
            line, x = _through_zero(line, x)
        xs_by_line[line][index] = x
    return xs_by_line


def only_line(
    case: Case, points: Sequence[Point], through_zero: bool = False
) -> tuple[Line, list[float]]:
    """The line that all of `points` lie on, and the x of each."""
    ((line, xs),) = lines(case, points, through_zero).items()
    return line, list(xs.values())
