"""The words of a figure: what its axes and its curves are called.

A *setting* is one part of a question under its keyword: the network, an option, or a field of the
point. So ``{"network": "nk-star:6,4", "m": 2}`` holds two, and reads "nk-star:6,4, m = 2".
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from subrel.model.durations import UNIT, Hours

Setup: TypeAlias = Mapping[str, Any]  # some settings, by their keywords

_AXIS_LABELS = {
    "time": "time t",
    "fault_count": "faulty nodes",
    "p": "node reliability p",
    "link_p": "link reliability",
    "domain_p": "domain reliability",
    "at_least": "number needed J",
    "target": "target for R",
    "rate": "failure rate of a node",
    "link_rate": "failure rate of a link",
    "domain_rate": "failure rate of a domain",
    "mtbf": "MTBF of a node",
    "link_mtbf": "MTBF of a link",
    "domain_mtbf": "MTBF of a domain",
    "domain_mttr": "MTTR of a domain",
    "segment": "nodes in a segment",
    "job_nodes": "nodes in a job",
    "per_job": "subnetworks in a job",
}
# For each chance that may crowd against 1, the label of an axis that shows its complement
COMPLEMENT_LABELS = {
    "p": "node failure probability q = 1 − p",
    "link_p": "link failure probability",
    "domain_p": "domain failure probability",
    "target": "target for 1 − R",
}
_SYMBOLS = {"m": "m", "p": "p", "time": "t", "at_least": "J"}
_METHODS = {"bonferroni": "Bonferroni", "monte-carlo": "Monte Carlo", "rare-event": "rare-event"}
_NEARLY_ONE = 1 - Fraction(1, 10**7)  # the nines of a larger chance are hard to count


def _in_words(keyword: str) -> str:
    return keyword.replace("_", " ").replace("mtbf", "MTBF").replace("mttr", "MTTR")


def axis_label(keyword: str, setups: Sequence[Setup]) -> str:
    """The label of an axis along which a setting varies among the `setups`."""
    label = _AXIS_LABELS.get(keyword, _in_words(keyword))
    in_hours = all(isinstance(setup.get(keyword), Hours) for setup in setups)
    return f"{label} ({UNIT})" if in_hours else label


def is_number(value: object) -> bool:
    """Whether a setting's value has a place on an axis."""
    return isinstance(value, int | float | Fraction) and not isinstance(value, bool)


def _value_text(value: Any) -> str:
    if not is_number(value) or isinstance(value, int):
        return str(value)
    if isinstance(value, Hours):
        return f"{float(value):.12g} h"
    if _NEARLY_ONE < value < 1 and isinstance(value, Fraction):
        return f"1 − {float(1 - value):.12g}"
    return f"{float(value):.15g}"  # with 15 digits, 0.9999999 does not become 1


def _phrase(keyword: str, value: Any) -> str:
    """One setting in a paper's words."""
    if keyword in ("network", "method"):
        return _METHODS.get(value, str(value))
    if isinstance(value, bool):
        return _in_words(keyword) if value else f"not {_in_words(keyword)}"
    if keyword in _SYMBOLS:
        return f"{_SYMBOLS[keyword]} = {_value_text(value)}"
    return f"{_in_words(keyword)} {_value_text(value)}"


def varying(setups: Sequence[Setup]) -> list[str]:
    """The keywords in which some setups differ: the network, then the method, then the others."""
    keywords = dict.fromkeys(["network", "method", *(key for setup in setups for key in setup)])
    return [key for key in keywords if len({setup.get(key) for setup in setups}) > 1]


def name_of(setup: Setup) -> str:
    """All settings of a setup, in words.

    >>> name_of({"network": "star:5", "method": "bonferroni", "order": 3, "at_least": 2})
    'star:5, Bonferroni, order 3, J = 2'
    """
    return ", ".join(_phrase(keyword, value) for keyword, value in setup.items())


def names_of(setups: Sequence[Setup]) -> list[str]:
    """A name for each setup, which says only how it differs from the others.

    >>> names_of([{"network": "star:5", "m": 1}, {"network": "star:5", "m": 2}])
    ['m = 1', 'm = 2']
    """
    keywords = varying(setups)
    return [name_of({key: setup[key] for key in keywords if key in setup}) for setup in setups]
