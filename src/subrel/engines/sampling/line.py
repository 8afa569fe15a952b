"""Lines through the space of fault conditions. One sample serves every point of a line."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from subrel.model.case import Case
from subrel.model.faults import LINK, NODE, Point
from subrel.model.identity import labelled

HUGE = 1e100  # a hazard that stands for any larger one


@dataclass(frozen=True)
class Line:
    """The hazard of each class is ``static + x * direction``. With `counts`, x is instead the
    number of faulty nodes."""

    static: tuple[float, ...]
    direction: tuple[float, ...]
    counts: bool = False

    @property
    def identity(self) -> str:
        """The text by which checkpoints know the line."""
        return labelled("Line", static=self.static, direction=self.direction, counts=self.counts)


def _place(case: Case, point: Point) -> tuple[Line, float]:
    hazards = [
        min(c.rough_hazard, HUGE) if k in case.failing else 0.0 for k, c in enumerate(point.chances)
    ]
    rates = [c.rate if k in case.failing else 0 for k, c in enumerate(point.chances)]
    counts = point.fault_count is not None and NODE in case.failing
    if any(rates) and not counts:
        direction, x = (
            [float(rate / max(rates)) for rate in rates],
            hazards[rates.index(max(rates))],
        )
    else:
        swept = NODE if NODE in case.failing else LINK
        direction = [1.0 if k == swept and k in case.failing else 0.0 for k in range(len(hazards))]
        x = hazards[swept]
    static = tuple(0.0 if step else h for step, h in zip(direction, hazards, strict=True))
    if counts:
        return Line(static, tuple(direction), True), float(point.fault_count or 0)
    return Line(static, tuple(direction)), x


def lines(
    case: Case, points: Sequence[Point], through_zero: bool = False
) -> dict[Line, dict[int, float]]:
    """The points grouped into lines, as their index and their x.

    With `through_zero` only lines of counts have a static part. That can take a line a point.
    """
    found: dict[Line, dict[int, float]] = defaultdict(dict)
    places = {point: _place(case, point) for point in dict.fromkeys(points)}
    for index, point in enumerate(points):
        line, x = places[point]
        if through_zero and any(line.static) and not line.counts:
            hazards = [s + x * d for s, d in zip(line.static, line.direction, strict=True)]
            x = max(hazards)
            line = Line((0.0,) * len(hazards), tuple(h / x for h in hazards))
        found[line][index] = x
    return found


def only_line(
    case: Case, points: Sequence[Point], through_zero: bool = False
) -> tuple[Line, list[float]]:
    """The line that all of `points` lie on, and the x of each."""
    ((line, xs),) = lines(case, points, through_zero).items()
    return line, list(xs.values())
