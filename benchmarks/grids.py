"""Sampling a torus on one thread beside the NumPy baseline, and three grids that cannot be listed.

Targets: the default precision in under 400 MB; a search in seconds.
"""

from functools import partial

from common import baseline_rate, header, in_child, row, timed

import subrel

TORUS = "torus:16x16x16"
TRIALS = 10**5
TO_PRECISION = "f'precision reached: {system.reliability(0.985).precision_reached}'"

header(f"`{TORUS}`", "p", "baseline, trials/s", "one thread, trials/s", "over baseline")
for block, p in [("4x4x4", 0.9), ("8x8x4", 0.975)]:
    system = subrel.network(TORUS).subnetworks(block=block)
    sample = partial(system.reliability, p, method="monte-carlo", trials=TRIALS, workers=1)
    rate = TRIALS / timed(sample, 3)[1]
    baseline = baseline_rate(TORUS, p, block=block)
    row(f"`--block {block}`", p, f"{baseline:,.0f}", f"{rate:,.0f}", f"{rate / baseline:.0f}")

header("case", "result", "s", "peak MB")
for name, spec, block, work in [
    ("reliability", "torus:32x32x32", "8x8x8", TO_PRECISION),
    ("reliability", "torus:30x32x34", "8x8x8", TO_PRECISION),
    (
        "search",
        "torus:100x100x100",
        "10x10x10",
        "f'{len(system.search([\"1-2-3\"]).subnetworks):,} named'",
    ),
]:
    (result, seconds), peak = in_child(
        f"system = subrel.network({spec!r}).subnetworks(block={block!r})\n"
        f"result = timed(lambda: {work}, 2)"
    )
    row(f"`{name} {spec} --block {block}`", result, f"{seconds:.1f}", f"{peak:.0f}")
