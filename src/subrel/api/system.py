"""A network with what must survive in it, and every question that can be put to it."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, Unpack, overload

from subrel.api import exports, jobs
from subrel.api.inputs import Faults, NodeValues, read_faults, read_node_values
from subrel.api.jobs import RunOptions, SamplingOptions
from subrel.files import export
from subrel.files.text import PathLike
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.errors import InputError, note
from subrel.model.estimate import Estimate
from subrel.model.faults import NODE, Chance, FaultOptions, Point
from subrel.model.numbers import (
    Number,
    Numbers,
    is_single,
    number,
    positive,
    probabilities,
    whole_number,
    whole_numbers,
)
from subrel.model.precision import in_turn
from subrel.model.real import Real
from subrel.model.sets import row
from subrel.networks.copies import Copies
from subrel.questions import importance, info, mttf, polynomial, preclusion, search, validity
from subrel.questions.reliability import expected_intact, reliability
from subrel.questions.settings import USES, order_of

_RUNNING, _SAMPLING = RunOptions.__annotations__, SamplingOptions.__annotations__
_MOST_J = 10**100


class FaultWords(SamplingOptions, total=False):
    """How things fail, beside p. Each is named after its flag."""

    q: Numbers | None
    rate: Number | None
    time: Numbers | None
    fault_count: Numbers | None
    link_p: Numbers | None
    link_rate: Number | None
    node_p: NodeValues
    encoding: str | None


class System:
    """The subnetworks of a network. Make one with `Network.subnetworks`."""

    def __init__(self, copies: Copies, at_least: Number, has_links: bool) -> None:
        self._copies, self._topology, self._has_links = copies, copies.topology, has_links
        self._at_least = whole_number(at_least, "--at-least", 1, _MOST_J)
        self._cases: dict[tuple[bool, bool], Case] = {}
        if self.count == 0:
            note(f"{self._topology.name} holds no such subnetwork, so none can be intact")

    def __repr__(self) -> str:
        return f"<System {self}: {limits.amount(self.count)} subnetworks>"

    def __str__(self) -> str:
        return f"{self._copies.description} in {self._topology.name}"

    @property
    def count(self) -> int:
        """The number of subnetworks that differ in their nodes."""
        return self._copies.count(True, False)

    def members(self) -> dict[str, list[str]]:
        """The labels of the nodes of each subnetwork, by its name."""
        elements, labels = self._copies.elements(True, False), self._topology.labels
        names = self._copies.intact([], None, self.count)[1]
        return {name: [labels[v] for v in row(elements, i)] for i, name in enumerate(names)}

    def _case(self, nodes: bool = True, links: bool = False) -> Case:
        if links and not self._has_links:
            raise InputError(f"{self._topology.name} has no links; leave out the link options")
        return self._cases.setdefault((nodes, links), Case(self._copies, nodes, links))

    def _conditions(self, p: Numbers | None, words: dict[str, Any]) -> tuple[Case, list[Point]]:
        """Take the options on how things fail out of `words`."""
        node_p, encoding = words.pop("node_p", None), words.pop("encoding", None)
        names = ("q", "rate", "time", "fault_count", "link_p", "link_rate")
        options = FaultOptions(p, *(words.pop(name, None) for name in names))
        kinds, listed = read_node_values(self._topology, node_p, encoding)
        points = options.points(self._topology.node_count, listed)
        if kinds is None:
            if not options.nodes_fail and not options.links_fail:
                raise InputError(
                    "say how things fail: -p 0.95, -q, --rate, --fault-count or --link-p"
                )
            return self._case(options.nodes_fail, options.links_fail), points
        if options.fault_count is not None:
            raise InputError("--fault-count treats all nodes alike; use -p with --node-p")
        unlisted = int((kinds == NODE).sum())
        if unlisted and not options.nodes_fail:
            raise InputError(f"--node-p leaves out {unlisted:,} node(s); add -p to cover them")
        if options.nodes_fail and not unlisted:
            note("--node-p lists every node, so the other node option has no effect")
        self._case(links=options.links_fail)
        return Case(self._copies, True, options.links_fail, kinds, 2 + len(listed)), points

    def _wanted(self, at_least: Numbers | None, case: Case) -> list[int]:
        if isinstance(at_least, str) and at_least.strip() == "all":
            limits.require(case.count, limits.POINTS, "values of --at-least", "give a list instead")
            return list(range(1, max(case.count, 1) + 1))
        given = self._at_least if at_least is None else at_least
        name, most = f"--at-least for {self._topology.name}", case.count or 1
        if isinstance(given, int):
            return [whole_number(given, name, 1, most)]
        return whole_numbers(given, name, 1, most)

    def _one(self, case: Case) -> int:
        return self._wanted(None, case)[0]

    @in_turn
    def info(self, *, links: bool = False) -> info.Info:
        """Sizes, notation, and which methods reach this case; with `links`, if links fail too."""
        case = self._case(links=links)
        return info.info(self._copies, case, self._one(case))

    @overload
    def reliability(
        self,
        p: float | Fraction,
        *,
        at_least: int | None = ...,
        method: str = ...,
        order: Number | None = ...,
        **options: Unpack[FaultWords],
    ) -> Estimate: ...

    @overload
    def reliability(
        self,
        p: Numbers | None = ...,
        *,
        at_least: Numbers | None = ...,
        method: str = ...,
        order: Number | None = ...,
        **options: Unpack[FaultWords],
    ) -> Any: ...

    @in_turn
    def reliability(
        self,
        p: Numbers | None = None,
        *,
        at_least: Numbers | None = None,
        method: str = "auto",
        order: Number | None = None,
        **options: Unpack[FaultWords],
    ) -> Estimate | list[Estimate]:
        """The chance that at least J subnetworks are intact.

        Single numbers give one `Estimate`. Any list or range gives a list of them, with every
        combination. The options are the command's flags, with underscores.

        >>> import subrel
        >>> system = subrel.network("arrangement:5,4").subnetworks()
        >>> system.reliability(0.85)
        <Estimate p=0.85: R=0.292089844916613 (exact)>
        >>> [e.unreliability.text(3) for e in system.reliability(q=[1e-3, 1e-9])]
        ['2.79e-12', '1.34e-42']
        """
        words: dict[str, Any] = {**options, "order": order}
        lists = (p, at_least, *(words.get(name) for name in ("q", "time", "fault_count", "link_p")))
        single = all(map(is_single, lists))
        case, points = self._conditions(p, words)
        settings = jobs.read_settings(method, USES, words, (*_SAMPLING, "order"))
        wanted = self._wanted(at_least, case)
        with jobs.running(settings, words, lambda: (case.fingerprint(), points, wanted)) as job:
            estimates = reliability(case, points, wanted, job)
        return estimates[0] if single else estimates

    @in_turn
    def expected_intact(self, p: Numbers | None = None, **options: Unpack[FaultWords]) -> Any:
        """The exact mean number of intact subnetworks: a number, or a list for a list."""
        words: dict[str, Any] = {**options}
        single = all(map(is_single, (p, *words.values())))
        case, points = self._conditions(p, words)
        jobs.read_settings("independent", USES, words, ())
        means: list[Real] = [Real.of(expected_intact(case, point)) for point in points]
        return means[0] if single and len(means) == 1 else means

    @in_turn
    def polynomial(
        self,
        order: Number | None = None,
        *,
        links: bool = False,
        p: Numbers | None = None,
        link_p: Numbers | None = None,
        **options: Unpack[RunOptions],
    ) -> polynomial.ReliabilityPolynomial:
        """R as a polynomial, or inclusion-exclusion cut after `order` terms.

        With `links` or `link_p` it is a polynomial in the node and the link reliability. Given `p`
        or `link_p`, it is also evaluated there.

        >>> import subrel
        >>> subrel.network("arrangement:3,2").subnetworks().polynomial().terms
        [(2, 6), (3, -6), (4, -3), (5, 6), (6, -2)]
        """
        words: dict[str, Any] = {**options}
        settings = jobs.read_settings("exact", USES, words, _RUNNING)
        settings.order = None if order is None else order_of(order)
        case = self._case(links=links or link_p is not None)
        given = p is not None or link_p is not None
        points = FaultOptions(p, link_p=link_p).points(case.node_count) if given else []
        wanted = self._one(case)
        with jobs.running(
            settings, words, lambda: ("polynomial", case.fingerprint(), wanted)
        ) as job:
            return polynomial.polynomial(case, wanted, points, job)

    @in_turn
    def mttf(
        self,
        rate: Number | None = None,
        *,
        link_rate: Number | None = None,
        at_least: Numbers | None = None,
        method: str = "auto",
        **options: Unpack[SamplingOptions],
    ) -> Any:
        """The mean time until fewer than J subnetworks are intact: a result, or a list for a list.

        >>> import subrel
        >>> subrel.network("nk-bubble-sort:5,3").subnetworks().mttf(rate=1).mttf.text(6)
        '0.190278'
        """
        if rate is None and link_rate is None:
            raise InputError("a mean time needs a failure rate; give --rate or --link-rate")
        if options.get("atol") is not None:
            raise InputError(
                "--atol is for probabilities; give a mean time's precision with --rtol"
            )
        words: dict[str, Any] = {**options}
        settings = jobs.read_settings(method, mttf.METHODS, words, _SAMPLING)
        case, (point,) = self._conditions(None, {"rate": rate, "link_rate": link_rate, "time": 1})
        wanted = self._wanted(at_least, case)
        with jobs.running(
            settings, words, lambda: ("mttf", case.fingerprint(), point, wanted)
        ) as job:
            results = mttf.mttf(case, point, wanted, job)
        return results[0] if is_single(at_least) else results

    @in_turn
    def validity(
        self,
        order: Number = 2,
        gap: Number = 0.01,
        *,
        rate: Number | None = None,
        link_p: Number | None = None,
        budget: Number | None = None,
    ) -> validity.Validity:
        """Up to which p the bounds of orders `order` - 1 and `order` mean something.

        >>> import subrel
        >>> subrel.network("nk-star:7,4").subnetworks(m=2).validity().gap_within.text(3)
        '0.708'
        """
        settings = jobs.read_settings(
            "bonferroni", USES, {"order": order, "budget": budget}, USES["bonferroni"]
        )
        (width,) = probabilities(number(gap, "--gap"), "--gap")
        (link,) = probabilities(number(1 if link_p is None else link_p, "--link-p"), "--link-p")
        speed = None if rate is None else positive(rate, "--rate")
        case = self._case(links=link_p is not None)
        with jobs.running(settings, {}, str) as job:
            return validity.validity(case, self._one(case), width, speed, Chance(link), job)

    def search(
        self,
        faults: Faults = None,
        *,
        link_faults: Faults = None,
        limit: Number | None = None,
        encoding: str | None = None,
    ) -> search.Search:
        """The subnetworks that avoid the faults, given as a list, as text, or as a file's path.

        >>> import subrel
        >>> system = subrel.network("nk-star:5,3").subnetworks()
        >>> system.search(faults=["214", "143", "145", "324", "425"]).subnetworks
        ['X3X', 'X5X', 'XX1', 'XX2']
        """
        most = whole_number(search.DEFAULT_LIMIT if limit is None else limit, "--limit", 0, 10**7)
        nodes, links = read_faults(self._topology, faults, link_faults, encoding)
        wanted = self._one(self._case(links=links is not None))
        return search.search(self._copies, nodes, links, wanted, most)

    @in_turn
    def preclusion(
        self, *, links: bool = False, max_time: Number | None = None
    ) -> preclusion.Preclusion:
        """The fewest node faults, or with `links` link faults, that leave fewer than J intact.

        >>> import subrel
        >>> subrel.network("hypercube:4").subnetworks(m=2).preclusion().upper
        5
        """
        seconds = positive(
            preclusion.DEFAULT_MAX_TIME if max_time is None else max_time, "--max-time"
        )
        case = self._case(not links, links)
        return preclusion.preclusion(self._copies, case, self._one(case), float(seconds))

    @in_turn
    def importance(
        self, p: Number | None = None, *, method: str = "auto", **options: Unpack[FaultWords]
    ) -> list[importance.Importance]:
        """Each node's Birnbaum importance at one point, the largest first.

        >>> import subrel
        >>> subrel.network("mesh:3x3").subnetworks(block="2x2").importance(0.9)[0].node
        '1-1'
        """
        words: dict[str, Any] = {**options}
        case, point = self._single("importance", p, words)
        if not case.kinds[NODE]:
            raise InputError("importance ranks nodes, so they must be able to fail; add -p")
        settings = jobs.read_settings(method, importance.METHODS, words, _SAMPLING)
        wanted = self._one(case)
        with jobs.running(
            settings, words, lambda: ("ranks", case.fingerprint(), point, wanted)
        ) as job:
            return importance.importance(case, self._topology, point, wanted, job)

    def _single(self, what: str, p: Numbers | None, words: dict[str, Any]) -> tuple[Case, Point]:
        case, points = self._conditions(p, words)
        if len(points) > 1 or points[0].fault_count is not None:
            raise InputError(f"{what} needs independent faults at one point; give a single -p")
        return case, points[0]

    @in_turn
    def export(
        self, path: PathLike | None = None, p: Number | None = None, **options: Unpack[FaultWords]
    ) -> str:
        """Weighted DIMACS whose model count is 1 - R, also written to `path` if given."""
        words: dict[str, Any] = {**options}
        case, point = self._single("DIMACS", p, words)
        jobs.read_settings("independent", USES, words, ())
        if self._at_least > 1:
            raise InputError("DIMACS is written for one intact subnetwork; leave out --at-least")
        return exports.written(export.dimacs(case, point, str(self)), path)

    def draw(
        self,
        path: PathLike | None = None,
        *,
        faults: Faults = None,
        link_faults: Faults = None,
        encoding: str | None = None,
        ax: Any = None,
    ) -> Any:
        """A Matplotlib figure of the faults and the survivors, saved to `path` if given."""
        found = read_faults(self._topology, faults, link_faults, encoding)
        return exports.drawing(self._topology, self._copies, *found, path, ax)
