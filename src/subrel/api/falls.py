"""Where a curve falls from its top to its bottom as faults grow, by small pilot samples."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from subrel.api.hazard_scale import HazardScale
from subrel.errors import TooLargeError, collecting_notes
from subrel.networks.subnetworks import Subnetworks
from subrel.options.table import OPTIONS

# Choices: a pilot need only place the ends of a curve.
_PILOT = {"method": "monte-carlo", "trials": 400, "seed": 1, "max_time": 3}
_PILOT_POINTS = 24


class Fall(NamedTuple):
    """The hazards at which a curve begins to fall, has fallen halfway, and has nearly stopped."""

    start: float
    middle: float
    end: float


def subnetwork_size(subnetworks: Subnetworks) -> float:
    """The nodes of a subnetwork, or a guess of 4 if they differ. It only scales the curves."""
    return float(subnetworks.size or 4)


def find_fall(
    question: Callable[..., Any],
    subnetworks: Subnetworks,
    scale: HazardScale,
    options: Mapping[str, Any],
) -> Fall:
    """Where the answers to a `question`, such as `System.reliability`, fall along `scale`.

    Lists among the other `options` make several curves, and the fall then spans them all. If the
    pilots show nothing, it is a guess.
    """
    # The mean number of intact subnetworks is count * exp(-size * hazard), and bounds R.
    # At `high` it is below exp(-8), unless an element's own p gets that small first.
    size = subnetwork_size(subnetworks)
    count = subnetworks.count(nodes=True, links=False)
    high = min((math.log(count + 1) + 8) / size, 8)
    low = min(high, 1 / size) * 1e-5
    fall = Fall(high / 30, high / 4, high)
    for _ in range(2):  # first on a coarse scale, and then within the fall
        hazards = np.geomspace(low, high, _PILOT_POINTS).tolist()
        falls = _sampled_falls(question, scale, options, hazards)
        if falls:
            starts, middles, ends = zip(*falls, strict=True)
            low = min(starts)
            high = max(ends)
            fall = Fall(low, middles[0], high)
    return fall


def _sampled_falls(
    question: Callable[..., Any],
    scale: HazardScale,
    options: Mapping[str, Any],
    hazards: Sequence[float],
) -> list[Fall]:
    """The fall of each curve that shows one in a pilot sample at the rising `hazards`."""
    hazard_by_level = {scale.level(hazard): hazard for hazard in hazards}
    try:
        with collecting_notes():
            pilot = question(**options, **scale.as_list(list(hazard_by_level)), **_PILOT)
    except TooLargeError:
        return []
    lists = [name for name in options if OPTIONS[name].many]
    curves = defaultdict(list)
    for result in pilot if isinstance(pilot, list) else [pilot]:
        curves[tuple(getattr(result, name) for name in lists)].append(float(result))
    distinct_hazards = list(hazard_by_level.values())
    # A value that a list repeats gives its curve again, after the first.
    falls = (
        _fall_of(curve[: len(distinct_hazards)], distinct_hazards) for curve in curves.values()
    )
    return [fall for fall in falls if fall is not None]


def _fall_of(values: Sequence[float], hazards: Sequence[float]) -> Fall | None:
    """The fall of one curve, or None if it is nearly flat or nearly 0."""
    curve = np.array(values)
    if curve.max() <= 1.5 * curve.min() or curve.max() <= 0.01:
        return None
    # The other options may keep R from 1 or from 0, so scale the curve to run from 1 to 0.
    heights = (curve - curve.min()) / np.ptp(curve)

    def first_below(height: float) -> int:
        return int(np.argmax(heights < height))

    return Fall(
        start=hazards[max(first_below(0.995) - 1, 0)],
        middle=hazards[first_below(0.5)],
        end=hazards[first_below(0.005)],
    )
