"""A network with what must survive in it, and every question that can be put to it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack, overload

from subrel.api import exports
from subrel.api.asking import answers
from subrel.api.cases import Cases
from subrel.api.largest import largest as find_largest
from subrel.api.requirement import Requirement
from subrel.api.runs import read_settings, running
from subrel.api.searches import SearchLimits, note_unnamed, what_is_left
from subrel.api.shapes import Shape
from subrel.api.signatures import (
    Columns,
    FaultOptions,
    LifeOptions,
    PlainMethod,
    PointOptions,
    RunOptions,
    Scalar,
)
from subrel.errors import InputError, note, option
from subrel.io.arguments.faults import Faults, read_faults
from subrel.io.node_states.hints import StateHints
from subrel.io.text import PathLike
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.durations import UNIT, Duration
from subrel.model.fault_model import FaultModel
from subrel.model.faults import Chance
from subrel.model.numbers import (
    Number,
    Numbers,
    is_single,
    probability,
)
from subrel.model.sets import row
from subrel.numeric.precision import with_flint_lock
from subrel.numeric.real import Real
from subrel.options.entries import OptionGroup
from subrel.options.keywords import has_list, parse, read, takes
from subrel.options.table import OPTIONS, names
from subrel.questions.settings import AnyMethod, Settings
from subrel.results.answers import (
    Estimate,
    Importance,
    Info,
    MeanTime,
    Preclusion,
    ReliabilityPolynomial,
    Search,
    Validity,
)
from subrel.results.operations import Capacity, Replay
from subrel.results.record import Records
from subrel.results.thresholds import Threshold

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from subrel.io.arguments.histories import Moment, NamePlacing


class System:
    """A network with the subnetworks that must survive in it. `Network.subnetworks` makes one.

    A subnetwork is *intact* if none of its nodes or links has failed. The system works while at
    least J subnetworks are intact, where J is ``at_least`` and by default 1. Its *reliability* R is
    the probability of that. If ``job_nodes`` gives the size of a job, J counts whole jobs instead.

    An option's value may be a number, or text as the command takes it, such as ``"90%"``. Where a
    list is allowed, it may be any sequence, or text such as ``"0.7:0.9:5"`` (start, stop, count).

    In `reliability` and `capacity`, ``"auto"`` for p, q or time gives about 25 points that span the
    rise of the curve.

    A system keeps what it has worked out, so reuse it. A pickled copy leaves that behind.
    """

    def __init__(self, shape: Shape, requirement: Requirement, case: dict[str, object]) -> None:
        # These two are for reports and sweeps, and no part of the public interface.
        self.requirement = requirement
        self.case = case  # the network and the shape, as each result's `case` names them
        self._shape = shape
        self._subnetworks = requirement.subnetworks
        self._topology = requirement.subnetworks.topology
        self._cases = Cases(requirement.subnetworks, shape.level)
        if self.count == 0:
            note(f"{self._topology.name} holds no such subnetwork, so none can be intact")

    def __repr__(self) -> str:
        return f"<System {self}: {limits.amount(self.count)} subnetworks>"

    def __str__(self) -> str:
        return f"{self._subnetworks.description} in {self._topology.name}"

    @property
    def count(self) -> int:
        """The number of subnetworks that differ in their nodes."""
        return self._subnetworks.count(nodes=True, links=False)

    def members(self) -> dict[str, list[str]]:
        """List the subnetworks.

        Returns:
            For each subnetwork's name, the labels of its nodes.

        Raises:
            TooLargeError: There are too many to list.

        Example:
            >>> import subrel
            >>> subrel.network("hypercube:2").subnetworks().members()["0X"]
            ['00', '01']
        """
        elements = self._subnetworks.elements(nodes=True, links=False)
        labels = self._topology.labels
        _, subnetwork_names = self._subnetworks.intact([], None, self.count)
        return {
            name: [labels[node] for node in row(elements, index)]
            for index, name in enumerate(subnetwork_names)
        }

    @answers("info")
    @with_flint_lock
    def info(self, *, links: bool = False) -> Info:
        """Describe the system: its sizes, its notation, and the methods that can compute it.

        Args:
            links: Links fail too.

        Returns:
            The numbers of nodes, links and subnetworks, and what each method would take.

        Raises:
            InputError: The network has no links, or fewer subnetworks than must be intact.

        Example:
            >>> import subrel
            >>> subrel.network("star:5").subnetworks().info().subnetwork_nodes
            24
        """
        from subrel.questions.info import info

        case = self._with_rule(self._cases.alike(links=links))
        return info(self._subnetworks, case, self.requirement.needed)

    @overload
    def reliability(
        self,
        p: Scalar | None = ...,
        *,
        at_least: int | None = ...,
        method: AnyMethod = ...,
        order: Number | None = ...,
        target: Number | None = ...,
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
        target: Number | None = ...,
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
        target: Number | None = ...,
        **options: Unpack[PointOptions[Numbers]],
    ) -> list[Estimate]: ...

    @answers("reliability")
    @with_flint_lock
    def reliability(
        self,
        p: Numbers | None = None,
        *,
        at_least: Numbers | None = None,
        method: AnyMethod = "auto",
        order: Number | None = None,
        target: Number | None = None,
        **options: Unpack[PointOptions[Numbers]],
    ) -> Estimate | list[Estimate]:
        """The reliability R: the probability that at least J subnetworks are intact.

        A subnetwork is intact if none of its nodes or links has failed. J is `at_least`.

        Args:
            p, q: The probability that a node works, or that it fails; or a list.
            rate, time: Instead, a node's failure rate, and a time or a list: p = exp(-rate * time).
            fault_count: Instead, exactly so many nodes fail; or a list.
            link_p, link_rate: A link's probability to work (or a list), or its failure rate. Links
                then fail too, or alone if no option is about nodes.
            node_p, encoding: A p or an MTBF for each node, as a dictionary or a file in that
                encoding.
            domain_p, domain_rate: The probability to work (or a list), or the failure rate, of a
                failure domain: a set of nodes that fail together, such as a rack.
            domains: A file, the sides of a grid's boxes, or the nodes by each domain's name. In a
                cluster they are by default the racks.
            repair_rate: Elements with a rate are repaired. Without a `time`, the steady state.
            mtbf, link_mtbf, domain_mtbf, mttr, domain_mttr: Instead of rates, the mean time that an
                element works, and that of a repair. `mttr` covers domains that have none of their
                own. Give these and `time` with units, like ``"8mo"`` or a ``timedelta``, and the
                results are in hours, with the downtime and the outages of a year.
            target: An R to meet. Each estimate then says whether it `meets` that.
            at_least: J, a list of values of J, or ``"all"``. By default, what `Network.subnetworks`
                was given, or else 1. With its `job_nodes`, J counts whole jobs.
            method: ``"auto"`` takes the cheapest route to the precision asked for. The others are
                ``"exact"``, ``"bounds"``, ``"bonferroni"``, ``"monte-carlo"``, ``"rare-event"``,
                and two approximations: the ``"midpoint"`` of Bonferroni's bounds, and
                ``"independent"``, which ignores overlaps.
            order: How many sums of inclusion-exclusion ``"bonferroni"`` and ``"bounds"`` take.
            atol, rtol: The half-width wanted for the interval: absolute, and as a share of the
                smaller of R and 1 - R. Defaults 0.001 and 0.1.
            confidence: The level of sampled intervals. Default 0.95.
            trials: Sample so many trials, instead of until the precision is reached.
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

        keywords = {**options, "p": p, "at_least": at_least, "order": order}
        wanted = None if target is None else probability(target, option("target"))
        case, points = self._cases.at_points(keywords)
        settings = read_settings("reliability", method, keywords)
        case, needed = self._cases.for_each_j(case, self.requirement, at_least)
        with running(settings, case, lambda fingerprint: (fingerprint, points, needed)) as run:
            estimates = reliability(case, points, needed, run, wanted)
        return Records(estimates) if has_list(keywords) else estimates[0]

    @overload
    def threshold(  # type: ignore[overload-overlap]
        self,
        target: Scalar,
        *,
        p: Scalar | None = ...,
        at_least: int | None = ...,
        method: AnyMethod = ...,
        order: Number | None = ...,
        **options: Unpack[PointOptions[Scalar]],
    ) -> Threshold: ...

    @overload
    def threshold(  # type: ignore[overload-overlap]  # text is iterable too
        self,
        target: Number,
        *,
        p: Number | None = ...,
        at_least: Number | None = ...,
        method: AnyMethod = ...,
        order: Number | None = ...,
        **options: Unpack[PointOptions[Number]],
    ) -> Threshold | list[Threshold]: ...

    @overload
    def threshold(
        self,
        target: Numbers,
        *,
        p: Numbers | None = ...,
        at_least: Numbers | None = ...,
        method: AnyMethod = ...,
        order: Number | None = ...,
        **options: Unpack[PointOptions[Numbers]],
    ) -> list[Threshold]: ...

    @answers("threshold")
    @with_flint_lock
    def threshold(
        self,
        target: Numbers,
        *,
        p: Numbers | None = None,
        at_least: Numbers | None = None,
        method: AnyMethod = "auto",
        order: Number | None = None,
        **options: Unpack[PointOptions[Numbers]],
    ) -> Threshold | list[Threshold]:
        """The least node reliability p at which the reliability R is at least `target`.

        With a failure rate, it is the longest time instead. With `mttr`, it is the least MTBF of a
        node at which the steady state meets the target.

        Args:
            target: The R to meet, or a list. Give one like 1 - 1e-30 as text or as a fraction.
            rate, link_rate, domain_rate, mtbf, link_mtbf, domain_mtbf: Failure rates, or one over
                them. Without a repair, any of them makes the time the unknown.
            mttr, domain_mttr: The mean times of repairs, which make a node's MTBF the unknown.
            link_p, domain_p: Reliabilities that are held fixed.
            node_p: Reliabilities that are held fixed, or MTBFs, which count as failure rates.
            p, q: Likewise for nodes, where only links or domains have a rate.
            time, fault_count, repair_rate: Refused, with the reason.
            method: As in `reliability`, except ``"bonferroni"`` and ``"midpoint"``.
            atol, rtol: The half-width wanted for the threshold: absolute for p, and as a share of
                the time, the MTBF or the smaller of p and 1 - p. Defaults 0.001 and 0.01.
            domains, encoding, at_least, order, confidence, trials, seed, rng, max_time, budget,
                workers, scheduler, checkpoint: As in `reliability`.

        Returns:
            One threshold for single numbers. Any list or range gives a list, of every combination.

        Raises:
            InputError: A value is out of range, or an option fixes what is to be solved for.
            TooLargeError: The method cannot reach this case.

        Example:
            >>> import subrel
            >>> system = subrel.network("nk-star:5,3").subnetworks()
            >>> round(system.threshold(0.999).p, 12)
            0.962875660693
            >>> round(system.threshold("99.9%", rate=1e-5).time, 6)
            3783.099214
        """
        from subrel.api.thresholds import read_unknowns
        from subrel.questions.threshold import threshold

        keywords = {**options, "target": target, "p": p, "at_least": at_least, "order": order}
        targets = OPTIONS["target"].parse(target)
        case, unknowns = read_unknowns(self._cases, keywords)
        settings = read_settings("threshold", method, keywords)
        case, needed = self._cases.for_each_j(case, self.requirement, at_least)
        _refuse_first_fit(case, "threshold")
        question = (unknowns[0].name, [unknown.base for unknown in unknowns], needed, targets)
        with running(
            settings, case, lambda fingerprint: ("threshold", fingerprint, *question)
        ) as run:
            thresholds = threshold(case, unknowns, needed, targets, run)
        return Records(thresholds) if has_list(keywords) else thresholds[0]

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

    @takes(names(OptionGroup.FAULTS))
    @with_flint_lock
    def expected_intact(
        self, p: Numbers | None = None, **options: Unpack[FaultOptions[Numbers]]
    ) -> Real | list[Real]:
        """The exact mean number of intact subnetworks: those in which nothing has failed.

        Where any nodes of a rack make a segment, it counts the segments that fit side by side.

        Args:
            p, q, rate, time, fault_count, link_p, link_rate, node_p, domain_p, domain_rate,
                domains, repair_rate, mtbf, link_mtbf, domain_mtbf, mttr, domain_mttr, encoding: As
                in `reliability`.

        Returns:
            A number, or a list for a list.

        Raises:
            InputError: A value is out of range, or the options contradict each other.
            TooLargeError: The mean number of segments is out of exact reach.

        Example:
            >>> import subrel
            >>> subrel.network("hypercube:2").subnetworks().expected_intact([0.5, 1])
            [1, 4]
        """
        from subrel.questions.capacity import exact_means
        from subrel.questions.reliability import expected_intact

        keywords = {**options, "p": p}
        case, points = self._cases.at_points(keywords)
        if self._subnetworks.parts is None:
            means = [Real.of(expected_intact(case, point)) for point in points]
        else:  # any nodes of a rack make a segment, so the intact ones are far more than fit
            case = self._cases.side_by_side(case, replace(self.requirement, per_job=1))
            with running(Settings(method="exact"), case) as run:
                means = exact_means(case, points, run)
        return means if has_list(keywords) else means[0]

    @answers("polynomial")
    @with_flint_lock
    def polynomial(
        self,
        order: Number | None = None,
        *,
        links: bool = False,
        p: Numbers | None = None,
        link_p: Numbers | None = None,
        **options: Unpack[RunOptions],
    ) -> ReliabilityPolynomial:
        """The reliability R as a polynomial in p, the probability that a node works.

        R is the probability that as many subnetworks are intact as this system needs.

        Args:
            order: Cut inclusion-exclusion after so many sums, which gives a Bonferroni bound.
            links: Links fail too, as with `link_p`. A link's probability r is a second variable.
            p, link_p: Also evaluate it at these values of p and r.
            budget, workers, scheduler, checkpoint: As in `reliability`.

        Returns:
            The terms, each as its exponents and then its coefficient, and any values.

        Raises:
            InputError: A value is out of range.
            TooLargeError: It would take longer than `budget`.

        Example:
            >>> import subrel
            >>> subrel.network("arrangement:3,2").subnetworks().polynomial().terms
            [(2, 6), (3, -6), (4, -3), (5, 6), (6, -2)]
        """
        from subrel.questions.polynomial import polynomial

        settings = read(Settings, {**options, "method": "exact", "order": order})
        case = self._cases.alike(links=links or link_p is not None)
        points = []
        if p is not None or link_p is not None:
            points = read(FaultModel, {"p": p, "link_p": link_p}).points(case.node_count)
        case = self._with_rule(case)
        needed = self.requirement.needed
        with running(
            settings, case, lambda fingerprint: ("polynomial", fingerprint, needed)
        ) as run:
            return polynomial(case, needed, points, run)

    @overload
    def mttf(
        self,
        rate: Number | None = ...,
        *,
        link_rate: Number | None = ...,
        at_least: int | None = ...,
        method: PlainMethod = ...,
        **options: Unpack[LifeOptions],
    ) -> MeanTime: ...

    @overload
    def mttf(  # type: ignore[overload-overlap]  # text is iterable too
        self,
        rate: Number | None = ...,
        *,
        link_rate: Number | None = ...,
        at_least: Number,
        method: PlainMethod = ...,
        **options: Unpack[LifeOptions],
    ) -> MeanTime | list[MeanTime]: ...

    @overload
    def mttf(
        self,
        rate: Number | None = ...,
        *,
        link_rate: Number | None = ...,
        at_least: Numbers,
        method: PlainMethod = ...,
        **options: Unpack[LifeOptions],
    ) -> list[MeanTime]: ...

    @answers("mttf")
    @with_flint_lock
    def mttf(
        self,
        rate: Number | None = None,
        *,
        link_rate: Number | None = None,
        at_least: Numbers | None = None,
        method: PlainMethod = "auto",
        **options: Unpack[LifeOptions],
    ) -> MeanTime | list[MeanTime]:
        """The mean time to failure: until fewer than J subnetworks are intact.

        J is `at_least`. Everything works at time 0, lifetimes are exponential, and nothing is
        repaired. The result is in hours if the MTBFs have units, and else in the unit of the rates.

        Args:
            rate, link_rate: The failure rates of a node and of a link. One is enough.
            mtbf, link_mtbf, domain_mtbf, node_p: Instead, the mean times that elements work.
            rtol: The half-width wanted, as a share of the mean. Default 0.001.
            domain_rate, domain_p, domains, encoding, at_least, method, confidence, trials, seed,
                rng, max_time, budget, workers, scheduler, checkpoint: As in `reliability`.

        Returns:
            One mean time, or a list if `at_least` is one.

        Raises:
            InputError: There is no rate, or some subnetwork never fails.
            TooLargeError: The method cannot reach this case.

        Example:
            >>> import subrel
            >>> subrel.network("nk-bubble-sort:5,3").subnetworks().mttf(rate=1).mttf.text(6)
            '0.190278'
        """
        from subrel.questions.mttf import mttf

        keywords = {**options, "rate": rate, "link_rate": link_rate}
        if options.get("atol") is not None:
            raise InputError(
                f"{option('atol')} is for probabilities",
                f"give a mean time's precision with {option('rtol')}",
            )
        settings = read_settings("mttf", method, options)
        case, point = self._cases.at_one_point("a mean time", keywords, _for_mean_time)
        case, needed = self._cases.for_each_j(case, self.requirement, at_least)
        with running(
            settings, case, lambda fingerprint: ("mttf", fingerprint, point, needed)
        ) as run:
            mean_times = mttf(case, point, needed, run)
        return mean_times[0] if is_single(at_least) else Records(mean_times)

    @overload
    def capacity(
        self,
        p: Scalar | None = ...,
        *,
        per_job: Number | None = ...,
        method: PlainMethod = ...,
        **options: Unpack[PointOptions[Scalar]],
    ) -> Capacity: ...

    @overload
    def capacity(
        self,
        p: Number | None = ...,
        *,
        per_job: Number | None = ...,
        method: PlainMethod = ...,
        **options: Unpack[PointOptions[Number]],
    ) -> Capacity | list[Capacity]: ...

    @overload
    def capacity(
        self,
        p: Numbers | None = ...,
        *,
        per_job: Number | None = ...,
        method: PlainMethod = ...,
        **options: Unpack[PointOptions[Numbers]],
    ) -> list[Capacity]: ...

    @answers("capacity")
    @with_flint_lock
    def capacity(
        self,
        p: Numbers | None = None,
        *,
        per_job: Number | None = None,
        method: PlainMethod = "auto",
        **options: Unpack[PointOptions[Numbers]],
    ) -> Capacity | list[Capacity]:
        """The distribution of the number of jobs that fit side by side.

        Each job takes `per_job` subnetworks in which nothing has failed, and no node serves twice.
        The result's `goodput` is the share of nodes placed, not useful training time: it ignores
        checkpoints and restarts.

        Args:
            per_job: The subnetworks that a job takes. Default 1, or the segments of `job_nodes`.
            atol, rtol: The half-width wanted for the mean. Default 0.001 of it, or of one job.
            p, q, rate, time, fault_count, link_p, link_rate, node_p, domain_p, domain_rate,
                domains, repair_rate, mtbf, link_mtbf, domain_mtbf, mttr, domain_mttr, encoding,
                method, confidence, trials, seed, rng, max_time, budget, workers, scheduler,
                checkpoint: As in `reliability`.

        Returns:
            One distribution, with its mean, for single numbers. Any list or range gives a list, of
            every combination.

        Raises:
            InputError: A value is out of range, or the options contradict each other.
            TooLargeError: The method cannot reach this case.

        Example:
            >>> import subrel
            >>> subrel.network("hypercube:4").subnetworks(m=2).capacity(0.9)
            <Capacity p=0.9: mean 3.00727867872728 (exact)>
        """
        from subrel.questions.capacity import CountedJobs, capacity

        job = self.requirement.for_capacity(parse("per_job", per_job))
        keywords = {**options, "p": p}
        case, points = self._cases.at_points(keywords)
        settings = read_settings("capacity", method, options)
        case = self._cases.side_by_side(case, job)
        jobs = CountedJobs(job.per_job, self._subnetworks.size, job.sharing.policy or "best")
        with running(
            settings, case, lambda fingerprint: ("capacity", fingerprint, points, job.per_job)
        ) as run:
            capacities = capacity(case, points, jobs, run)
        return Records(capacities) if has_list(keywords) else capacities[0]

    @answers("replay")
    @with_flint_lock
    def replay(
        self,
        history: PathLike,
        *,
        history_columns: Columns | None = None,
        start: Moment = None,
        end: Moment = None,
        place: NamePlacing = "names",
        seed: Number | None = None,
        max_time: Number | None = None,
        workers: Number | None = None,
        encoding: str | None = None,
    ) -> Replay:
        """Replay a history of faults: when would this system have had enough intact subnetworks?

        The result also has the nodes' MTBF and MTTR, which `reliability` takes, and the
        availability that independent faults of such nodes would predict.

        Args:
            history, encoding: A file of faults with their starts and ends, and its encoding.
            history_columns: Its columns for the node, the start and the end, by header or by
                number from 1.
            start, end: The window, as numbers or dates. By default the first and the last time of
                the faults that count.
            place: ``"random"`` puts the history's names on random nodes.
            seed: For that, and for any sample of independent nodes.
            max_time: The seconds for placing disjoint subnetworks, and for such a sample.
            workers: As in `reliability`.

        Returns:
            The job's availability and outages.

        Raises:
            InputError: The file cannot be read, or names nodes that the network lacks.
            TooLargeError: The subnetworks are too many to list.

        Example:
            >>> import subrel, tempfile
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     with open(path := f"{folder}/down.csv", "w") as file:
            ...         _ = file.write("node,start,end\\n0-0,1,3\\n0-1,2,5\\n")
            ...     system = subrel.network("racks:1x3").subnetworks(segment=2)
            ...     replay = system.replay(path, start=0)
            >>> replay.outages, replay.longest_outage
            (1, 1)
        """
        from subrel.io.arguments.histories import read_past
        from subrel.questions.replay import replay

        case = self._with_rule(self._cases.alike())
        settings = read(Settings, {"seed": seed, "max_time": max_time, "workers": workers})
        columns = parse("history_columns", history_columns)
        with running(settings, case) as run:
            past = read_past(
                self._topology, history, columns, (start, end), place, run.seed, encoding
            )
            return replay(case, past, self.requirement.needed, run)

    @answers("validity")
    @with_flint_lock
    def validity(
        self,
        order: Number = 2,
        gap: Number = 0.01,
        *,
        rate: Number | None = None,
        mtbf: Duration | None = None,
        link_p: Number | None = None,
        budget: Number | None = None,
        workers: Number | None = None,
    ) -> Validity:
        """Up to which node reliability p the Bonferroni bounds on the reliability are of use.

        Inclusion-exclusion, cut after two consecutive orders, gives a lower and an upper bound. As
        p grows they part, and leave the interval from 0 to 1.

        Args:
            order: The bounds are those of this order and the one before.
            gap: The widest gap between them that is of use.
            rate, mtbf: Also give the answers as times, for this failure rate or MTBF of a node.
            link_p, budget, workers: As in `reliability`.

        Returns:
            The p up to which each of these is proven: the lower bound is at least 0, the upper at
            most 1, they are within `gap`, and their midpoint is at least 0.

        Raises:
            InputError: A value is out of range.
            TooLargeError: The bounds would take longer than `budget`.

        Example:
            >>> import subrel
            >>> subrel.network("nk-star:7,4").subnetworks(m=2).validity().gap_within.text(3)
            '0.708'
        """
        from subrel.questions.validity import validity

        keywords = {"method": "bonferroni", "order": order, "budget": budget, "workers": workers}
        settings = read(Settings, keywords)
        widest_gap = OPTIONS["gap"].parse(gap)
        link_chance = Chance(probability(1 if link_p is None else link_p, option("link_p")))
        faults = read(FaultModel, {"rate": rate, "mtbf": mtbf})
        failure_rate = faults.failure_rate("node")
        case = self._with_rule(self._cases.alike(links=link_p is not None))
        needed = self.requirement.needed
        if not case.rule.additive and needed > 1:
            raise InputError(
                "validity counts subnetworks that may overlap", "ask about one, or use reliability"
            )
        with running(settings, case.without_rule) as run:
            ranges = validity(case.without_rule, needed, widest_gap, failure_rate, link_chance, run)
        return replace(ranges, unit=UNIT) if faults.in_hours else ranges

    @answers("search")
    def search(
        self,
        faults: Faults = None,
        *,
        link_faults: Faults = None,
        state_columns: Columns | None = None,
        up: str | Iterable[str] | None = None,
        largest: bool = False,
        limit: Number | None = None,
        max_time: Number | None = None,
        workers: Number | None = None,
        encoding: str | None = None,
    ) -> Search:
        """The subnetworks that are intact after the given faults.

        If they must be disjoint, it finds a *placement*: as many as it can that share no node.

        Args:
            faults: Faulty nodes, and links written ``a--b``: a list, text, or a file's path.
            link_faults: Faulty links, likewise or as pairs.
            state_columns: The columns of the file `faults` that hold the node and its state, by
                header or by number. With the node's alone, every row is a fault.
            up: The states in that file that count as up. Every other state is then down.
            largest: Try every size in place of this system's own, and take the largest that fits.
            max_time: After so many seconds, settle for the best placement so far, with an upper
                bound on its size. Default 5. With `largest`, all sizes share them.
            workers: The most threads. A search takes only one.
            limit: Name at most so many subnetworks. Default 1,000,000.
            encoding: The text encoding of a file that does not mark its own.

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
        if max_time is not None and not self.requirement.side_by_side:
            raise InputError(
                f"{option('max_time')} limits the search for a placement",
                f"add {option('disjoint')}",
            )
        hints = read(StateHints, {"state_columns": state_columns, "up": up})
        faulty = read_faults(self._topology, faults, link_faults, encoding, hints)
        search_limits = read(
            SearchLimits, {"limit": limit, "max_time": max_time, "workers": workers}
        )
        if largest:
            sizeless = replace(
                self._shape, m=None, block=None, rotate=False, segment=None, job_nodes=None
            )
            sharing = self.requirement.sharing
            left = find_largest(self._topology, sizeless, sharing, faulty, search_limits)
        else:
            left = what_is_left(self._cases, self.requirement, faulty, search_limits)
        note_unnamed(left)
        return left

    @answers("preclusion")
    @with_flint_lock
    def preclusion(
        self, *, links: bool = False, max_time: Number | None = None, workers: Number | None = None
    ) -> Preclusion:
        """The preclusion number: the fewest faults that leave fewer than J subnetworks intact.

        J is the `at_least` of `Network.subnetworks`, by default 1.

        Args:
            links: Count faulty links instead of nodes.
            max_time: After so many seconds, settle for bounds. Default 30.
            workers: The most threads. The search and the solver take only one.

        Returns:
            Their number, or bounds on it, with a set that does it, and where each end came from.

        Raises:
            InputError: Some subnetwork has no link to destroy.
            TooLargeError: The subnetworks are too many to list, or in a family to check.

        Example:
            >>> import subrel
            >>> subrel.network("hypercube:4").subnetworks(m=2).preclusion().upper
            5
        """
        from subrel.questions.preclusion import DEFAULT_MAX_TIME, preclusion

        settings = read(Settings, {"max_time": max_time, "workers": workers})
        case = self._with_rule(self._cases.alike(nodes=not links, links=links))
        _refuse_first_fit(case, "preclusion")
        seconds = settings.max_time or DEFAULT_MAX_TIME
        try:
            return preclusion(self._subnetworks, case, self.requirement.needed, seconds)
        except InputError as error:
            if "at_least" in error.options:  # the cause may be `job_nodes`, and not `at_least`
                raise error.advising(self.requirement.advice_to_need_one) from None
            raise

    @answers("importance")
    @with_flint_lock
    def importance(
        self,
        p: Number | None = None,
        *,
        method: PlainMethod = "auto",
        **options: Unpack[PointOptions[Number]],
    ) -> list[Importance]:
        """The Birnbaum importance of each node and each failure domain.

        It is the system's reliability with that element working, minus that with it failed.

        Args:
            p, q, rate, time, link_p, link_rate, node_p, domain_p, domain_rate, domains,
                repair_rate, mtbf, link_mtbf, domain_mtbf, mttr, domain_mttr, encoding, method,
                atol, rtol, confidence, trials, seed, rng, max_time, budget, workers, scheduler,
                checkpoint: As in `reliability`, but no lists.

        Returns:
            The importances, the largest first.

        Raises:
            InputError: Nodes cannot fail, or not independently.
            TooLargeError: The method cannot reach this case.

        Example:
            >>> import subrel
            >>> subrel.network("mesh:3x3").subnetworks(block="2x2").importance(0.9)[0].node
            '1-1'
        """
        from subrel.questions.importance import importance

        case, point = self._cases.at_one_point("importance", {**options, "p": p})
        if not case.nodes_fail and case.domains is None:
            raise InputError(
                "importance ranks nodes, so they must be able to fail", f"add {option('p')}"
            )
        settings = read_settings("importance", method, options)
        case = self._with_rule(case)
        _refuse_first_fit(case, "importance")
        needed = self.requirement.needed
        with running(
            settings, case, lambda fingerprint: ("ranks", fingerprint, point, needed)
        ) as run:
            return Records(importance(case, self._topology, point, needed, run))

    @answers("export")
    @with_flint_lock
    def export(
        self,
        path: PathLike | None = None,
        p: Number | None = None,
        **options: Unpack[FaultOptions[Number]],
    ) -> str:
        """Write the system as a weighted DIMACS formula, for a model counter.

        Its weighted model count is the probability that no subnetwork is intact.

        Args:
            path: The file to write, if any.
            p, q, rate, time, link_p, link_rate, node_p, domain_p, domain_rate, domains,
                repair_rate, mtbf, link_mtbf, domain_mtbf, mttr, domain_mttr, encoding: As in
                `reliability`; no lists.

        Returns:
            The text.

        Raises:
            InputError: More than one subnetwork is needed, or the path cannot be written.
            TooLargeError: The subnetworks are too many to list.

        Example:
            >>> import subrel
            >>> subrel.network("hypercube:2").subnetworks().export(p=0.9).splitlines()[1]
            'p cnf 4 4'
        """
        from subrel.io.writers.export import dimacs

        case, point = self._cases.at_one_point("DIMACS", {**options, "p": p})
        if self.requirement.needed > 1:
            raise InputError(
                "DIMACS is written for one intact subnetwork", self.requirement.advice_to_need_one
            )
        return exports.written(dimacs(case, point, str(self)), path)

    @answers("draw")
    def draw(
        self,
        path: PathLike | None = None,
        *,
        faults: Faults = None,
        link_faults: Faults = None,
        state_columns: Columns | None = None,
        up: str | Iterable[str] | None = None,
        encoding: str | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the network with its faults and the subnetworks that are left or placed.

        Args:
            path: A .png, .svg or .pdf file to save the figure to, if any.
            faults, link_faults, state_columns, up, encoding: As in `search`.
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
        hints = read(StateHints, {"state_columns": state_columns, "up": up})
        faulty = read_faults(self._topology, faults, link_faults, encoding, hints)
        exports.check_drawing(self._topology)
        _, faulty_links = faulty
        case = self._cases.alike(links=faulty_links is not None)
        if self.requirement.side_by_side and self.count:
            case = self._cases.side_by_side(case, self.requirement)
            shading = exports.placement_shading(self._subnetworks, case, faulty)
        else:
            shading = exports.intact_shading(self._subnetworks, faulty)
        return exports.drawing(self._topology, faulty, shading, path, ax)

    def _with_rule(self, case: Case) -> Case:
        """`case` under the rule that this system's requirement needs."""
        return self._cases.for_requirement(case, self.requirement)


def _for_mean_time(faults: FaultModel) -> FaultModel:
    if not faults.failure_rates:
        raise InputError(
            "a mean time needs a failure rate",
            f"give {option('rate')}, {option('mtbf')} or {option('link_rate')}",
        )
    return faults.at_unit_time()


def _refuse_first_fit(case: Case, question: str) -> None:
    if not case.rule.monotone:
        raise InputError(
            f"{question} assumes that a fault never helps, and under first fit one can",
            f"leave out {option('policy')}",
        )
