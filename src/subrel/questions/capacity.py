"""The distribution of the number of jobs that fit side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import arb

from subrel.engines import registry
from subrel.engines.exact.distributions import JobDistribution
from subrel.engines.query import CapacityQuery, Query, Target
from subrel.engines.sampling.jobs import job_samplers
from subrel.engines.sampling.sampler import Outcome
from subrel.engines.sampling.stopping import SamplingBudget
from subrel.errors import TooLargeError, option
from subrel.model import limits
from subrel.model.case import Case, Reduced
from subrel.model.faults import Point
from subrel.numeric.balls import ball, evaluate_to_precision
from subrel.numeric.interval import MeanInterval
from subrel.numeric.real import Real
from subrel.questions import driver
from subrel.questions.driver import Quantity, Solved, Subproblem
from subrel.questions.placement import jobs_without_faults
from subrel.questions.points import point_fields
from subrel.questions.settings import Run
from subrel.results.operations import Capacity, Policy
from subrel.results.provenance import Provenance
from subrel.results.record import Method

DEFAULT_RTOL = 1e-3
_MOST_COUNTS = 2_000_000  # entries of the distributions at all points; a choice, to spare memory
_LOOSEST_ATOL = 1e3  # jobs; a sampler plans with no larger error


@dataclass(frozen=True)
class CountedJobs:
    """What is counted: jobs of `per_job` subnetworks, which are placed by `policy`.

    `size` is the number of nodes of a subnetwork, or None if they differ.
    """

    per_job: int
    size: int | None
    policy: Policy


@dataclass(frozen=True)
class JobCounts:
    """The mean number of jobs in its interval, and the chance of each number from 0.

    For a sample, `tails` holds (number, lower, upper): an interval for the chance of so many jobs
    or more.
    """

    mean: arb
    lower: arb
    upper: arb
    chances: list[Real]
    tails: list[tuple[int, Real, Real]] | None = None


def capacity(case: Case, points: Sequence[Point], jobs: CountedJobs, run: Run) -> list[Capacity]:
    """The distribution of the number of jobs that fit, at each point."""
    size = (case.max_jobs + 1) * len(points)
    advice = f"ask reliability for some values of {option('at_least')}"
    limits.require(size, _MOST_COUNTS, "chances of counts", advice)
    answers = driver.answer(JobsThatFit(jobs.per_job), case, map(Target, points), run)
    capacities = {solved.target.point: _result(case, jobs, solved) for solved in answers}
    return [capacities[point] for point in points]


def exact_means(case: Case, points: Sequence[Point], run: Run) -> list[Real]:
    """The mean number of subnetworks that fit at each point. `run` has the method ``exact``."""
    quantity = _SubnetworksThatFit(per_job=1)
    answers = driver.solve(quantity, case, map(Target, points), run)
    if any(solved.provenance.method != "exact" for solved in answers):
        raise TooLargeError("it is not known how many subnetworks fit", quantity.if_not_exact)
    means = {solved.target.point: Real.of(solved.value.mean) for solved in answers}
    return [means[point] for point in points]


class JobsThatFit(Quantity[JobCounts]):
    """The number of jobs of `per_job` subnetworks. A target's J has no meaning here."""

    name = "the exact law"
    solutions = registry.DISTRIBUTION
    samplers = registry.CAPACITY_SAMPLER
    if_not_sampled = (
        f"use {option('policy', 'first-fit')} or fewer points, or choose a smaller case"
    )

    def __init__(self, per_job: int) -> None:
        self.per_job = per_job

    def reduce(self, case: Case, target: Target) -> Reduced:
        return case.conditioned_on(target.point)

    def certain(self, problem: Subproblem, target: Target) -> Solved[JobCounts] | None:
        if problem.case.max_jobs and any(problem.case.sizes):
            return None  # there are subnetworks, and one of them can fail
        fewest_subnetworks, most_subnetworks = jobs_without_faults(problem.case)
        placed = (problem.sure + fewest_subnetworks) // self.per_job
        at_most = (problem.sure + most_subnetworks) // self.per_job
        # If the packer leaves a gap, each end gets half of the weight.
        weights = [0.0] * (at_most + 1)
        weights[placed] += 0.5
        weights[at_most] += 0.5
        chances = list(map(Real, weights))
        counts = JobCounts(arb(placed + at_most) / 2, arb(placed), arb(at_most), chances)
        method: Method = "exact" if placed == at_most else "bounds"
        return Solved(target, counts, Provenance(method, "certain"))

    def exact_query(self, problem: Subproblem, query: Query) -> Query:
        return replace(query, at_least=1, among=range(1, problem.case.max_jobs + 1))

    def evaluate(
        self, problem: Subproblem, solution: JobDistribution, target: Target
    ) -> Iterator[JobCounts]:
        in_jobs = partial(self._in_jobs, solution, target.point, problem.sure)
        mean, *chances = evaluate_to_precision(in_jobs)
        yield JobCounts(mean, mean, mean, list(map(Real.of, chances)))

    def _in_jobs(self, distribution: JobDistribution, point: Point, sure: int) -> tuple[arb, ...]:
        """The mean number of jobs, and then the chance of each number."""
        # The chance of each number of subnetworks. Each run of `per_job` gives one number of jobs.
        by_subnetworks = [arb(0)] * sure + distribution.chances(point)
        chances = [
            sum(by_subnetworks[first : first + self.per_job], arb(0))
            for first in range(0, len(by_subnetworks), self.per_job)
        ]
        while chances[-1] == 0:
            chances.pop()
        mean = sum((jobs * chance for jobs, chance in enumerate(chances)), arb(0))
        return mean, *chances

    def sample_query(self, problem: Subproblem, targets: Sequence[Target]) -> Query:
        return CapacityQuery.about(problem.case, targets, sure=problem.sure, per_job=self.per_job)

    def sampling_budget(self, run: Run) -> SamplingBudget:
        atol = run.settings.atol
        if atol is None:
            return run.sampling_budget(rtol=DEFAULT_RTOL, atol=_LOOSEST_ATOL)
        # The default rtol would overrule an atol that is given alone.
        return replace(run.sampling_budget(rtol=1.0), atol=min(atol, _LOOSEST_ATOL))

    def read(
        self, problem: Subproblem, outcome: Outcome[job_samplers.JobSample], target: Target
    ) -> JobCounts:
        sample = outcome.value
        # The histogram counts the trials by the jobs that were placed, and the most that may fit.
        fewest = min(placed for placed, _ in sample.histogram)
        most = max(at_most for _, at_most in sample.histogram)
        half_trials = [0] * (most + 1)  # where the two differ, each gets half of the trial
        for (placed, at_most), trials in sample.histogram.items():
            half_trials[placed] += trials
            half_trials[at_most] += trials
        chances = [Real(Fraction(halves, 2 * outcome.trials)) for halves in half_trials]
        # The numbers below and above those seen share an interval with the first and last here.
        tails = []
        for jobs in range(max(fewest, 1), most + 2):
            tail = job_samplers.chance_of_at_least(sample.histogram, jobs, sample.alpha)
            chance, _ = tail.value.printed()
            tails.append((jobs, chance.lower, chance.upper))
        mean = MeanInterval(*map(arb, sample.mean))
        if problem.run.settings.method == "auto":
            mean = mean.within(*self._bounds_on_mean(problem, target.point))
        return JobCounts(*mean, chances, tails)

    def _bounds_on_mean(self, problem: Subproblem, point: Point) -> tuple[arb, arb]:
        """Proven bounds on the mean number of jobs, which need no trial.

        The intact subnetworks of one fixed packing always fit, and no more than all intact ones do.
        """
        case = problem.case
        chances = dict(zip(case.sizes, case.chances(point), strict=True))
        packed = sum((count * chances[sizes] for sizes, count in case.packing.items()), arb(0))
        intact = case.expected_intact(point) / case.rule.subnetworks_per_job
        left_over = self.per_job - 1  # at most so many subnetworks make no whole job
        least = (problem.sure + packed - left_over) / self.per_job
        most = (problem.sure + intact) / self.per_job
        return max(least.lower(), arb(0)), most


class _SubnetworksThatFit(JobsThatFit):
    """The number of subnetworks that fit, with the refusal of a question that is always exact."""

    name = "the exact mean number that fit"
    if_not_exact = "ask capacity for it"


def _result(case: Case, jobs: CountedJobs, solved: Solved[JobCounts]) -> Capacity:
    counts = solved.value
    provenance = solved.provenance
    is_midpoint = provenance.open_trials or provenance.method == "bounds"
    if provenance.needed_sampling:  # this result names its open trials even if there are none
        provenance = replace(provenance, open_trials=provenance.open_trials or 0)

    def goodput(mean: arb, side: int) -> Real | None:
        """The share of all nodes that `mean` jobs use, rounded toward `side`."""
        if not jobs.size:
            return None
        share_of_one = ball(Fraction(jobs.per_job * jobs.size, case.node_count))
        return min(Real.of(mean * share_of_one, side), Real(1))

    return Capacity(
        **point_fields(case, solved.target.point),
        **provenance.fields_for(Capacity),
        per_job=jobs.per_job,
        policy=jobs.policy,
        mean=Real.of(counts.mean),
        lower=Real.of(counts.lower, -1),
        upper=Real.of(counts.upper, 1),
        goodput=goodput(counts.mean, 0),
        goodput_lower=goodput(counts.lower, -1),
        goodput_upper=goodput(counts.upper, 1),
        value_is="midpoint" if is_midpoint else None,
        distribution=list(enumerate(counts.chances)),
        tails=counts.tails,
    )
