"""The sampler, giving a curve of 25 points, beside the NumPy baseline, giving one point.

Targets: 100 times the baseline on one thread, 1.7 times more on two, under 500 MB at 10^8 trials.
The last case is too large for the baseline, and has no target.
"""

from functools import partial

from common import OVERLAPPING, baseline_rate, header, in_child, rise, row, timed

import subrel

header(
    "case", "baseline, trials/s", "one thread, trials/s", "over baseline", "two threads over one"
)
for spec, m in OVERLAPPING:
    system = subrel.network(spec).subnetworks(m)
    qs = rise(system, 25)
    run_baseline = partial(baseline_rate, spec, 1 - qs[12], m=m)
    baseline = run_baseline()
    trials = int(60 * baseline)
    run = partial(system.reliability, q=qs, method="monte-carlo", trials=trials, seed=1)
    # All three take turns, so that a change in the machine's load falls on each.
    times = []
    for _ in range(5):
        times.append([timed(partial(run, workers=n))[1] for n in (1, 2)])
        baseline = max(baseline, run_baseline())
    one, two = map(min, zip(*times, strict=True))
    rate = trials / one
    row(
        f"`{spec} -m {m}`",
        f"{baseline:,.0f}",
        f"{rate:,.0f}",
        f"{rate / baseline:.0f}",
        f"{one / two:.2f}",
    )

seconds, peak = in_child(
    "system = subrel.network('nk-star:7,5').subnetworks(2)\n"
    "options = dict(q=rise(system, 25), method='monte-carlo', trials=10**8)\n"
    "result = timed(lambda: system.reliability(**options))[1]"
)
print(f"\n10^8 trials of nk-star:7,5 -m 2: {seconds:.0f} s, {peak:.0f} MB at the peak")

system = subrel.network("nk-star:12,9").subnetworks(3)
trials = 2000
run = partial(system.reliability, q=rise(system, 25), method="monte-carlo", trials=trials, seed=1)
curve, seconds = timed(partial(run, workers=1), 3)
print(f"nk-star:12,9 -m 3 by {curve[0].engine}: {trials / seconds:,.0f} trials/s on one thread")
