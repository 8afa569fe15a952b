"""The steps of the driver, with a quantity whose values name the step that gave them."""

import cases
import pytest

import subrel
from subrel.engines import registry
from subrel.engines.query import Target
from subrel.questions import driver
from subrel.questions.driver import Quantity, Solved
from subrel.questions.settings import Run, Settings
from subrel.results.provenance import Provenance
from subrel.runtime.deadline import ENDLESS
from subrel.runtime.runner import Runner


class StepName(Quantity):
    """J = 1 is certain, J = 2 may be exact, J = 3 has narrow bounds, and a larger J wide ones."""

    name = "the step"
    solutions = registry.VALUE
    samplers = registry.CURVE_SAMPLER

    def certain(self, problem, target):
        return Solved(target, "certain", Provenance("exact")) if target.at_least == 1 else None

    def may_be_exact(self, problem, target):
        return target.at_least == 2

    def evaluate(self, problem, solution, target):
        return ["exact"]

    def prove(self, problem, targets):
        for target in targets:
            is_narrow = target.at_least == 3
            yield Solved(target, "bounds", Provenance("bounds", precision_reached=is_narrow))

    def sample(self, problem, targets, proven):
        return [Solved(target, "sample", Provenance("monte-carlo")) for target in targets]

    def read(self, problem, outcome, target):
        raise AssertionError("no sampler runs")


def steps(system, values_of_j, faults, **options):
    case, (point,) = cases.at_points(system, "0.9", faults)
    run = Run(Settings(**options), Runner(), 0, ENDLESS)
    answers = driver.solve(StepName(), case, [Target(point, j) for j in values_of_j], run)
    return sorted((solved.target.at_least, solved.value) for solved in answers)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["certain", "exact", "bounds", "sample"]),
        ({"method": "monte-carlo"}, ["certain", "sample", "bounds", "sample"]),
        ({"method": "bounds"}, ["certain", "bounds", "bounds", "bounds"]),
    ],
)
def test_each_target_is_answered_once_by_the_first_step_that_can(options, expected):
    system = subrel.network("mesh:6").subnetworks(block="1")
    assert steps(system, [4, 1, 2, 3, 2], {}, **options) == list(enumerate(expected, 1))


def test_jobs_that_surely_fit_are_taken_off_j_and_put_back(listed):
    system = listed([{name} for name in "abcdef"])
    two_perfect = {"node_p": {"a": 1, "b": 1}}
    assert steps(system, [3, 4, 5], two_perfect) == [(3, "certain"), (4, "exact"), (5, "bounds")]
