"""The gaps of `--method bounds` with the default budget, on all cores.

Targets: 0.02 over a curve of 25 points; at its worst point alone 0.01, and 0.002 for the first and
the fourth case; 0.05 and 0.2 on the tori; and a factor of 10 in the tail. On families that
cannot be listed: 0.002 over the whole curve for the first and 0.01 for the others, within 60 s.
"""

import logging
from functools import partial

from common import OVERLAPPING, header, in_child, rise, row, timed

import subrel


def gap(estimate):
    return estimate.upper - estimate.lower


def bounds(system, **faults):
    return timed(partial(system.reliability, method="bounds", **faults))


logging.disable()
header("case", "widest of 25 points", "s", "at p", "that point alone", "s", "the papers' pair")
for spec, m in OVERLAPPING:
    system = subrel.network(spec).subnetworks(m)
    curve, seconds = bounds(system, q=(qs := rise(system, 25)))
    worst = max(curve, key=gap)
    alone, own_seconds = bounds(system, q=float(worst.q))
    pair = max(map(gap, system.reliability(q=qs, method="bonferroni")))
    cells = f"{gap(worst):.4f}", f"{seconds:.0f}", f"{worst.p:.3f}", f"{gap(alone):.4f}"
    row(f"`{spec} -m {m}`", *cells, f"{own_seconds:.1f}", f"{pair:.0f}")

# Each family runs in a process of its own, since sums are kept. The finer curve then looks between
# the 25 points, and beyond their ends.
CURVES = """
import logging; logging.disable()
system = subrel.network({spec!r}).subnetworks()
qs = rise(system, 25)
curve, seconds = timed(lambda: system.reliability(q=qs, method="bounds"))
finer = system.reliability(q=np.geomspace(qs[0] / 4, qs[-1] * 2, 400), method="bounds")
worst = max(finer, key=lambda each: each.upper - each.lower)
widest = max(each.upper - each.lower for each in curve)
result = widest, seconds, worst.upper - worst.lower, float(worst.q), worst.lower_from
"""
header("case", "widest of 25 points", "s", "widest of 400", "at q", "from")
for spec in ["nk-star:10,9", "nk-star:20,18", "arrangement:14,11"]:
    (widest, seconds, finer, q, source), _ = in_child(CURVES.format(spec=spec))
    row(f"`{spec}`", f"{widest:.5f}", f"{seconds:.0f}", f"{finer:.5f}", f"{q:.2g}", f"`{source}`")

header("case", "p", "proven", "gap", "s")
for spec, block, p in [("torus:16x16", "4x4", 0.75), ("torus:8x8x8", "4x4x2", 0.85)]:
    found, seconds = bounds(subrel.network(spec).subnetworks(block=block), p=p)
    ends = f"R from {found.lower.text(3)} to {found.upper.text(3)}"
    row(f"`{spec} --block {block}`", p, ends, f"{gap(found):.3f}", f"{seconds:.0f}")
found, seconds = bounds(subrel.network("nk-star:7,4").subnetworks(2), p=0.948755)
low, high = found.unreliability_lower, found.unreliability_upper
ends = f"1 - R from {low.text(2)} to {high.text(2)}"
row("`nk-star:7,4 -m 2`", 0.948755, ends, f"a factor of {high / low:.1f}", f"{seconds:.0f}")
