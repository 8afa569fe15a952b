"""Sampling a torus on one thread beside the first release, and two grids that cannot be listed.

Targets: 3 and 15 times the release; the default precision in under 400 MB; a search in seconds.
"""

import subprocess
import tempfile
from pathlib import Path

from common import header, in_child, row

RELEASE = "cf9b76a"


def rate(block, p, source=None):
    """Trials a second, with subrel from the folder `source`."""
    code = (
        f"system = subrel.network('torus:16x16x16').subnetworks(block={block!r})\n"
        f"options = dict(p={p}, method='monte-carlo', trials=10**5, workers=1)\n"
        "result = 1e5 / timed(lambda: system.reliability(**options), 3)[1]"
    )
    return in_child(code, source=source)[0]


header("`torus:16x16x16`", "p", f"{RELEASE}, trials/s", "now, trials/s", "ratio")
with tempfile.TemporaryDirectory() as folder:
    root = Path(__file__).parent.parent
    archive = subprocess.run(
        ["git", "archive", RELEASE, "src"], cwd=root, capture_output=True, check=True
    )
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    for block, p in [("4x4x4", 0.9), ("8x8x4", 0.975)]:
        old, new = rate(block, p, f"{folder}/src"), rate(block, p)
        row(f"`--block {block}`", p, f"{old:,.0f}", f"{new:,.0f}", f"{new / old:.1f}")

header("case", "result", "s", "peak MB")
for name, spec, block, work in [
    (
        "reliability",
        "torus:32x32x32",
        "8x8x8",
        "f'precision reached: {system.reliability(0.985).precision_reached}'",
    ),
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
