"""The points of ``p="auto"``: about 25 that span the rise of every curve, the same for all."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from subrel.api.falls import find_fall
from subrel.api.hazard_scale import HazardScale, rounded
from subrel.errors import InputError, option
from subrel.networks.subnetworks import Subnetworks
from subrel.options.entries import Command, Measure, OptionGroup
from subrel.options.table import names

_POINTS = 25
# A choice: points are evenly spaced if that puts so many into the steepest rise.
_LEAST_POINTS_IN_A_RISE = 6
_OPTIONS_WITH_AUTO = ("p", "q", "time")
_DECIDE_THE_CURVES = names(OptionGroup.FAULTS, "at_least", "per_job", "workers")


class Rise(NamedTuple):
    """The levels of `scale` between which a curve runs from its top to its bottom."""

    scale: HazardScale
    first: Decimal
    last: Decimal


def option_with_auto(command: Command, options: Mapping[str, Any]) -> str | None:
    """The option whose value is "auto", if any. Only a command that gives curves has one."""
    if not command.keywords.issuperset(_OPTIONS_WITH_AUTO):
        return None
    with_auto = [name for name in _OPTIONS_WITH_AUTO if _is_auto(options.get(name))]
    if len(with_auto) > 1:
        raise InputError("only one option can be auto", f"give {option(with_auto[1])} a value")
    return with_auto[0] if with_auto else None


def _is_auto(value: object) -> bool:
    return isinstance(value, str) and value.strip() == "auto"


def deciding_options(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that a pilot along `name` is given. The method is none of them."""
    others = _DECIDE_THE_CURVES - {name}
    return {key: value for key, value in options.items() if key in others and value is not None}


def rise_of(
    question: Callable[..., Any], subnetworks: Subnetworks, name: str, options: Mapping[str, Any]
) -> Rise:
    """Where the answers to `question` rise along the option `name`, with the other `options`."""
    others = deciding_options(name, options)
    scale = HazardScale(name, others, subnetworks.topology)
    if scale.settled is not None:
        return Rise(scale, Decimal(0), scale.settled)
    fall = find_fall(question, subnetworks, scale, others)
    return Rise(scale, scale.level(fall.start), scale.level(fall.end))


def points_spanning(rises: Sequence[Rise]) -> dict[str, str]:
    """An option with a list of values that spans all `rises`. For a tiny 1 - p it is q."""
    scale = rises[0].scale
    first = min(rise.first for rise in rises)
    last = max(rise.last for rise in rises)
    if scale.measure is Measure.TIME and first < last / 8:  # so near the start, begin there
        first = Decimal(0)
    levels = _round_levels(scale, first, last)
    step = levels[1] - levels[0]
    narrowest = min(rise.last - rise.first for rise in rises)
    if len(rises) > 1 and narrowest < _LEAST_POINTS_IN_A_RISE * step:
        levels = sorted({first, min(rise.first for rise in rises), *_shared_out(rises), last})
    return scale.as_list(levels, ascending=True)


def _round_levels(scale: HazardScale, first: Decimal, last: Decimal) -> list[Decimal]:
    """Evenly spaced levels with few digits, as near to `_POINTS` of them as such steps allow."""
    choices = [scale.evenly(first, last, count) for count in range(_POINTS - 8, _POINTS + 8)]
    return min(choices, key=lambda levels: abs(len(levels) - _POINTS))


def _shared_out(rises: Sequence[Rise]) -> list[Decimal]:
    """Levels of which each rise gets an equal share, evenly spaced within it.

    They are the quantiles of a mixture of uniform distributions, one on each rise.
    """
    spans = {(float(rise.first), float(rise.last)) for rise in rises}
    ends = sorted({end for span in spans for end in span})
    shares = np.mean([np.interp(ends, span, (0, 1)) for span in spans], axis=0)
    levels = np.interp(np.linspace(0, 1, _POINTS), shares, ends).tolist()
    inner = []
    for before, level, after in zip(levels, levels[1:], levels[2:], strict=False):
        # Round to the decimal place of the distance to the nearer neighbour.
        distance = rounded(min(level - before, after - level) or level, 1)
        inner.append(round(Decimal(level), -distance.adjusted()))
    return inner
