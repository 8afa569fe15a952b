"""Which results lie on one curve, and what runs along the x axis.

Results lie on one curve only if they agree in every setting but the one on the x axis.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import median_low
from typing import Any, NamedTuple, TypeVar

from subrel.model.durations import Hours
from subrel.networks.family import REGISTRY
from subrel.numeric.real import as_printed
from subrel.plots import wording
from subrel.plots.wording import Setup
from subrel.results.record import Record

Item = TypeVar("Item")

# The fields of a result that belong to the question. The first that varies runs along the x axis.
_POINT_FIELDS = ("time", "fault_count", "p", "target", "link_p", "domain_p", "at_least")
# Each chance of a point, with the options from which it is computed if one of them is given
_COMPUTED_FROM = {
    "p": ("rate", "mtbf"),
    "link_p": ("link_rate", "link_mtbf"),
    "domain_p": ("domain_rate", "domain_mtbf"),
}
_TIMES = ("time", "mtbf", "link_mtbf", "domain_mtbf", "mttr", "domain_mttr")
_SPEC = re.compile(r"([a-z][a-z0-9-]*):(\d+(?:[,x]\d+)*)")  # nk-star:7,4 or racks:8x18
_SMALL_Q = 1e-7  # below it, the double of p has lost many digits of q


class Labelled(NamedTuple):
    """A result, with the settings of the question that it answers."""

    setup: Setup
    result: Any


@dataclass(frozen=True)
class Abscissa:
    """What runs along the x axis.

    Attributes:
        keyword: The setting that is shown. For a number in a network's spec, it is ``network``.
        size: That number's letter, or its place in a shape such as 8x18.
        categories: If no number is shown, the names at x = 0, 1, and so on.
        complement: Whether the axis shows one minus the setting, falling to the right.
    """

    label: str
    keyword: str = ""
    size: str | int | None = None
    categories: tuple[str, ...] = ()
    complement: bool = False
    logarithmic: bool = False


@dataclass(frozen=True)
class PlotCurve:
    """Results in the order of their `xs`, and the settings that they share.

    They are not `joined` by a line if they are categories, or may belong to several cases.
    """

    setup: Setup
    xs: list[float]
    results: list[Any]
    joined: bool = True


def grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    """The items that share each key, in the order in which they come."""
    groups: dict[Hashable, list[Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def without(setup: Setup, keyword: str) -> Setup:
    """A setup without one of its settings."""
    return {key: value for key, value in setup.items() if key != keyword}


def identity(setup: Setup) -> Hashable:
    """A key that is equal for equal setups."""
    return frozenset(setup.items())


def _point_of(result: Any) -> dict[str, Any]:
    """The fields of a result that were given, and not computed."""
    point = {name: result.as_asked(name) for name in (*_POINT_FIELDS, "per_job", "policy")}
    point.pop(getattr(result, "unknown", ""), None)  # the answer of a threshold
    if point["fault_count"] is not None:
        del point["p"]
    for chance, sources in _COMPUTED_FROM.items():
        if any(source in result.case for source in sources):
            point.pop(chance, None)
    q = getattr(result, "q", None)
    if point.get("p") is not None and q is not None and q < _SMALL_Q:
        point["p"] = 1 - Fraction(float(q))
    if point["target"] is not None:
        point["target"] = as_printed(point["target"])
    return {name: value for name, value in point.items() if value is not None}


def _with_units(setup: Setup, result: Record) -> Setup:
    """A setup whose times are `Hours`, if its result is in hours."""
    if getattr(result, "unit", None) is None:
        return setup
    return {key: Hours(value) if key in _TIMES else value for key, value in setup.items()}


def _without_what_follows_time(case: list[Labelled]) -> list[Labelled]:
    """The results of one case, without each chance that only changes as the time does."""
    at_each_time = grouped(case, lambda item: item.setup.get("time"))
    for chance in _COMPUTED_FROM:
        changes = len({item.setup.get(chance) for item in case}) > 1
        has_one_value = [
            len({item.setup.get(chance) for item in at_time}) == 1 for at_time in at_each_time
        ]
        if changes and all(has_one_value):
            case = [Labelled(without(setup, chance), result) for setup, result in case]
    return case


def cases_of(lists: Sequence[Sequence[Record]]) -> list[list[Labelled]]:
    """The results of each case. Of those that know no case, each of the `lists` counts as one."""
    cases: dict[Hashable, list[Labelled]] = defaultdict(list)
    for number, results in enumerate(lists, 1):
        for result in results:
            point = _point_of(result)
            case = result.case or {"list": number}
            case = {key: value for key, value in case.items() if key not in point and key != "q"}
            cases[identity(case)].append(Labelled(_with_units(case | point, result), result))
    return [_without_what_follows_time(case) for case in cases.values()]


def _sizes(network: object) -> dict[str | int, tuple[str, int]]:
    """For each number in a spec, under its letter or its place: the spec without it, and its value.

    >>> _sizes("racks:8x18")
    {0: ('racks:n x 18', 8), 1: ('racks:8 x n', 18)}
    """
    match = _SPEC.fullmatch(str(network))
    if not match:
        return {}
    family = match[1]
    numbers = re.split("[,x]", match[2])
    letters = REGISTRY[family].parameters if family in REGISTRY else ()
    sizes: dict[str | int, tuple[str, int]] = {}
    for place, number in enumerate(numbers):
        has_letter = len(letters) == len(numbers)
        letter = letters[place] if has_letter else "n"
        separator = " x " if "x" in match[2] else ","
        general = separator.join([*numbers[:place], letter, *numbers[place + 1 :]])
        sizes[letter if has_letter else place] = (f"{family}:{general}", int(number))
    return sizes


def _split(setup: Setup, abscissa: Abscissa) -> tuple[Any, Setup]:
    """The value that a setup has on the x axis, or else None, and the rest of the setup."""
    if abscissa.size is None:
        return setup.get(abscissa.keyword), without(setup, abscissa.keyword)
    sizes = _sizes(setup.get("network"))
    if abscissa.size not in sizes:
        return None, setup
    general, number = sizes[abscissa.size]
    return number, {**setup, "network": general}


def can_show(abscissa: Abscissa, setups: Sequence[Setup]) -> bool:
    """Whether every setup has a number to put on this axis."""
    return all(wording.is_number(_split(setup, abscissa)[0]) for setup in setups)


def _numbers_that_vary(setups: Sequence[Setup]) -> Iterator[Abscissa]:
    """An axis for each number of the specs, and for each other setting that varies."""
    for keyword in wording.varying(setups):
        if keyword == "network":
            for size in _sizes(setups[0].get("network")):
                letter = size if isinstance(size, str) else "n"
                generals = {_sizes(setup.get("network")).get(size, "?")[0] for setup in setups}
                label = f"{letter} in {generals.pop()}" if len(generals) == 1 else letter
                yield Abscissa(label, keyword, size)
        elif keyword != "list":
            yield Abscissa(wording.axis_label(keyword, setups), keyword)


def _curve_count(abscissa: Abscissa, setups: Sequence[Setup]) -> int:
    return len({identity(_split(setup, abscissa)[1]) for setup in setups})


def crowd_near_zero(values: Sequence[float]) -> bool:
    """Whether some values are positive, and want a logarithmic scale. Even steps never do."""
    distinct = set(values)
    most = max(distinct)
    return 0 < 50 * min(distinct) < most and median_low(distinct) < most / 5


def _with_scale(abscissa: Abscissa, setups: Sequence[Setup]) -> Abscissa:
    """The axis, made logarithmic if its values crowd against 0, or as chances against 1."""
    values = [_split(setup, abscissa)[0] for setup in setups]
    if abscissa.keyword not in wording.COMPLEMENT_LABELS:
        return replace(abscissa, logarithmic=crowd_near_zero(values))
    complements = [float(1 - value) for value in values]
    all_tiny = min(complements) > 0 and max(complements) < 1e-4
    if all_tiny or crowd_near_zero(complements):
        label = wording.COMPLEMENT_LABELS[abscissa.keyword]
        return replace(abscissa, label=label, complement=True, logarithmic=True)
    return abscissa


def abscissa_of(cases: Sequence[Sequence[Labelled]]) -> Abscissa:
    """What runs along the x axis.

    That is a field of the point, if one varies within a case. Otherwise it is the number of a spec
    or of an option that leaves the fewest curves, or else the cases are categories.
    """
    setups = [item.setup for case in cases for item in case]
    within_cases = {key for case in cases for key in wording.varying([item.setup for item in case])}
    of_the_point = [Abscissa(wording.axis_label(name, setups), name) for name in _POINT_FIELDS]
    of_the_point = [abscissa for abscissa in of_the_point if can_show(abscissa, setups)]
    for abscissa in of_the_point:
        if abscissa.keyword in within_cases:
            return _with_scale(abscissa, setups)

    distinct = len(set(map(identity, setups)))
    if distinct == 1 and of_the_point:
        return of_the_point[0]
    numbers = [abscissa for abscissa in _numbers_that_vary(setups) if can_show(abscissa, setups)]
    best = min(numbers, key=lambda abscissa: _curve_count(abscissa, setups), default=None)
    if best is not None and 2 * _curve_count(best, setups) <= distinct:
        return _with_scale(best, setups)
    return _categories(setups)


def _categories(setups: Sequence[Setup]) -> Abscissa:
    """An axis of names: of the networks if they vary, or else of the whole cases."""
    if "network" in wording.varying(setups):
        names = [str(setup.get("network", "")) for setup in setups]
        return Abscissa("", "network", categories=tuple(dict.fromkeys(names)))
    return Abscissa("", categories=tuple(dict.fromkeys(wording.names_of(setups))))


def _placed(setups: Sequence[Setup], abscissa: Abscissa) -> Iterator[tuple[float, Setup]]:
    """For each setup, its x, and the settings that x does not tell."""
    if abscissa.categories and not abscissa.keyword:
        for name in wording.names_of(setups):
            yield abscissa.categories.index(name), {}
        return
    for setup in setups:
        value, rest = _split(setup, abscissa)
        if abscissa.categories:
            yield abscissa.categories.index(value or ""), rest
        else:
            yield float(1 - value if abscissa.complement else value), rest


def _curve(setup: Setup, points: Iterable[tuple[float, Any]], joined: bool) -> PlotCurve:
    xs, results = zip(*sorted(points, key=lambda point: point[0]), strict=True)
    return PlotCurve(setup, list(xs), list(results), joined)


def _parted(setup: Setup, points: list[tuple[float, Any]], joined: bool) -> list[PlotCurve]:
    """The curves of some (x, result) that agree in all known settings.

    Different results at one x come from different cases. If the list runs through the same values
    of x several times, each run is a curve. Otherwise no line is drawn, since none can be trusted.
    """
    at_each_x = grouped(points, lambda point: point[0])
    if all(point == at_x[0] for at_x in at_each_x for point in at_x):
        return [_curve(setup, [at_x[0] for at_x in at_each_x], joined)]
    xs = [x for x, _ in points]
    length = len(at_each_x)
    if xs != xs[:length] * (len(xs) // length):
        return [_curve(setup, points, joined=False)]
    runs = [points[start : start + length] for start in range(0, len(points), length)]
    return [_curve({**setup, "curve": number}, run, joined) for number, run in enumerate(runs, 1)]


def curves_of(cases: Sequence[Sequence[Labelled]], abscissa: Abscissa) -> list[PlotCurve]:
    """The curves along `abscissa`, in the order in which their first results come."""
    setups, results = zip(*(item for case in cases for item in case), strict=True)
    placed = zip(_placed(setups, abscissa), results, strict=True)
    curves = []
    for group in grouped(placed, lambda item: identity(item[0][1])):
        (_, setup), _ = group[0]
        points = [(x, result) for (x, _), result in group]
        curves += _parted(setup, points, joined=not abscissa.categories)
    return curves
