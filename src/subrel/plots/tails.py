"""The panel of the *tails*, where R or 1 - R is tiny. It shows both on a logarithmic scale."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from subrel.numeric.digits import Bracketed
from subrel.numeric.real import Real
from subrel.plots import heights, legends
from subrel.plots.canvas import COLOURS
from subrel.plots.curves import draw_curve, set_abscissa, set_ordinate
from subrel.plots.looks import look
from subrel.plots.series import Abscissa, PlotCurve
from subrel.results.answers import Estimate, bracketed_pair


def go_deep(estimates: Sequence[Estimate]) -> bool:
    """Whether a curve has an R or a 1 - R below 0.001, which a linear scale cannot tell from 0.

    A target near 0 or 1 asks for the same, since the curve is to be compared with it.
    """
    depths = (min(map(heights.depth, bracketed_pair(estimate))) for estimate in estimates)
    is_deep = any(-math.inf < depth < -3 for depth in depths)
    mark = _target_in_tail(estimates)
    return len(estimates) > 1 and (is_deep or (mark is not None and mark <= heights.UNSEEN))


def _target_in_tail(estimates: Sequence[Estimate]) -> Real | None:
    """The smaller of the estimates' target and 1 minus it, if a logarithmic scale can show it."""
    target = heights.shared_target(estimates)
    if target is None or target in (0, 1):
        return None
    return Real(min(target, 1 - target))


def draw_tails(axes: Any, curves: Sequence[PlotCurve], abscissa: Abscissa) -> None:
    """R with a full line, and 1 - R with a dashed one. A curve keeps its colour and its marker."""
    estimates = [estimate for curve in curves for estimate in curve.results]
    chances = [chance for estimate in estimates for chance in bracketed_pair(estimate)]
    mark = _target_in_tail(estimates)
    if mark is not None:
        chances.append(Bracketed(mark, mark, mark))
    limits = heights.exponent_limits(chances, may_cut=True)
    works = heights.logarithmic("probability", heights.works, limits, mark)
    fails = heights.logarithmic("probability", heights.fails, limits)
    for place, curve in enumerate(curves):
        look_of_works = look(place)._replace(dashes="-")
        look_of_fails = look(place)._replace(dashes="--")
        if len(curves) == 1:
            look_of_fails = look_of_fails._replace(colour=COLOURS[1])
        of_works = draw_curve(axes, curve, works, look_of_works, place, len(curves))
        of_fails = draw_curve(axes, curve, fails, look_of_fails, place, len(curves))
        if place == 0:
            of_works.line.set_label("R")
            of_fails.line.set_label("1 − R")
    set_abscissa(axes, abscissa, curves)
    set_ordinate(axes, works)
    legends.put_below(axes)
