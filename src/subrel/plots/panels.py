"""How the curves of a figure are spread over its panels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from subrel.errors import InputError
from subrel.plots import wording
from subrel.plots.looks import MARKERS
from subrel.plots.series import PlotCurve, grouped, identity, without

MOST_CURVES = len(MARKERS)  # that one legend names
_MOST_PANELS = 12  # three abreast, they fill a page
_FEW_CURVES = 4  # so many are easily compared in one panel, whatever varies
_CURVES_IN_A_PART = 8  # for panels with a legend each


class Naming(Enum):
    """How a reader finds which curve is which."""

    ONE_LEGEND = auto()
    LEGEND_FOR_EACH_PANEL = auto()
    COLOUR_BAR = auto()  # for many curves that differ in one number


class CurvePanel(NamedTuple):
    """The curves of one pair of axes. Their setups leave out what the `title` says."""

    title: str
    curves: list[PlotCurve]


def _by_setting(curves: Sequence[PlotCurve], keyword: str) -> list[CurvePanel]:
    """A panel for each value of a setting."""
    panels = []
    for alike in grouped(curves, lambda curve: curve.setup.get(keyword)):
        value = alike[0].setup.get(keyword)
        title = "default" if value is None else wording.name_of({keyword: value})
        rest = [replace(curve, setup=without(curve.setup, keyword)) for curve in alike]
        panels.append(CurvePanel(title, rest))
    return panels


def spread(curves: list[PlotCurve]) -> tuple[list[CurvePanel], Naming]:
    """The panels of a figure. If several settings vary, each network gets one, where that helps."""
    setups = [curve.setup for curve in curves]
    keywords = wording.varying(setups)
    fit_one_panel = len(curves) <= MOST_CURVES
    # Several methods for one network lie close together, and are there to be compared.
    compares_methods = keywords[:2] == ["network", "method"]
    if compares_methods or len(curves) > _FEW_CURVES:
        for keyword in keywords:
            panels = _by_setting(curves, keyword)
            name_count = len({identity(without(setup, keyword)) for setup in setups})
            shares_names = 1 < name_count < len(curves)
            helps = shares_names and (keyword == "network" or not fit_one_panel)
            if helps and len(panels) <= _MOST_PANELS and name_count <= MOST_CURVES:
                return panels, Naming.ONE_LEGEND
    if fit_one_panel:
        return [CurvePanel("", curves)], Naming.ONE_LEGEND

    if wording.is_number(setups[0].get(keywords[-1])):
        is_complete = all(wording.is_number(setup.get(keywords[-1])) for setup in setups)
        panels = (
            _by_setting(curves, keywords[0]) if len(keywords) == 2 else [CurvePanel("", curves)]
        )
        if is_complete and len(keywords) <= 2 and len(panels) <= _MOST_PANELS:
            return panels, Naming.COLOUR_BAR

    most = _CURVES_IN_A_PART * _MOST_PANELS
    if len(curves) > most:
        raise InputError(
            f"{len(curves):,} curves are too many to tell apart in one figure",
            f"draw at most {most} at a time",
        )
    starts = range(0, len(curves), _CURVES_IN_A_PART)
    parts = [CurvePanel("", curves[start : start + _CURVES_IN_A_PART]) for start in starts]
    return parts, Naming.LEGEND_FOR_EACH_PANEL
