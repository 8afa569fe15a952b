"""Replaying histories of growing length, and writing whole studies.

Targets: a million events in 30 s, with time and memory in proportion; a study in 120 s, and a
manager's of 32 racks in 10 s.
"""

import tempfile
from pathlib import Path

import numpy as np
from common import header, in_child, row

STUDIES = [
    ("pancake:6", {}),
    ("nk-star:7,5", {"m": 2}),
    ("torus:8x8x8", {"block": "4x4x2"}),
    ("racks:8x18", {"segment": 16}),
    (
        "racks:32x18",
        {
            "segment": 16,
            "job_nodes": 448,
            "mtbf": "8mo",
            "mttr": "3d",
            "domain_mtbf": "4y",
            "target": "99.9%",
        },
    ),
]


def write_history(path, faults):
    """Faults on 500 racks of 18, of which about 2% are down at a time."""
    rng = np.random.default_rng(1)
    racks, places = rng.integers(500, size=faults), rng.integers(18, size=faults)
    starts = rng.uniform(0, faults / 10, faults)
    rows = zip(racks, places, starts, starts + rng.exponential(18, faults), strict=True)
    path.write_text("node,start,end\n" + "".join("{}-{},{:.3f},{:.3f}\n".format(*r) for r in rows))


with tempfile.TemporaryDirectory() as folder:
    header("faults replayed", "s", "peak MB")
    for faults in (1000, 10**5, 10**6):
        write_history(path := Path(folder, "down.csv"), faults)
        seconds, peak = in_child(
            "system = subrel.network('racks:500x18').subnetworks(segment=16, at_least=495)\n"
            f"result = timed(lambda: system.replay({str(path)!r}), {1 + (faults < 10**6)})[1]"
        )
        row(f"{faults:,}", f"{seconds:.1f}", f"{peak:.0f}")

    header("study", "parts out of reach", "s")
    for spec, shape in STUDIES:
        (missing, seconds), _ = in_child(
            f"write = lambda: subrel.report({spec!r}, out={folder!r}, **{shape!r})\n"
            "result = timed(lambda: len(write().out_of_reach))"
        )
        row(f"`{spec}`", missing, f"{seconds:.0f}")
