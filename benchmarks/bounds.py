"""The widest gap of `--method bounds` over 200 points, beside that of the papers' pair.

Targets: 0.10 on the cases of Feng and Yang's Table 2, and 0.06 on nk-star:10,9 with m = 1.
"""

from common import TABLE_2, header, rise, row, timed

import subrel

header("case", "widest gap", "of the papers' pair", "s")
for spec, m in [*TABLE_2, ("nk-star:10,9", 1)]:
    system = subrel.network(spec).subnetworks(m)
    qs = rise(system, 200)
    best, seconds = timed(lambda s=system, q=qs: s.reliability(q=q, method="bounds"))
    pair = system.reliability(q=qs, method="bonferroni", order=4 if m == 1 else 2)
    gaps = (f"{max(e.upper - e.lower for e in found):.3f}" for found in (best, pair))
    row(f"`{spec} -m {m}`", *gaps, f"{seconds:.1f}")
