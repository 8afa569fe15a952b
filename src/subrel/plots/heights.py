"""What runs along the y axis: a result's answer with its interval, on a scale that shows it.

A *stand-in* is a value that is no estimate, such as the midpoint of two bounds.
"""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from typing import Any, NamedTuple

from subrel.numeric.digits import Bracketed
from subrel.numeric.real import Real, as_printed
from subrel.plots.series import PlotCurve, crowd_near_zero
from subrel.results.answers import Estimate, MeanTime, Preclusion, bracketed_pair
from subrel.results.declaration import Answer
from subrel.results.operations import Capacity, Replay
from subrel.results.thresholds import Threshold

UNSEEN = 0.01  # an interval over this share of an axis looks like a point
_LONGEST_LABEL = 36  # characters that fit beside a panel for a paper
_DEEPEST = -60  # log10 at which a scale ends, unless much of the curve lies below
_DEEPEST_DOUBLE = -290  # log10 down to which Matplotlib's logarithmic scale is safe


class AxisScale(Enum):
    """How values are spread along an axis."""

    LINEAR = auto()
    LOGARITHMIC = auto()
    EXPONENTS = auto()  # log10 on a linear axis, which also holds what is too small for a double


class Span(NamedTuple):
    """A value and the ends of its interval, as heights. A height that is NaN is not drawn."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Ordinate:
    """What runs along the y axis.

    Attributes:
        span: Where a result is drawn.
        limits: The ends of the axis, unless they are left to Matplotlib.
        counts: Whether the ticks are whole numbers.
        target: The height of the target that all results share, if there is one.
    """

    label: str
    span: Callable[[Any], Span]
    scale: AxisScale = AxisScale.LINEAR
    limits: tuple[float, float] | None = None
    counts: bool = False
    target: float | None = None


Reading = Callable[[Any], Bracketed | None]  # takes an answer from a result, if that has one
_NOWHERE = Span(math.nan, math.nan, math.nan)


def works(estimate: Estimate) -> Bracketed:
    """R, with its interval."""
    return bracketed_pair(estimate)[0]


def fails(estimate: Estimate) -> Bracketed:
    """1 - R, with its interval."""
    return bracketed_pair(estimate)[1]


def _answers(read: Reading, results: Sequence[Any]) -> list[Bracketed]:
    return [answer for answer in map(read, results) if answer is not None]


def _linear(label: str, read: Reading, results: Sequence[Any], **more: Any) -> Ordinate:
    """A linear scale. A stand-in is drawn only where its interval looks like a point."""
    answers = _answers(read, results)
    bottom, top = more.get("limits") or (
        min((answer.lower for answer in answers), default=0),
        max((answer.upper for answer in answers), default=1),
    )

    def span(result: Any) -> Span:
        answer = read(result)
        if answer is None:
            return _NOWHERE
        says_little = not answer.estimated and answer.upper - answer.lower > UNSEEN * (top - bottom)
        value = math.nan if says_little else float(answer.value)
        return Span(value, float(answer.lower), float(answer.upper))

    return Ordinate(label, span, **more)


def _is_worth_a_point(answer: Bracketed) -> bool:
    """Whether a value is known well enough to mark on a logarithmic scale.

    Its interval must span less than a factor of 10 if it is an estimate, and of 1.2 if a stand-in.
    """
    decades = answer.upper.log10 - answer.lower.log10
    is_exact = not answer.upper.exceeds(answer.lower)
    return decades < (1 if answer.estimated else 0.08) or is_exact


def depth(answer: Bracketed) -> float:
    """log10 of a value, or of its upper end if the value says little."""
    if _is_worth_a_point(answer):
        return answer.value.log10
    return answer.upper.log10


def exponent_limits(answers: Sequence[Bracketed], may_cut: bool) -> tuple[float, float]:
    """log10 of the ends of a logarithmic scale. It `may_cut` off a few very deep values."""
    depths = [depth(answer) for answer in answers]
    # The lower end of a wide interval may be as good as 0, and then runs out of the panel.
    lows = [answer.lower.log10 for answer in answers if answer.lower.log10 > depth(answer) - 3]
    bottom = min(filter(math.isfinite, depths + lows), default=-1.0)
    top = max(filter(math.isfinite, (answer.upper.log10 for answer in answers)), default=0.0)
    # A few very deep points would squeeze all others against the top.
    shallow = [exponent for exponent in depths if exponent > _DEEPEST]
    if may_cut and len(shallow) > 0.6 * len(depths):
        bottom = max(bottom, _DEEPEST)
    margin = 0.05 * (top - bottom) + 0.15
    return bottom - margin, top + margin


def logarithmic(
    label: str, read: Reading, limits: tuple[float, float], target: Real | None = None
) -> Ordinate:
    """A logarithmic scale between two powers of 10, whose exponents are the `limits`."""
    bottom, top = limits
    scale = AxisScale.LOGARITHMIC if bottom > _DEEPEST_DOUBLE else AxisScale.EXPONENTS

    def height(exponent: float) -> float:
        if scale is AxisScale.EXPONENTS:
            return max(exponent, 2 * bottom)
        return float(10 ** max(exponent, bottom - 10))  # all that is deeper is out of sight

    def span(result: Any) -> Span:
        answer = read(result)
        if answer is None or answer.upper.log10 == -math.inf:
            return _NOWHERE
        value = height(answer.value.log10) if _is_worth_a_point(answer) else math.nan
        return Span(value, height(answer.lower.log10), height(answer.upper.log10))

    line = None if target is None else height(target.log10)
    return Ordinate(label, span, scale, (height(bottom), height(top)), target=line)


def _results(curves: Sequence[PlotCurve]) -> list[Any]:
    return [result for curve in curves for result in curve.results]


def _hides_most(read: Callable[[Estimate], Bracketed], curves: Sequence[PlotCurve]) -> bool:
    """Whether a linear scale shows most of these chances as 0, and no curve on its way up."""
    # A chance of 0, and bounds that say nothing, look no better on one scale than on the other.
    telling = [
        chance
        for chance in map(read, _results(curves))
        if chance.upper.log10 > -math.inf and chance.upper - chance.lower < 0.5
    ]
    hidden = [chance for chance in telling if depth(chance) < math.log10(UNSEEN)]
    for curve in curves:
        chances = [read(result).value for result in curve.results]
        on_the_way = [chance for chance in chances if UNSEEN < chance < 1 - UNSEEN]
        if len(on_the_way) >= 4 and max(chances) > 0.5:
            return False
    return bool(hidden) and 2 * len(hidden) >= len(telling)


def _of_estimates(curves: Sequence[PlotCurve], may_be_logarithmic: bool) -> Ordinate:
    """R from 0 to 1. Where that would show nothing, 1 - R or R on a logarithmic scale."""
    estimates = _results(curves)
    # Only with repair does an estimate tell of outages.
    has_repair = any(estimate.outage_guarantee for estimate in estimates)
    label = "availability" if has_repair else "reliability R"
    label_of_fails = "unavailability" if has_repair else "unreliability 1 − R"
    target = shared_target(estimates)
    for read, label_of_tail in ((fails, label_of_fails), (works, label)):
        if may_be_logarithmic and _hides_most(read, curves):
            return _of_tail(label_of_tail, read, estimates, target)
    limits = None if may_be_logarithmic else (-0.03, 1.03)
    height = None if target is None else float(target)
    return _linear(label, works, estimates, limits=limits, target=height)


def shared_target(estimates: Sequence[Estimate]) -> Fraction | None:
    """The target of all `estimates`, if they have the same."""
    first, *others = {
        None if each.target is None else as_printed(each.target) for each in estimates
    }
    return None if others else first


def _of_tail(
    label: str, read: Reading, estimates: Sequence[Estimate], target: Fraction | None
) -> Ordinate:
    """R or 1 - R on a logarithmic scale, which reaches to the `target` for R."""
    answers = _answers(read, estimates)
    if target is None or target in (0, 1):
        return logarithmic(label, read, exponent_limits(answers, may_cut=False))
    mark = Real(1 - target if read is fails else target)
    limits = exponent_limits([*answers, Bracketed(mark, mark, mark)], may_cut=False)
    return logarithmic(label, read, limits, mark)


def _reading(answer: Answer) -> Reading:
    """How to take a declared answer from a result."""

    def read(result: Any) -> Bracketed | None:
        value, lower, upper, guarantee, estimated = answer.read(result)
        if lower is None and (value is None or guarantee in ("proven", "confidence")):
            return None  # there is no answer, or its interval has no end
        if lower is None:
            return Bracketed(_real(value), _real(value), _real(value))
        # Between proven bounds, no value is likelier than another.
        is_estimate = estimated and guarantee == "confidence"
        middle = lower if value is None else value
        return Bracketed(_real(middle), _real(lower), _real(upper), is_estimate)

    return read


def _real(number: float) -> Real:
    return number if isinstance(number, Real) else Real(number)


def label_of(result: Any) -> str:
    """What the main answer of a result is called. Results share a figure only if this agrees."""
    words: str = result.answers()[0].words
    if isinstance(result, Preclusion):
        return f"{words} ({result.elements})"
    if isinstance(result, MeanTime | Threshold) and result.unit:
        return f"{words} ({result.unit})"
    return words


def ordinate_of(curves: Sequence[PlotCurve], may_be_logarithmic: bool) -> Ordinate:
    """The y axis for some curves of one kind of result."""
    results = _results(curves)
    first = results[0]
    if isinstance(first, Estimate):
        return _of_estimates(curves, may_be_logarithmic)
    answer = first.answers()[0]
    label = textwrap.fill(label_of(first), _LONGEST_LABEL)
    if may_be_logarithmic and not isinstance(first, Capacity | Replay):
        # A chance such as the least p crowds against 1, and a time or a count against 0.
        read = _reading(answer.complement or answer)
        answers = _answers(read, results)
        if answers and crowd_near_zero([each.upper for each in answers]):
            label = f"1 − ({label})" if answer.complement else label
            return logarithmic(label, read, exponent_limits(answers, may_cut=False))
    counts = isinstance(first, Capacity | Preclusion)
    return _linear(label, _reading(answer), results, counts=counts)
