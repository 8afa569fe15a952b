"""The machine, the job and the assumptions, in plain words."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from fractions import Fraction

from subrel import pages
from subrel.errors import InputError, flag
from subrel.io.notes import counted
from subrel.model.durations import HOURS_IN_UNIT, Hours
from subrel.networks.segments import Segments
from subrel.options.keywords import parse
from subrel.reports.cluster.amounts import as_decimal, number_text, percent_text, sentence_case
from subrel.reports.cluster.study import ClusterStudy

_UNIT_NAMES = {
    HOURS_IN_UNIT[name]: name
    for name in ("second", "minute", "hour", "day", "week", "month", "year")
}
_GIVEN_DIGITS = 12
# How each option is said. {0} stands for its value, and {1} for a domain, such as "rack".
_ASSUMPTIONS = {
    "p": "a node is up with a chance of {0}",
    "q": "a node is down with a chance of {0}",
    "rate": "a node fails at a rate of {0}",
    "mtbf": "each node fails every {0} on average",
    "fault_count": "the number of nodes that are down is {0}, and any are as likely as others",
    "domain_p": "a whole {1} is up with a chance of {0}",
    "domain_rate": "a whole {1} fails at a rate of {0}",
    "domain_mtbf": "each {1} fails as a whole every {0}",
    "repair_rate": "repairs end at a rate of {0}",
    "mttr": "a repair takes {0}",
    "domain_mttr": "the repair of a whole {1} takes {0}",
    "time": "all was new and working {0} ago",
}


def single_value(name: str, value: object) -> Fraction:
    """The one number that the option `name` has."""
    parsed = parse(name, value)
    number: Fraction = parsed[0] if isinstance(parsed, Sequence) else parsed
    return number


def in_its_unit(name: str, value: object) -> tuple[Fraction, str]:
    """An option's number in the unit that the user wrote, and that unit. It may have none."""
    number = single_value(name, value)
    if not isinstance(number, Hours):
        return number, ""
    letters = re.search(r"[a-z]+$", str(value).strip().lower())
    unit = letters[0] if letters and letters[0] in HOURS_IN_UNIT else "h"
    return number / HOURS_IN_UNIT[unit], unit


def value_in_words(name: str, value: object) -> str:
    """An option's value for a sentence, such as "8 months" for 8mo."""
    number, unit = in_its_unit(name, value)
    if name in ("p", "q", "domain_p"):
        return percent_text(as_decimal(number), _GIVEN_DIGITS)
    text = number_text(as_decimal(number), _GIVEN_DIGITS)
    if unit:
        return f"{text} {_UNIT_NAMES[HOURS_IN_UNIT[unit]]}{'' if number == 1 else 's'}"
    return f"{text} units of time" if name.endswith(("mtbf", "mttr", "time")) else text


def domain_word(study: ClusterStudy) -> str:
    """What fails as a whole: a rack, unless the user has named other domains."""
    return "domain" if "domains" in study.point or _is_above_racks(study) else "rack"


def _is_above_racks(study: ClusterStudy) -> bool:
    """Whether `level` names other sets of nodes than the lowest level's."""
    try:
        return study.cluster.racks(study.level) != study.cluster.racks(None)
    except InputError:  # the file leaves open what its lowest level is
        return False


def _machine(study: ClusterStudy) -> str:
    nodes = counted(study.cluster.node_count, "node")
    try:
        racks = study.cluster.racks(study.level)
    except InputError:  # the file leaves open which nodes share a rack
        return f"{nodes}."
    word = {"ring": "ring", "torus": "torus"}.get(study.cluster.wiring.rule or "", "rack")
    if _is_above_racks(study):
        word = "domain"
    sizes = sorted({len(rack) for rack in racks.values()})
    if not sizes:
        return f"{nodes}."
    size = f"{sizes[0]:,}" if len(sizes) == 1 else f"{sizes[0]:,} to {sizes[-1]:,}"
    return f"{nodes}, in {counted(len(racks), word)} of {size}."


def _job(study: ClusterStudy) -> str:
    requirement = study.requirement
    subnetworks = requirement.subnetworks
    # A description reads "a segment of 16 nodes in one rack".
    size, place = re.findall(r"of (\d+) nodes? (.*)", subnetworks.description)[0]
    if study.level is not None and not _is_above_racks(study):
        place = "in one rack"
    nodes = counted(int(size) * requirement.per_job, "working node")
    if requirement.per_job == 1:
        text = f"It needs {nodes} {place}."
    elif size == "1" and isinstance(subnetworks, Segments):
        text = f"It needs any {nodes}."
    else:
        text = f"It needs {nodes}: {requirement.per_job:,} segments of {size}, each {place}."
    if requirement.in_one_fabric:
        text += " All must lie under one top switch."
    if requirement.one_from_each_ring and requirement.per_job > 1:
        text += " No two may share a ring."
    if requirement.jobs > 1:
        return f"{text} {requirement.jobs:,} such jobs must fit at once, or they have no place."
    return f"{text} Otherwise it has no place."


def _table_name(table: object) -> str:
    return os.fspath(table) if isinstance(table, str | os.PathLike) else "a table"


def _assumptions(study: ClusterStudy) -> str:
    point = study.point
    case = study.case
    domain = domain_word(study)
    phrases = [
        phrase.format(value_in_words(name, point[name]), domain)
        for name, phrase in _ASSUMPTIONS.items()
        if name in point
    ]
    if "node_p" in point:
        of_table = f"the nodes in {_table_name(point['node_p'])} have values of their own"
        phrases = [
            of_table,
            *(re.sub("^(each|a) node", "any other node", text) for text in phrases),
        ]
    if "domains" in point:
        phrases.append(f"the domains are those of {_table_name(point['domains'])}")
    if not case.nodes_fail:
        phrases.append("no node fails on its own")
    if case.domains is None:
        phrases.append("no rack fails as a whole")
    if "time" in point and not study.context.conditions.repaired:
        phrases.append("nothing is repaired")
    sentences = " ".join(f"{sentence_case(phrase)}." for phrase in phrases)
    return sentences.replace(" every 1 ", " every ") + _origin(study)


def _origin(study: ClusterStudy) -> str:
    """A sentence on the values that the user did not give as they stand, if there are any."""
    conditions = study.context.conditions
    if study.default:
        what = "time" if study.default == "time" else "chance of a node"
        return f" The {what} is only a default; {flag(study.default)} sets another."
    if study.fed_by_history:
        return " The two times come from the record."
    if conditions.listed:
        return f" Of the values of {flag(conditions.listed)}, this is the middle one."
    return ""


def facts(study: ClusterStudy) -> pages.FactList:
    """What the study is about."""
    left_out = "Time lost to checkpoints and restarts."
    if "fault_count" not in study.point:
        left_out += " Faults that come in bursts."
    return pages.FactList(
        {
            "Machine": _machine(study),
            "Job": _job(study),
            "Assumed": _assumptions(study),
            "Left out": left_out,
        }
    )
