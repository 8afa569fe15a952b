"""The one way from a case to labelled values, for every quantity that engines compute.

A *point* says how likely each element is to fail. A *target* is a point and a number of jobs J, at
which one value is asked for. `solve` takes these steps, and each gets only the targets that those
before it have left:

1. Reduce the case to what is uncertain at the target's point.
2. Give the values that are certain, such as R = 0 for more jobs than can ever fit.
3. Solve exactly, if the method allows it and a plan is within the budget.
4. Prove bounds, which may already be as narrow as was asked.
5. Sample.

A `Quantity` says what each step means for it. Engines offer *plans*, each with a predicted time,
and a `Route` is a plan with its engine's method. That method labels the values that it gives.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, TypeVar

from subrel.engines.engine import Product
from subrel.engines.plan import Route, afford
from subrel.engines.query import Query, Target
from subrel.engines.registry import REGISTRY
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.sampler import Cut, Outcome, Sampler, uncut
from subrel.engines.sampling.stopping import SamplingBudget
from subrel.errors import TooLargeError, option
from subrel.model.case import Case, Reduced
from subrel.model.limits import advising
from subrel.questions.settings import Run, Settings
from subrel.questions.shortfalls import MORE_TIME, note_shortfalls, note_unsampled, remedy_for
from subrel.results.provenance import Provenance
from subrel.runtime.deadline import ENDLESS, Deadline

V = TypeVar("V")
T = TypeVar("T")

_SECONDS_TO_EVALUATE = 0.2  # past the deadline, so that a solution just found is not wasted


@dataclass(frozen=True)
class Solved(Generic[V]):
    """A value at a target, and how it was found."""

    target: Target
    value: V
    provenance: Provenance


@dataclass(frozen=True)
class Subproblem:
    """A case without what is certain at some points, and the run for it.

    At all those points, `sure` jobs fit on subnetworks that cannot fail and have been left out. So
    the J of a subproblem's target counts only the jobs beyond them.
    """

    case: Case
    sure: int
    run: Run

    def as_asked(self, target: Target) -> Target:
        """A target of this subproblem, with the J of the whole case."""
        return Target(target.point, target.at_least + self.sure)


class Quantity(ABC, Generic[V]):
    """What the driver needs to know of a question. `V` is the type of its values.

    A subclass names the two kinds of result (`Product`) to ask engines for, exact `solutions` and
    `samplers`, and says how to read what they give.
    """

    name: ClassVar[str]  # in a refusal: "the exact MTTF" would take too long
    solutions: ClassVar[Product[Query, Any]]
    samplers: ClassVar[Product[Any, Sampler[Any]]]
    if_not_exact: ClassVar[str] = f"use {option('method', 'monte-carlo')}"
    if_not_sampled: ClassVar[str] = "choose a smaller case"
    # Whether the question can do without a value at some target. If so, the driver leaves out a
    # target that is out of time or too large, where it would otherwise overrun or refuse.
    has_fallback: ClassVar[bool] = False

    def reduce(self, case: Case, target: Target) -> Reduced:
        """The case that engines are asked about at `target`, and the jobs that surely fit too."""
        return case.for_jobs(target.at_least).conditioned_on(target.point)

    def certain(self, problem: Subproblem, target: Target) -> Solved[V] | None:
        """The value, if it needs no engine."""
        return None

    def may_be_exact(self, problem: Subproblem, target: Target) -> bool:
        """Whether to look for an exact value."""
        return True

    def exact_query(self, problem: Subproblem, query: Query) -> Query:
        """What exact engines are asked, from the usual `query` for one J at its points."""
        return query

    def grows_harder(self, case: Case) -> bool:
        """Whether exact work grows with J. If so, the first J > 1 out of reach ends the search."""
        return True

    @abstractmethod
    def evaluate(self, problem: Subproblem, solution: Any, target: Target) -> Iterable[V]:
        """The value at `target`, from an exact engine's `solution`. Importance has many."""

    def prove(self, problem: Subproblem, targets: Sequence[Target]) -> Iterable[Solved[V]]:
        """Values that need no sample, such as bounds.

        One is final if it is precise enough, or if the method allows no sampling.
        """
        return ()

    def sample(
        self, problem: Subproblem, targets: Sequence[Target], proven: Mapping[Target, Solved[V]]
    ) -> Iterable[Solved[V]]:
        """Sampled values. By default each of the `sample_groups` gets the fastest sampler."""
        return sample_by_groups(self, problem, targets)

    def sample_groups(self, problem: Subproblem, targets: Sequence[Target]) -> list[list[Target]]:
        """The targets that one sample serves: by default, the groups of `by_line`."""
        return by_line(problem.case, targets)

    def sample_query(self, problem: Subproblem, targets: Sequence[Target]) -> Query:
        """What samplers are asked, for one of the `sample_groups`."""
        return Query.about(problem.case, targets, runner=problem.run.runner)

    def sampling_budget(self, run: Run) -> SamplingBudget:
        """The precision and the time that sampling gets."""
        return run.sampling_budget()

    def clip(self, problem: Subproblem, targets: Sequence[Target]) -> Cut[Any]:
        """A function that clips each outcome of a sample of `targets` to proven bounds."""
        return uncut

    @abstractmethod
    def read(self, problem: Subproblem, outcome: Outcome[Any], target: Target) -> V:
        """The value in a sampler's outcome."""


def answer(
    quantity: Quantity[V], case: Case, targets: Iterable[Target], run: Run
) -> list[Solved[V]]:
    """The values that `solve` finds, with notes to the user on what fell short."""
    answers = solve(quantity, case, targets, run)
    provenances = [solved.provenance for solved in answers]
    note_unsampled(provenances, run.settings)
    note_shortfalls(provenances, run.settings)
    return answers


def solve(
    quantity: Quantity[V], case: Case, targets: Iterable[Target], run: Run
) -> list[Solved[V]]:
    """The values at the distinct `targets`, in no set order. With a fallback, some may lack one."""
    answers: list[Solved[V]] = []
    uncertain: dict[Reduced, list[Target]] = defaultdict(list)
    for asked in dict.fromkeys(targets):
        reduced = quantity.reduce(case, asked)
        target = Target(asked.point, asked.at_least - reduced.sure)
        certain = quantity.certain(Subproblem(reduced.case, reduced.sure, run), target)
        if certain is None:
            uncertain[reduced].append(target)
        else:
            answers.append(replace(certain, target=asked))
    for reduced, turn in zip(uncertain, run.turns(len(uncertain)), strict=True):
        problem = Subproblem(reduced.case, reduced.sure, turn)
        for solved in _solve_subproblem(quantity, problem, uncertain[reduced]):
            answers.append(Solved(problem.as_asked(solved.target), solved.value, solved.provenance))
    return answers


def _solve_subproblem(
    quantity: Quantity[V], problem: Subproblem, targets: list[Target]
) -> list[Solved[V]]:
    """The values at `targets`: exact ones, then bounds, then samples."""
    may_sample = problem.run.settings.may_sample
    answers = list(exact_values(quantity, problem, targets))
    targets = unsolved(targets, answers)
    if not targets:
        return answers

    proven = {solved.target: solved for solved in quantity.prove(problem, targets)}
    for solved in proven.values():
        is_final = solved.provenance.precision_reached or not may_sample
        if is_final:
            answers.append(solved)
    targets = unsolved(targets, answers)

    if targets and may_sample:
        answers += quantity.sample(problem, targets, proven)
    return answers


def unsolved(targets: Iterable[Target], answers: Iterable[Solved[V]]) -> list[Target]:
    """The `targets` that have no value among `answers`."""
    done = {solved.target for solved in answers}
    return [target for target in targets if target not in done]


def by_line(
    case: Case, targets: Sequence[Target], through_zero: bool = False
) -> list[list[Target]]:
    """The targets, grouped so that one sample serves each group.

    Its points lie on one *line*: they differ in one parameter, such as p or the time, along which
    elements only fail. `through_zero` is as for `lines`.
    """
    indices_by_line = lines(case, [target.point for target in targets], through_zero=through_zero)
    return [[targets[index] for index in indices] for indices in indices_by_line.values()]


def by_j(targets: Iterable[Target]) -> dict[int, list[Target]]:
    """The targets of each J."""
    grouped: dict[int, list[Target]] = defaultdict(list)
    for target in targets:
        grouped[target.at_least].append(target)
    return grouped


def exact_route(
    product: Product[Query, T], query: Query, settings: Settings, what: str, advice: str
) -> Route[T] | None:
    """The fastest exact plan, if the method and the budget call for one.

    The method ``exact`` gets a refusal that ends in `advice`, where ``auto`` gets None.
    """
    if settings.method not in ("auto", "exact"):
        return None
    route = REGISTRY.best(product, query)
    if settings.method == "auto" and (route is None or route.seconds > settings.exact_seconds):
        return None
    return afford(route, settings.exact_seconds, what, advice)


def exact_values(
    quantity: Quantity[V], problem: Subproblem, targets: Sequence[Target]
) -> Iterator[Solved[V]]:
    """The exact values that the method, the budget and the deadline allow, from the least J up."""
    case = problem.case
    run = problem.run
    groups = by_j(target for target in targets if quantity.may_be_exact(problem, target))
    values_of_j = sorted(groups)
    advice = quantity.if_not_exact
    for at_least in values_of_j:
        is_late = at_least > values_of_j[0] and not run.deadline.left
        # Independent jobs have closed forms, which are quicker than a sample in their place.
        beats_a_late_sample = case.has_independent_jobs and not quantity.has_fallback
        if is_late and not beats_a_late_sample:
            return

        points = [target.point for target in groups[at_least]]
        usual_query = Query(case, at_least, points, run.runner, among=values_of_j)
        query = quantity.exact_query(problem, usual_query)
        route = exact_route(quantity.solutions, query, run.settings, quantity.name, advice)
        if route is None:
            if at_least > 1 and quantity.grows_harder(case):
                return
            continue
        with advising(advice):
            solution = route.run()

        provenance = Provenance(route.method, route.name)
        deadline = ENDLESS
        if quantity.has_fallback:
            deadline = Deadline.after(max(run.deadline.left, _SECONDS_TO_EVALUATE))
        for target in groups[at_least]:
            if deadline.left:
                for value in quantity.evaluate(problem, solution, target):
                    yield Solved(target, value, provenance)


def sample_by_groups(
    quantity: Quantity[V], problem: Subproblem, targets: Sequence[Target]
) -> Iterator[Solved[V]]:
    """The values at `targets`, from one sample for each group. The groups share the time."""
    groups = quantity.sample_groups(problem, targets)
    budget = None
    for done, group in enumerate(groups):
        if quantity.has_fallback and budget is not None and not budget.deadline.left:
            return
        try:
            with advising(quantity.if_not_sampled):
                route = REGISTRY.require(quantity.samplers, quantity.sample_query(problem, group))
                sampler = route.run()
            clip = quantity.clip(problem, group)
            if budget is None:
                # The default time begins only now, since listing a system can be slow.
                budget = quantity.sampling_budget(problem.run)
            deadline = budget.deadline.share(1 / (len(groups) - done))
            outcomes = replace(budget, deadline=deadline).with_grace().run(sampler, clip)
            if not outcomes:
                raise TooLargeError("not even one trial ended in the time allowed", MORE_TIME)
        except TooLargeError:
            if quantity.has_fallback:
                continue
            raise
        per_target = len(outcomes) // len(group)  # importance has an outcome for each atom
        for index, outcome in enumerate(outcomes):
            target = group[index // per_target]
            provenance = sample_provenance(route, sampler, outcome, budget, problem.run.settings)
            yield Solved(target, quantity.read(problem, outcome, target), provenance)


def sample_provenance(
    route: Route[Any],
    sampler: Sampler[Any],
    outcome: Outcome[Any],
    budget: SamplingBudget,
    settings: Settings,
) -> Provenance:
    """The provenance of a sampler's outcome."""
    return Provenance(
        method=route.method,
        engine=sampler.name,
        trials=outcome.trials,
        successes=outcome.successes,
        open_trials=outcome.open_trials or None,
        seed=budget.seed,
        confidence=budget.confidence,
        precision_reached=outcome.reached,
        warning=outcome.warning,
        remedy=None if outcome.reached else remedy_for(outcome, settings),
        needed_sampling=True,
    )
