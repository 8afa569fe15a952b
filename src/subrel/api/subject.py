"""From a system's subnetworks and a call's options to the case that a question is about."""

from __future__ import annotations

from dataclasses import replace

from subrel.api.options import FaultOptions, V, read_fault_model
from subrel.api.shapes import Shape
from subrel.errors import InputError, note, option
from subrel.io.arguments.domains import failure_domains
from subrel.io.arguments.faults import read_node_values
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import NODE, Point
from subrel.model.memo import Memo
from subrel.model.numbers import Number, Numbers, positive, whole_number, whole_numbers
from subrel.model.rules import Rule
from subrel.networks.cluster import Cluster
from subrel.networks.copies import Subnetworks
from subrel.networks.partitions import rule_for
from subrel.networks.segments import Placements, Segments
from subrel.questions import search
from subrel.questions.placement import DEFAULT_MAX_TIME, most_jobs
from subrel.results.answers import Search

_RULED = Memo[Case]()


class Subject:
    """What `System` does before it puts a question."""

    def __init__(self, copies: Subnetworks, shape: Shape) -> None:
        self._copies, self._topology, self._shape = copies, copies.topology, shape
        self._cases: dict[tuple[bool, bool], Case] = {}
        self._rules: dict[tuple[bool, bool], Rule] = {}

    @property
    def _side_by_side(self) -> bool:
        """Whether the subnetworks that count must be disjoint."""
        shape = self._shape
        return shape.disjoint or shape.positions == "any" or isinstance(self._topology, Cluster)

    def _case(self, nodes: bool = True, links: bool = False) -> Case:
        if links and not self._topology.link_count:
            raise InputError(f"{self._topology.name} has no links", "leave out the link options")
        return self._cases.setdefault((nodes, links), Case(self._copies, nodes, links))

    def _conditions(self, p: Numbers | None, options: FaultOptions[V]) -> tuple[Case, list[Point]]:
        """The case in which things fail as the options say, and the points."""
        faults, topology, encoding = (
            read_fault_model(p, options),
            self._topology,
            options.get("encoding"),
        )
        kinds, listed = read_node_values(topology, options.get("node_p"), encoding)
        domains, own = failure_domains(
            topology,
            options.get("domains"),
            faults.domains_fail,
            self._shape.level,
            encoding,
            2 + len(listed),
        )
        points = faults.points(topology.node_count, (*listed, *own))
        if kinds is None and domains is None and not faults.nodes_fail and not faults.links_fail:
            raise InputError(
                f"say how things fail: {option('p', 0.95)}, {option('q')}, {option('rate')}, "
                f"{option('fault_count')} or {option('link_p')}"
            )
        case = self._case(faults.nodes_fail or kinds is not None, faults.links_fail)
        if kinds is not None:
            if faults.fault_count is not None:
                raise InputError(
                    f"{option('fault_count')} treats all nodes alike",
                    f"use {option('p')} with {option('node_p')}",
                )
            unlisted = int((kinds == NODE).sum())
            if unlisted and not faults.nodes_fail:
                raise InputError(
                    f"{option('node_p')} leaves out {unlisted:,} node(s)",
                    f"add {option('p')} to cover them",
                )
            if faults.nodes_fail and not unlisted:
                note(f"{option('node_p')} lists every node, so the other node option has no effect")
        if kinds is not None or domains is not None:
            case = Case(
                self._copies,
                case.nodes_fail,
                case.links_fail,
                kinds,
                len(points[0].chances),
                domains,
            )
        return case, points

    def _single(self, what: str, p: Number | None, options: FaultOptions[V]) -> tuple[Case, Point]:
        case, points = self._conditions(p, options)
        if len(points) > 1 or points[0].fault_count is not None:
            raise InputError(
                f"{what} needs independent faults at one point", f"give a single {option('p')}"
            )
        return case, points[0]

    def _ruled(self, case: Case, one_job: bool = True) -> Case:
        """The case that counts disjoint subnetworks, for `one_job` or for several."""
        copies, links, first_fit = self._copies, case.links_fail, self._shape.policy == "first-fit"
        if not case.count:
            return case
        if isinstance(copies, Segments):
            if first_fit:
                raise InputError(
                    "any nodes of a rack will do, so no policy is needed",
                    f"leave out {option('policy')}",
                )
            return _RULED.get(case, lambda: case.with_rule(copies.quota, copies.nodes))
        if (key := (links, one_job)) not in self._rules:
            if isinstance(copies, Placements) and copies.rings and one_job:
                self._rules[key] = copies.in_one_job(first_fit)
            else:
                self._rules[key] = rule_for(
                    copies, links, first_fit, self._shape.positions == "any"
                )
        rule = self._rules[key]
        return _RULED.get(case, lambda: case.with_rule(rule), rule)

    def _wanted(self, case: Case, at_least: Numbers | None = None) -> tuple[Case, list[int]]:
        """The values of J, and the case with the rule that they need."""
        shape, name = self._shape, f"{option('at_least')} for {self._topology.name}"
        given, apart = shape.at_least if at_least is None else at_least, self._side_by_side
        if shape.policy and not apart:
            raise InputError(
                f"{option('policy')} says how disjoint subnetworks are chosen",
                f"add {option('disjoint')}",
            )
        if isinstance(given, str) and given.strip() == "all":
            most = (most_jobs(self._ruled(case)) if apart else case.count) // shape.per_job
            limits.require(
                most, limits.POINTS, f"values of {option('at_least')}", "give a list instead"
            )
            jobs = list(range(1, max(most, 1) + 1))
        else:
            most = limits.NETWORK_NODES if apart else case.count or 1
            jobs = (
                [whole_number(given, name, 1, most)]
                if isinstance(given, int)
                else whole_numbers(given, name, 1, most)
            )
        if shape.job_nodes and max(jobs) > 1:
            self._refuse_shared_rings(shape.per_job)
        wanted = [count * shape.per_job for count in jobs]
        if apart and (max(wanted) > 1 or isinstance(self._copies, Segments)):
            case = self._ruled(case, one_job=not shape.job_nodes or max(jobs) == 1)
            if max(wanted) > case.max_jobs > 0:
                note(
                    f"no more than {case.max_jobs:,} disjoint subnetworks fit, even without faults"
                )
        return case, wanted

    def _one(self, case: Case) -> tuple[Case, int]:
        """The system's own J, and the case for it."""
        case, (wanted,) = self._wanted(case)
        return case.for_jobs(wanted), wanted

    def _overlapping(self, case: Case, what: str) -> tuple[Case, int]:
        """The same for a question that knows no rule."""
        case, wanted = self._one(case)
        if not case.rule.additive and wanted > 1:
            raise InputError(
                f"{what} counts subnetworks that may overlap", "ask about one, or use reliability"
            )
        return case.without_rule, wanted

    def _refuse_shared_rings(self, per_job: int) -> None:
        if isinstance(self._copies, Placements) and self._copies.rings and per_job > 1:
            raise InputError(
                "on rings, only one job of several segments can be placed",
                "ask reliability about that",
            )

    def _search(self, faults: search.Faults, limit: int, seconds: float) -> Search:
        case, (wanted,) = self._wanted(self._case(links=faults[1] is not None))
        if not self._side_by_side or not case.count:
            found = search.search(self._copies, faults, wanted, limit)
            return replace(found, upper=0) if self._side_by_side else found
        return search.side_by_side(
            self._copies, self._placing(case.without_rule), faults, wanted, limit, seconds
        )

    def _placing(self, case: Case) -> Case:
        """The case whose rule `search` and `draw` follow."""
        return self._ruled(case, one_job=not self._shape.job_nodes or self._shape.per_job > 1)


def search_limits(limit: Number | None, max_time: Number | None) -> tuple[int, float]:
    """How many subnetworks a search may name, and its seconds for a placement."""
    most = whole_number(search.DEFAULT_LIMIT if limit is None else limit, option("limit"), 0, 10**7)
    return most, DEFAULT_MAX_TIME if max_time is None else float(
        positive(max_time, option("max_time"))
    )


def told(found: Search) -> Search:
    """A search, after a note on what it leaves out."""
    if not found.complete:
        note(
            f"{len(found.subnetworks):,} of the {found.count:,} subnetworks are named; "
            f"{option('limit')} sets how many"
        )
    return found
