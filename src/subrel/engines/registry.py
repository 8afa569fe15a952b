"""The one table of engines and samplers: what each supplies, by which method, under which rules.

A question asks for a *product*, and gets the plan that is predicted to be fastest. Predictions come
from sizes and never from the clock, so the route is the same on every machine.
"""

from __future__ import annotations

from functools import partial

from flint import arb

from subrel.engines.bounds import best, branching_rounds, classical, decay_rounds, mixture
from subrel.engines.bounds.tightening import Tightener
from subrel.engines.engine import Product, Registry
from subrel.engines.exact import count_engines, derived, job_engines
from subrel.engines.exact.distributions import JobDistribution
from subrel.engines.exact.solution import Importances, Solution
from subrel.engines.query import CapacityQuery, Query, SeriesQuery, TailQuery
from subrel.engines.sampling.intervals import Mean
from subrel.engines.sampling.jobs import offers as jobs
from subrel.engines.sampling.jobs.job_samplers import JobSample
from subrel.engines.sampling.outages import ScaledChance
from subrel.engines.sampling.plain import offers as plain
from subrel.engines.sampling.plain.samplers import Draws
from subrel.engines.sampling.rare import offers as rare
from subrel.engines.sampling.sampler import Sampler
from subrel.engines.symbolic import sums
from subrel.model.case import Case
from subrel.model.polynomial import Polynomial
from subrel.model.rules import BestPartition, Counting, FullestBin, Packing, Quota
from subrel.numeric.interval import Interval

# The rules that an engine may know: every intact subnetwork counts, or jobs must run side by side.
COUNTING = (Counting,)
SIDE_BY_SIDE = (BestPartition, FullestBin, Packing, Quota)
EVERY_RULE = COUNTING + SIDE_BY_SIDE

REGISTRY = Registry()
_add = REGISTRY.add


def _has_domains(case: Case) -> bool:
    return case.domains is not None


# Exact values

DISTRIBUTION = Product[Query, JobDistribution]("the distribution of the number of jobs")
_add(DISTRIBUTION, job_engines.from_structure, "exact", (BestPartition,))
_add(DISTRIBUTION, job_engines.from_tree, "exact", (Counting, Quota))
_add(DISTRIBUTION, job_engines.from_subsets, "exact", EVERY_RULE)
_add(DISTRIBUTION, job_engines.from_frontier, "exact", (Packing,))

VALUE = Product[Query, Solution]("R")
_tail = partial(derived.tail_of_distribution, REGISTRY.planner(DISTRIBUTION))
_add(VALUE, count_engines.closed_form, "exact", COUNTING)
_add(VALUE, count_engines.from_structure, "exact", COUNTING)
_add(VALUE, count_engines.from_list, "exact", COUNTING)
_add(VALUE, count_engines.from_parts, "exact", COUNTING)
_add(VALUE, _tail, "exact", COUNTING, where=_has_domains)  # domains often nest, as racks do
_add(VALUE, _tail, "exact", SIDE_BY_SIDE)

MEAN_TIME = Product[Query, arb]("the mean time to failure")
_add(MEAN_TIME, derived.harmonic_sum, "exact", COUNTING)
_add(MEAN_TIME, partial(derived.integral, REGISTRY.planner(VALUE)), "exact", EVERY_RULE)

IMPORTANCE = Product[Query, Importances]("importances")
_add(IMPORTANCE, partial(derived.by_symmetry, REGISTRY.planner(VALUE)), "exact", EVERY_RULE)
_add(IMPORTANCE, count_engines.slopes, "exact", COUNTING)
_add(IMPORTANCE, job_engines.slopes, "exact", COUNTING, where=_has_domains)
_add(IMPORTANCE, job_engines.slopes, "exact", SIDE_BY_SIDE)

# The sums S_1 to S_J of inclusion-exclusion, and no later ones.
FIRST_SUMS = Product[Query, list[Polynomial]]("the first sums")
_add(FIRST_SUMS, sums.offers, "exact", COUNTING)

# The sums S_1 to S_J, and later ones too if the engine gets them anyway.
SUMS = Product[Query, list[Polynomial]]("the sums of inclusion-exclusion")
_add(SUMS, sums.offers, "exact", COUNTING)
_add(SUMS, count_engines.all_sums, "exact", COUNTING)

# Bounds and approximations

INEQUALITIES = Product[Query, best.Bounds]("bounds")
_add(INEQUALITIES, best.CountingBounds.offers, "bounds", COUNTING)
_add(INEQUALITIES, best.JobBounds.offers, "bounds", SIDE_BY_SIDE)

# All of these run, in this order, and each begins with what those before it have proven.
TIGHTENING = Product[Query, Tightener]("bounds that tighten with time")
_add(TIGHTENING, partial(mixture.plans, REGISTRY.planner(FIRST_SUMS)), "bounds", COUNTING)
_add(TIGHTENING, branching_rounds.plans, "bounds", COUNTING)
_add(TIGHTENING, decay_rounds.plans, "bounds", COUNTING)

TRUNCATIONS = Product[SeriesQuery, classical.Truncations]("Bonferroni's pair")
_add(TRUNCATIONS, partial(classical.bonferroni, REGISTRY.planner(SUMS)), "bonferroni", COUNTING)

APPROXIMATION = Product[Query, classical.Approximation]("an approximation")
_add(APPROXIMATION, classical.independent, "independent", COUNTING)

# Samplers. Their time is that of one trial, so none is quick enough to end the search.

DRAWS = Product[Query, Draws]("plain trials", good_enough=0)
_add(DRAWS, plain.by_lifetimes, "monte-carlo", COUNTING)
_add(DRAWS, plain.by_strikes, "monte-carlo", COUNTING)
_add(DRAWS, plain.by_sliding, "monte-carlo", COUNTING)
_add(DRAWS, plain.by_bit_sets, "monte-carlo", COUNTING)

CURVE_SAMPLER = Product[Query, Sampler[Interval]]("a sample of R", good_enough=0)
_add(CURVE_SAMPLER, partial(plain.curve, REGISTRY.planner(DRAWS)), "monte-carlo", COUNTING)
_add(CURVE_SAMPLER, jobs.curve, "monte-carlo", SIDE_BY_SIDE)

LIFE_SAMPLER = Product[Query, Sampler[Mean]]("a sample of lives", good_enough=0)
_add(LIFE_SAMPLER, partial(plain.mean_lives, REGISTRY.planner(DRAWS)), "monte-carlo", COUNTING)
_add(LIFE_SAMPLER, jobs.mean_lives, "monte-carlo", SIDE_BY_SIDE)

PIVOT_SAMPLER = Product[Query, Sampler[Interval]]("a sample of importances", good_enough=0)
_add(PIVOT_SAMPLER, plain.pivots, "monte-carlo", COUNTING)
_add(PIVOT_SAMPLER, jobs.pivots, "monte-carlo", SIDE_BY_SIDE)

OUTAGE_SAMPLER = Product[Query, Sampler[ScaledChance]]("a sample of outages", good_enough=0)
_add(OUTAGE_SAMPLER, plain.outages, "monte-carlo", COUNTING)
_add(OUTAGE_SAMPLER, jobs.outages, "monte-carlo", SIDE_BY_SIDE)

CAPACITY_SAMPLER = Product[CapacityQuery, Sampler[JobSample]]("a sample of jobs", good_enough=0)
_add(CAPACITY_SAMPLER, jobs.capacities, "monte-carlo", EVERY_RULE)

LOW_TAIL_SAMPLER = Product[Query, Sampler[Interval]]("a sample of a tiny R", good_enough=0)
_add(LOW_TAIL_SAMPLER, rare.by_shielding, "rare-event", COUNTING)

TAIL_SAMPLER = Product[TailQuery, Sampler[Interval]]("a sample of a tail", good_enough=0)
_add(TAIL_SAMPLER, rare.by_splitting, "rare-event", COUNTING)
_add(TAIL_SAMPLER, rare.by_annealing, "rare-event", COUNTING)
