"""Each sampler beside the baseline, growth with size, and both tails against exact values."""

import math

import numpy as np
from common import baseline_rate, header, in_child, rise, row, timed

import subrel
from subrel.engines import registry
from subrel.engines.query import Query
from subrel.engines.registry import REGISTRY
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.plain import samplers


def rate(system, name):
    """Trials a second of one sampler on one thread, or None where it does not apply."""
    case, points = system._cases.at_points({"q": rise(system, 25)})
    ((line, xs),) = lines(case, points).items()
    plans = REGISTRY.routes(registry.DRAWS, Query(case, 1, points))
    plan = next(plan for plan in plans if plan.name == name)
    if math.isinf(plan.seconds):
        return None
    sampler = samplers.ReliabilityCurve(case, line, [(x, 1) for x in xs.values()], plan)
    trials = sampler.batch_size(None)
    return trials / timed(lambda: sampler.batch(np.random.default_rng(1), trials), 9)[1]


header("case", "nodes", "baseline, trials/s", "lifetimes over it", "strikes over it")
for spec, m in [
    ("nk-star:7,6", 1),
    ("nk-star:8,7", 1),
    ("nk-star:9,8", 1),
    ("nk-star:8,7", 2),
]:
    network = subrel.network(spec)
    system = network.subnetworks(m)
    baseline = baseline_rate(spec, 1 - rise(system, 3)[1], m=m)
    ratios = (rate(system, name) for name in ("lifetimes", "strikes"))
    shown = (f"{value / baseline:,.0f}" if value else "too large" for value in ratios)
    row(f"`{spec} -m {m}`", f"{network.node_count:,}", f"{baseline:,.0f}", *shown)

header("case", "nodes", "10^5 trials on one thread, s", "peak MB")
GROWING = [
    ("nk-star:10,9", 1),
    ("nk-star:11,10", 1),
    ("nk-star:20,18", 1),
    ("nk-star:11,8", 2),
    ("nk-star:12,9", 2),
]
for spec, m in GROWING:
    seconds, peak = in_child(
        f"system = subrel.network({spec!r}).subnetworks({m})\n"
        "options = dict(q=rise(system, 25), method='monte-carlo', trials=10**5, workers=1)\n"
        "result = timed(lambda: system.reliability(**options), 2)[1]"
    )
    row(
        f"`{spec} -m {m}`",
        f"{subrel.network(spec).node_count:.1e}",
        f"{seconds:.2f}",
        f"{peak:.0f}",
    )


def q_for(system, field, target):
    """The q at which the exact R, or 1 - R, is about `target`."""
    low, high = -25.0, 3.0
    for _ in range(30):
        middle = (low + high) / 2
        value = getattr(system.reliability(q=-math.expm1(-math.exp(middle))), field)
        low, high = (
            (middle, high) if (value < target) == (field == "unreliability") else (low, middle)
        )
    return -math.expm1(-math.exp(low))


header("case", "tail", "values", "widest relative half-width", "covered", "s")
TAILS = [
    ("nk-star:7,5", {}),
    ("arrangement:6,4", {}),
    ("balanced-hypercube:5", {}),
    ("godan:7", {}),
    ("kary-cube:4,5", {}),
    ("mesh:10x10", {"block": "3x3"}),
]
subrel.network("nk-star:5,3").subnetworks().reliability([0.2, 0.999], method="rare-event")
for spec, shape in TAILS:
    system = subrel.network(spec).subnetworks(**shape)
    system.polynomial()
    for field, ends in (("reliability", ""), ("unreliability", "unreliability_")):
        qs = [q_for(system, field, 10.0**-power) for power in (6, 9, 12, 15)]
        found, seconds = timed(
            lambda s=system, q=qs: s.reliability(q=q, method="rare-event", seed=1)
        )
        spans = [(getattr(e, ends + "lower"), getattr(e, ends + "upper")) for e in found]
        truths = [getattr(e, field) for e in system.reliability(q=qs)]
        widest = max((b - a) / 2 / x for (a, b), x in zip(spans, truths, strict=True))
        covered = sum(a <= x <= b for (a, b), x in zip(spans, truths, strict=True))
        row(
            f"`{spec}`",
            "1 - R" if ends else "R",
            "1e-6 to 1e-15",
            f"{widest:.1%}",
            f"{covered} of 4",
            f"{seconds:.1f}",
        )
