"""A network with what must survive in it, and every question that can be put to it."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Unpack, get_args, overload

from subrel.api import exports
from subrel.api.inputs import Faults, read_faults, read_node_values
from subrel.api.jobs import running
from subrel.api.options import (
    FaultOptions,
    Path,
    PlainMethod,
    PointOptions,
    RunOptions,
    SamplingOptions,
    Scalar,
    V,
    is_one_point,
    read_fault_model,
    read_settings,
    refuse_unknown,
)
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.errors import InputError, note
from subrel.model.faults import NODE, Chance, Point
from subrel.model.numbers import (
    Number,
    Numbers,
    is_single,
    positive,
    probability,
    whole_number,
    whole_numbers,
)
from subrel.model.precision import in_turn
from subrel.model.real import Real
from subrel.model.record import Records
from subrel.model.results import (
    Estimate,
    Importance,
    Info,
    MeanTime,
    Preclusion,
    ReliabilityPolynomial,
    Search,
    Validity,
)
from subrel.model.sets import row
from subrel.networks.copies import Copies
from subrel.questions.settings import AnyMethod

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class System:
    """The subnetworks of a network. Make one with `Network.subnetworks`.

    A value may be a number, text as the command takes it, or where a list is allowed any sequence.
    A system keeps what it has worked out, so reuse it.
    """

    def __init__(self, copies: Copies, at_least: int, has_links: bool) -> None:
        self._copies, self._topology, self._has_links = copies, copies.topology, has_links
        self._at_least = at_least
        self._cases: dict[tuple[bool, bool], Case] = {}
        if self.count == 0:
            note(f"{self._topology.name} holds no such subnetwork, so none can be intact")

    def __repr__(self) -> str:
        return f"<System {self}: {limits.amount(self.count)} subnetworks>"

    def __str__(self) -> str:
        return f"{self._copies.description} in {self._topology.name}"

    def _case(self, nodes: bool = True, links: bool = False) -> Case:
        if links and not self._has_links:
            raise InputError(f"{self._topology.name} has no links; leave out the link options")
        return self._cases.setdefault((nodes, links), Case(self._copies, nodes, links))

    def _conditions(self, p: Numbers | None, options: FaultOptions[V]) -> tuple[Case, list[Point]]:
        """The case in which things fail as the options say, and the points."""
        faults = read_fault_model(p, options)
        kinds, listed = read_node_values(
            self._topology, options.get("node_p"), options.get("encoding")
        )
        points = faults.points(self._topology.node_count, listed)
        if kinds is None:
            if not faults.nodes_fail and not faults.links_fail:
                raise InputError(
                    "say how things fail: -p 0.95, -q, --rate, --fault-count or --link-p"
                )
            return self._case(faults.nodes_fail, faults.links_fail), points
        if faults.fault_count is not None:
            raise InputError("--fault-count treats all nodes alike; use -p with --node-p")
        unlisted = int((kinds == NODE).sum())
        if unlisted and not faults.nodes_fail:
            raise InputError(f"--node-p leaves out {unlisted:,} node(s); add -p to cover them")
        if faults.nodes_fail and not unlisted:
            note("--node-p lists every node, so the other node option has no effect")
        self._case(links=faults.links_fail)
        return Case(self._copies, True, faults.links_fail, kinds, 2 + len(listed)), points

    def _single(self, what: str, p: Number | None, options: FaultOptions[V]) -> tuple[Case, Point]:
        case, points = self._conditions(p, options)
        if len(points) > 1 or points[0].fault_count is not None:
            raise InputError(f"{what} needs independent faults at one point; give a single -p")
        return case, points[0]

    def _wanted(self, case: Case, at_least: Numbers | None = None) -> list[int]:
        if isinstance(at_least, str) and at_least.strip() == "all":
            limits.require(case.count, limits.POINTS, "values of --at-least", "give a list instead")
            return list(range(1, max(case.count, 1) + 1))
        given = self._at_least if at_least is None else at_least
        name, most = f"--at-least for {self._topology.name}", case.count or 1
        if isinstance(given, int):
            return [whole_number(given, name, 1, most)]
        return whole_numbers(given, name, 1, most)

    @property
    def count(self) -> int:
        """The number of subnetworks that differ in their nodes."""
        return self._copies.count(True, False)

    def members(self) -> dict[str, list[str]]:
        """List the subnetworks.

        Returns:
            The labels of the nodes of each, by its name.

        Raises:
            TooLargeError: There are too many to list.

        Example:
            >>> import subrel
            >>> subrel.network("hypercube:2").subnetworks().members()["0X"]
            ['00', '01']
        """
        elements, labels = self._copies.elements(True, False), self._topology.labels
        names = self._copies.intact([], None, self.count)[1]
        return {name: [labels[v] for v in row(elements, i)] for i, name in enumerate(names)}

    @in_turn
    def info(self, *, links: bool = False) -> Info:
        """Sizes, notation, and which methods reach this case.

        Args:
            links: Links fail too.

        Returns:
            The facts.

        Raises:
            InputError: The network has no links, or fewer subnetworks than must be intact.

        Example:
            >>> import subrel
            >>> subrel.network("star:5").subnetworks().info().subnetwork_nodes
            24
        """
        from subrel.questions.info import info

        case = self._case(links=links)
        return info(self._copies, case, *self._wanted(case))

    @overload
    def reliability(
        self,
        p: Scalar | None = ...,
        *,
        at_least: int | None = ...,
        method: AnyMethod = ...,
        order: Number | None = ...,
        **options: Unpack[PointOptions[Scalar]],
    ) -> Estimate: ...

    @overload  # text may hold one number or a list
    def reliability(
        self,
        p: Number | None = ...,
        *,
        at_least: Number | None = ...,
        method: AnyMethod = ...,
        order: Number | None = ...,
        **options: Unpack[PointOptions[Number]],
    ) -> Estimate | list[Estimate]: ...

    @overload
    def reliability(
        self,
        p: Numbers | None = ...,
        *,
        at_least: Numbers | None = ...,
        method: AnyMethod = ...,
        order: Number | None = ...,
        **options: Unpack[PointOptions[Numbers]],
    ) -> list[Estimate]: ...

    @in_turn
    def reliability(
        self,
        p: Numbers | None = None,
        *,
        at_least: Numbers | None = None,
        method: AnyMethod = "auto",
        order: Number | None = None,
        **options: Unpack[PointOptions[Numbers]],
    ) -> Estimate | list[Estimate]:
        """The chance R that at least J subnetworks are intact.

        Args:
            p, q: A node's chance to work, or to fail; or lists of them.
            rate, time: Instead, p = exp(-rate * time), for a time or a list.
            fault_count: Instead, exactly so many nodes fail; or a list.
            link_p, link_rate: Links fail too, or alone. `link_p` may be a list.
            node_p, encoding: Nodes' own reliabilities, as a dictionary or a file in that encoding.
            at_least: J, a list, or ``"all"``. By default the system's own.
            method: ``"auto"`` takes the cheapest route to the precision asked for.
            order: The terms of inclusion-exclusion, for ``"bonferroni"`` and ``"bounds"``.
            atol, rtol: The half-width wanted: 0.001, and 0.1 of the smaller of R and 1 - R.
            confidence: The level of sampled intervals. Default 0.95.
            trials: Sample so many, instead of until the precision is reached.
            seed, rng: The same seed gives the same digits. `rng` may be a NumPy generator.
            max_time: Stop after so many seconds. By default sampling stops after 8.
            budget: The most seconds that exact work may be predicted to take.
            workers, scheduler: The number of threads; or a Dask client, or its address.
            checkpoint: A file for finished batches, from which the same call resumes.

        Returns:
            One estimate for single numbers. Any list or range gives a list, of every combination.

        Raises:
            InputError: A value is out of range, or an option has no use with the method.
            TooLargeError: The method cannot reach this case.

        Example:
            >>> import subrel
            >>> system = subrel.network("arrangement:5,4").subnetworks()
            >>> system.reliability(0.85)
            <Estimate p=0.85: R=0.292089844916613 (exact)>
            >>> [e.unreliability.text(3) for e in system.reliability(q=[1e-3, 1e-9])]
            ['2.79e-12', '1.34e-42']
        """
        from subrel.questions.reliability import reliability

        refuse_unknown(options, PointOptions)
        case, points = self._conditions(p, options)
        settings, wanted = read_settings(method, options, order=order), self._wanted(case, at_least)
        with running(settings, case, lambda own: (own, points, wanted)) as job:
            estimates = reliability(case, points, wanted, job)
        return estimates[0] if is_one_point(options, p, at_least) else Records(estimates)

    @overload
    def expected_intact(
        self, p: Scalar | None = ..., **options: Unpack[FaultOptions[Scalar]]
    ) -> Real: ...

    @overload
    def expected_intact(
        self, p: Number | None = ..., **options: Unpack[FaultOptions[Number]]
    ) -> Real | list[Real]: ...

    @overload
    def expected_intact(
        self, p: Numbers | None = ..., **options: Unpack[FaultOptions[Numbers]]
    ) -> list[Real]: ...

    @in_turn
    def expected_intact(
        self, p: Numbers | None = None, **options: Unpack[FaultOptions[Numbers]]
    ) -> Real | list[Real]:
        """The exact mean number of intact subnetworks.

        Args:
            p, q, rate, time, fault_count, link_p, link_rate, node_p, encoding: As in `reliability`.

        Returns:
            A number, or a list for a list.

        Raises:
            InputError: A value is out of range, or the options contradict each other.

        Example:
            >>> import subrel
            >>> subrel.network("hypercube:2").subnetworks().expected_intact([0.5, 1])
            [1, 4]
        """
        from subrel.questions.reliability import expected_intact

        refuse_unknown(options, FaultOptions)
        case, points = self._conditions(p, options)
        means = [Real.of(expected_intact(case, point)) for point in points]
        return means[0] if is_one_point(options, p) else means

    @in_turn
    def polynomial(
        self,
        order: Number | None = None,
        *,
        links: bool = False,
        p: Numbers | None = None,
        link_p: Numbers | None = None,
        **options: Unpack[RunOptions],
    ) -> ReliabilityPolynomial:
        """R as a polynomial.

        Args:
            order: Cut inclusion-exclusion after so many terms, which gives a bound.
            links: Make it a polynomial in the node and the link reliability, as `link_p` does.
            p, link_p: Also evaluate it here.
            budget, workers, scheduler, checkpoint: As in `reliability`.

        Returns:
            The terms, and any values.

        Raises:
            InputError: A value is out of range.
            TooLargeError: It would take longer than `budget`.

        Example:
            >>> import subrel
            >>> subrel.network("arrangement:3,2").subnetworks().polynomial().terms
            [(2, 6), (3, -6), (4, -3), (5, 6), (6, -2)]
        """
        from subrel.questions.polynomial import polynomial

        refuse_unknown(options, RunOptions)
        settings = replace(read_settings("bonferroni", options, order=order), method="exact")
        case, points = self._case(links=links or link_p is not None), []
        if p is not None or link_p is not None:
            points = read_fault_model(p, {"link_p": link_p}).points(case.node_count)
        (wanted,) = self._wanted(case)
        with running(settings, case, lambda own: ("polynomial", own, wanted)) as job:
            return polynomial(case, wanted, points, job)

    @overload
    def mttf(
        self,
        rate: Number | None = ...,
        *,
        link_rate: Number | None = ...,
        at_least: int | None = ...,
        method: PlainMethod = ...,
        **options: Unpack[SamplingOptions],
    ) -> MeanTime: ...

    @overload
    def mttf(  # type: ignore[overload-overlap]  # text is iterable too
        self,
        rate: Number | None = ...,
        *,
        link_rate: Number | None = ...,
        at_least: Number,
        method: PlainMethod = ...,
        **options: Unpack[SamplingOptions],
    ) -> MeanTime | list[MeanTime]: ...

    @overload
    def mttf(
        self,
        rate: Number | None = ...,
        *,
        link_rate: Number | None = ...,
        at_least: Numbers,
        method: PlainMethod = ...,
        **options: Unpack[SamplingOptions],
    ) -> list[MeanTime]: ...

    @in_turn
    def mttf(
        self,
        rate: Number | None = None,
        *,
        link_rate: Number | None = None,
        at_least: Numbers | None = None,
        method: PlainMethod = "auto",
        **options: Unpack[SamplingOptions],
    ) -> MeanTime | list[MeanTime]:
        """The mean time until fewer than J subnetworks are intact.

        Args:
            rate, link_rate: The failure rates of a node and of a link. One is enough.
            rtol: The half-width wanted, as a share of the mean. Default 0.001.
            at_least, method, confidence, trials, seed, rng, max_time, budget, workers, scheduler,
                checkpoint: As in `reliability`.

        Returns:
            One mean time, or a list for a list of J.

        Raises:
            InputError: There is no rate, or some subnetwork never fails.
            TooLargeError: The method cannot reach this case.

        Example:
            >>> import subrel
            >>> subrel.network("nk-bubble-sort:5,3").subnetworks().mttf(rate=1).mttf.text(6)
            '0.190278'
        """
        from subrel.questions.mttf import mttf

        refuse_unknown(options, SamplingOptions)
        if rate is None and link_rate is None:
            raise InputError("a mean time needs a failure rate; give --rate or --link-rate")
        if options.get("atol") is not None:
            raise InputError(
                "--atol is for probabilities; give a mean time's precision with --rtol"
            )
        settings = read_settings(method, options, get_args(PlainMethod))
        case, (point,) = self._conditions(None, {"rate": rate, "link_rate": link_rate, "time": 1})
        wanted = self._wanted(case, at_least)
        with running(settings, case, lambda own: ("mttf", own, point, wanted)) as job:
            results = mttf(case, point, wanted, job)
        return results[0] if is_single(at_least) else Records(results)

    @in_turn
    def validity(
        self,
        order: Number = 2,
        gap: Number = 0.01,
        *,
        rate: Number | None = None,
        link_p: Number | None = None,
        budget: Number | None = None,
    ) -> Validity:
        """Up to which p Bonferroni's pair of bounds means something.

        Args:
            order: The pair is that of this order and the one before.
            gap: The widest gap between them that is of use.
            rate: Also give the answers as times, for this failure rate of a node.
            link_p, budget: As in `reliability`.

        Returns:
            The p up to which each condition is proven.

        Raises:
            InputError: A value is out of range.
            TooLargeError: The pair would take longer than `budget`.

        Example:
            >>> import subrel
            >>> subrel.network("nk-star:7,4").subnetworks(m=2).validity().gap_within.text(3)
            '0.708'
        """
        from subrel.questions.validity import validity

        settings = read_settings("bonferroni", {"budget": budget}, order=order)
        width, link = (
            probability(gap, "--gap"),
            probability(1 if link_p is None else link_p, "--link-p"),
        )
        speed = None if rate is None else positive(rate, "--rate")
        case = self._case(links=link_p is not None)
        with running(settings, case) as job:
            return validity(case, self._wanted(case)[0], width, speed, Chance(link), job)

    def search(
        self,
        faults: Faults = None,
        *,
        link_faults: Faults = None,
        limit: Number | None = None,
        encoding: str | None = None,
    ) -> Search:
        """The subnetworks that avoid some faults.

        Args:
            faults: Faulty nodes, and links written ``a--b``: a list, text, or a file's path.
            link_faults: Faulty links, likewise or as pairs.
            limit: Name at most so many subnetworks. Default 1,000,000.
            encoding: That of a file that does not mark its own.

        Returns:
            How many are intact, and their names.

        Raises:
            InputError: A fault is not in the network, or a file cannot be read.

        Example:
            >>> import subrel
            >>> system = subrel.network("nk-star:5,3").subnetworks()
            >>> system.search(faults=["214", "143", "145", "324", "425"]).subnetworks
            ['X3X', 'X5X', 'XX1', 'XX2']
        """
        from subrel.questions.search import DEFAULT_LIMIT, search

        most = whole_number(DEFAULT_LIMIT if limit is None else limit, "--limit", 0, 10**7)
        nodes, links = read_faults(self._topology, faults, link_faults, encoding)
        (wanted,) = self._wanted(self._case(links=links is not None))
        return search(self._copies, nodes, links, wanted, most)

    @in_turn
    def preclusion(self, *, links: bool = False, max_time: Number | None = None) -> Preclusion:
        """The fewest faults that leave fewer than J subnetworks intact.

        Args:
            links: Count faulty links instead of nodes.
            max_time: After so many seconds, settle for bounds. Default 30.

        Returns:
            Their number, or bounds on it, with a set that does it.

        Raises:
            InputError: Some subnetwork has no link to destroy.
            TooLargeError: The subnetworks are too many to list.

        Example:
            >>> import subrel
            >>> subrel.network("hypercube:4").subnetworks(m=2).preclusion().upper
            5
        """
        from subrel.questions.preclusion import DEFAULT_MAX_TIME, preclusion

        seconds = positive(DEFAULT_MAX_TIME if max_time is None else max_time, "--max-time")
        case = self._case(not links, links)
        return preclusion(self._copies, case, self._wanted(case)[0], float(seconds))

    @in_turn
    def importance(
        self,
        p: Number | None = None,
        *,
        method: PlainMethod = "auto",
        **options: Unpack[PointOptions[Number]],
    ) -> list[Importance]:
        """Each node's Birnbaum importance at one point.

        Args:
            p, q, rate, time, link_p, link_rate, node_p, encoding, method, atol, rtol, confidence,
                trials, seed, rng, max_time, budget, workers, scheduler, checkpoint: As in
                `reliability`, but no lists.

        Returns:
            The nodes' importances, the largest first.

        Raises:
            InputError: Nodes cannot fail, or not independently.
            TooLargeError: The method cannot reach this case.

        Example:
            >>> import subrel
            >>> subrel.network("mesh:3x3").subnetworks(block="2x2").importance(0.9)[0].node
            '1-1'
        """
        from subrel.questions.importance import importance

        refuse_unknown(options, PointOptions)
        case, point = self._single("importance", p, options)
        if not case.kinds[NODE]:
            raise InputError("importance ranks nodes, so they must be able to fail; add -p")
        settings, (wanted,) = (
            read_settings(method, options, get_args(PlainMethod)),
            self._wanted(case),
        )
        with running(settings, case, lambda own: ("ranks", own, point, wanted)) as job:
            return Records(importance(case, self._topology, point, wanted, job))

    @in_turn
    def export(
        self,
        path: Path | None = None,
        p: Number | None = None,
        **options: Unpack[FaultOptions[Number]],
    ) -> str:
        """Write the case as weighted DIMACS, whose model count is 1 - R.

        Args:
            path: The file to write, if any.
            p, q, rate, time, link_p, link_rate, node_p, encoding: As in `reliability`; no lists.

        Returns:
            The text.

        Raises:
            InputError: J is above 1, or the path cannot be written.
            TooLargeError: The subnetworks are too many to list.

        Example:
            >>> import subrel
            >>> subrel.network("hypercube:2").subnetworks().export(p=0.9).splitlines()[1]
            'p cnf 4 4'
        """
        from subrel.files.export import dimacs

        refuse_unknown(options, FaultOptions)
        case, point = self._single("DIMACS", p, options)
        if self._at_least > 1:
            raise InputError("DIMACS is written for one intact subnetwork; leave out --at-least")
        return exports.written(dimacs(case, point, str(self)), path)

    def draw(
        self,
        path: Path | None = None,
        *,
        faults: Faults = None,
        link_faults: Faults = None,
        encoding: str | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the network with its faults and the subnetworks that are left.

        Args:
            path: A .png, .svg or .pdf file to save the figure to, if any.
            faults, link_faults, encoding: As in `search`.
            ax: Axes to draw on.

        Returns:
            The figure.

        Raises:
            InputError: A fault is not in the network, or the path cannot be written.
            TooLargeError: The network has over 400 nodes.

        Example:
            >>> import subrel
            >>> subrel.network("hypercube:2").subnetworks().draw(faults="00").axes[0].get_title()
            'hypercube:2: 2 of 4 subnetworks intact'
        """
        found = read_faults(self._topology, faults, link_faults, encoding)
        return exports.drawing(self._topology, self._copies, *found, path, ax)
