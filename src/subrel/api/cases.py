"""From a requirement and the options on faults to the `Case` that a question is about.

A case is made in two steps. The fault options say which elements can fail, and give the points at
which to evaluate it. The requirement then adds a rule, if its subnetworks must share no node.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from subrel.api.requirement import Requirement
from subrel.errors import InputError, note, option
from subrel.io.arguments.domains import failure_domains
from subrel.io.arguments.node_values import read_node_values
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.fault_model import FaultModel
from subrel.model.faults import LINK, NODE, Point
from subrel.model.listing import Listing
from subrel.model.memo import Memo, Memoising
from subrel.model.numbers import Numbers, whole_number, whole_numbers
from subrel.model.rules import Rule
from subrel.model.sets import Array
from subrel.networks.subnetworks import Subnetworks
from subrel.networks.topology import Topology
from subrel.options.keywords import read
from subrel.questions.placement import most_jobs

Completion: TypeAlias = Callable[[FaultModel], FaultModel]

_ALIKE_CASES = Memo[Case]()
_RULES = Memo[tuple[Rule, Listing | None]]()
_CASES_WITH_A_RULE = Memo[Case]()


def read_fault_model(
    topology: Topology, options: Mapping[str, Any]
) -> tuple[FaultModel, Array | None]:
    """The options on faults with the table of nodes, and each node's class if there is a table."""
    node_classes, table = read_node_values(topology, options.get("node_p"), options.get("encoding"))
    return read(FaultModel, options, node_table=table), node_classes


class Cases(Memoising):
    """Makes the cases of some subnetworks, and keeps them, since engines keep results with a case.

    `level` says which domains of a cluster are its racks.
    """

    def __init__(self, subnetworks: Subnetworks, level: str | None = None) -> None:
        self.subnetworks = subnetworks
        self.level = level

    # How things fail

    def alike(self, nodes: bool = True, links: bool = False) -> Case:
        """The case in which `nodes`, `links` or both can fail, all of a kind equally likely."""
        topology = self.subnetworks.topology
        if links and not topology.link_count:
            raise InputError(f"{topology.name} has no links", "leave out the link options")
        return _ALIKE_CASES.get(self, lambda: Case(self.subnetworks, nodes, links), (nodes, links))

    def at_points(
        self, options: Mapping[str, Any], complete: Completion | None = None
    ) -> tuple[Case, list[Point]]:
        """The case for the fault options, and a point for each combination of their values.

        With `complete`, a question adds what the user leaves to it, such as the time.
        """
        topology = self.subnetworks.topology
        encoding = options.get("encoding")
        faults, node_classes = read_fault_model(topology, options)
        if complete is not None:
            faults = complete(faults)
        # Classes are numbered: nodes, links, each value in the table of nodes, then the domains'.
        first_domain_class = LINK + 1 + len(faults.node_table)
        domains, domain_chances = failure_domains(
            topology,
            options.get("domains"),
            faults.domains_fail,
            self.level,
            encoding,
            first_domain_class,
        )
        points = faults.points(topology.node_count, domain_chances)

        if node_classes is None and domains is None:
            if not faults.nodes_fail and not faults.links_fail:
                raise InputError(
                    f"say how things fail: {option('p', 0.95)}, {option('q')}, {option('rate')}, "
                    f"{option('mtbf')}, {option('fault_count')} or {option('link_p')}"
                )
            return self.alike(faults.nodes_fail, faults.links_fail), points

        case = self.alike(faults.nodes_fail or node_classes is not None, faults.links_fail)
        if node_classes is not None:
            _check_node_table(node_classes, faults)
        classes = len(points[0].chances)
        return replace(case, node_classes=node_classes, classes=classes, domains=domains), points

    def at_one_point(
        self, question: str, options: Mapping[str, Any], complete: Completion | None = None
    ) -> tuple[Case, Point]:
        """The case and the point for a `question` that takes no list and no fault count."""
        case, points = self.at_points(options, complete)
        if len(points) > 1 or points[0].fault_count is not None:
            raise InputError(
                f"{question} needs independent faults at one point", f"give a single {option('p')}"
            )
        return case, points[0]

    # What must survive

    def side_by_side(self, case: Case, requirement: Requirement) -> Case:
        """`case` under the rule by which the requirement's subnetworks fit side by side."""
        if not case.count:
            return case
        if requirement.in_one_fabric:
            note(
                "by default Slurm keeps all segments of a job under one top switch, and "
                f"{self.subnetworks.topology.name} has several; {option('level', 1)} lets a job "
                "span them"
            )
        key = (requirement.rule_key, case.links_fail)  # a rule serves all tables of faults
        rule, parts = _RULES.get(self, lambda: requirement.rule(case.links_fail), key)
        return _CASES_WITH_A_RULE.get(case, lambda: case.with_rule(rule, parts), rule)

    def for_each_j(
        self, case: Case, requirement: Requirement, at_least: Numbers | None
    ) -> tuple[Case, list[int]]:
        """`case` under the rule that the values of J need, and how many subnetworks each J needs.

        `at_least` holds those values. Without it, J is that of the requirement.
        """
        requirement.with_j(1).check()
        if at_least is None:
            at_least = requirement.j
        values_of_j = self._values_of_j(case, requirement, at_least)
        largest = requirement.with_j(max(values_of_j))
        largest.check()
        # One subnetwork needs no rule, unless the rule is what builds it from parts.
        needs_rule = largest.needed > 1 or self.subnetworks.parts is not None
        if requirement.side_by_side and needs_rule:
            case = self.side_by_side(case, largest)
            if largest.needed > case.max_jobs > 0:
                note(
                    f"no more than {case.max_jobs:,} disjoint subnetworks fit, even without faults"
                )
        return case, [requirement.with_j(j).needed for j in values_of_j]

    def for_requirement(self, case: Case, requirement: Requirement) -> Case:
        """The case to ask whether `requirement.needed` subnetworks are left."""
        case, _ = self.for_each_j(case, requirement, None)
        return case.for_jobs(requirement.needed)

    def _values_of_j(self, case: Case, requirement: Requirement, at_least: Numbers) -> list[int]:
        """The values of J that the user's `at_least` stands for."""
        if isinstance(at_least, str) and at_least.strip() == "all":
            return self._every_j(case, requirement)
        # More jobs than fit side by side have R = 0. More subnetworks than exist are a mistake.
        highest = limits.NETWORK_NODES if requirement.side_by_side else max(case.count, 1)
        name = f"{option('at_least')} for {self.subnetworks.topology.name}"
        if isinstance(at_least, int):
            return [whole_number(at_least, name, 1, highest)]
        return whole_numbers(at_least, name, 1, highest)

    def _every_j(self, case: Case, requirement: Requirement) -> list[int]:
        """Each J from 1 to the highest that could be met without faults."""
        most_subnetworks = case.count
        if requirement.side_by_side:
            several = requirement.with_j(2)  # J = 1 may have another rule
            most_subnetworks = most_jobs(self.side_by_side(case, several))
        highest = most_subnetworks // requirement.with_j(1).needed
        limits.require(
            highest, limits.POINTS, f"values of {option('at_least')}", "give a list instead"
        )
        return list(range(1, max(highest, 1) + 1))


def _check_node_table(node_classes: Array, faults: FaultModel) -> None:
    """Each node needs one chance: its own from the table, or else that of the other options."""
    if faults.fault_count is not None:
        raise InputError(
            f"{option('fault_count')} treats all nodes alike",
            f"use {option('p')} with {option('node_p')}",
        )
    unlisted = int((node_classes == NODE).sum())
    if unlisted and not faults.nodes_fail:
        cover = "mtbf" if faults.in_hours else "p"
        raise InputError(
            f"{option('node_p')} leaves out {unlisted:,} node(s)",
            f"add {option(cover)} to cover them",
        )
    if faults.nodes_fail and not unlisted:
        note(f"{option('node_p')} lists every node, so the other node option has no effect")
