"""Each engine's predicted time beside its measured CPU time, to check the cost constants."""

import time
from functools import partial

import numpy as np
from common import header, rise, row

import subrel
from subrel.engines import registry
from subrel.engines.exact import boards, coordinates, subsets
from subrel.engines.query import Query, TailQuery
from subrel.engines.registry import REGISTRY
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.plain import samplers
from subrel.engines.sampling.plain.pivots import Pivots
from subrel.engines.symbolic import sums
from subrel.runtime.runner import Runner


def compare(engine, label, predicted, work):
    """One row. The first of two runs loads the kernels."""
    work()
    start = time.process_time()
    work()
    measured = time.process_time() - start
    row(engine, f"`{label}`", f"{predicted:.2g}", f"{measured:.2g}", f"{measured / predicted:.2f}")


def question_on(spec, **shape):
    """The question at the middle of a curve's rise."""
    system = subrel.network(spec).subnetworks(**shape)
    case, points = system._cases.at_points({"q": rise(system, 3)[1:2]})
    return Query(case, 1, points)


def reaching(question):
    """Those that reach the question."""
    case, points = question.case, question.points
    ((line, xs),) = lines(case, points).items()
    for plan in REGISTRY.routes(registry.DRAWS, question):
        yield samplers.ReliabilityCurve(case, line, [(xs[0], 1)], plan)
    yield from (plan.run() for plan in REGISTRY.routes(registry.LOW_TAIL_SAMPLER, question))
    yield from (
        plan.run()
        for plan in REGISTRY.routes(registry.TAIL_SAMPLER, TailQuery(case, 1, points, seed=1))
    )
    yield Pivots(case, points[0], 1)


header("engine", "case", "predicted, s", "measured, s", "measured over predicted")
for spec, shape in [("nk-star:7,5", {"m": 2}), ("mesh:10x10", {"block": "3x3"})]:
    for sampler in reaching(question_on(spec, **shape)):
        trials = max(int(0.05 / sampler.seconds_per_trial), 32)
        batch = partial(sampler.batch, np.random.default_rng(1), trials)
        compare(sampler.name, spec, trials * sampler.seconds_per_trial, batch)

for spec, m in [("hypercube:16", 3), ("kary-cube:4,10", 3)]:
    question = question_on(spec, m=m)
    plan = REGISTRY.require(registry.DRAWS, question)
    trials = int(0.05 / plan.seconds)
    batch = partial(plan.run().strike_counts, np.random.default_rng(1), trials)
    compare(plan.name, spec, trials * plan.seconds, batch)

for spec in ("arrangement:6,5", "arrangement:8,5"):
    words = question_on(spec).case.structure
    work = partial(boards.signed_unions, words, False, Runner())
    compare("boards", spec, boards.seconds(words, False), work)

words = question_on("kary-cube:12,5").case.structure
work = partial(coordinates.signed_unions, words, False)
compare("coordinates", "kary-cube:12,5", coordinates.seconds(words), work)

system = question_on("mesh:6x7", block="3x3").case.system
compare("subsets", "mesh:6x7", subsets.seconds(system), partial(subsets.sums, system))

for plan in sums.plans(question_on("mesh:20x20", block="3x3").case, 3):
    compare(plan.name, "mesh:20x20", plan.seconds, plan.run)
