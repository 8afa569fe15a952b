"""A short case of each benchmark, beside the source of another commit. Target: within 10%.

    python benchmarks/beside_a_commit.py COMMIT [TEXT]

Each case runs in a new process, so start-up counts. The two sources take turns, and the shortest
time of each stands. Only the cases that contain TEXT run.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import ROOT, header, row, source_of, timed

PLAIN = "--method monte-carlo --seed 1 --workers 1 --trials"
CASES = [
    "--help",
    "info nk-star:7,5",
    "search nk-star:5,3 --faults 214,143",
    "reliability nk-star:7,5 -p 0.9",
    "reliability nk-star:6,4 -p 0.5:1:3000",
    f"reliability nk-star:7,5 -m 2 -p 0.85:0.97:25 {PLAIN} 3000000",
    f"reliability nk-star:12,9 -m 2 -q 1.4e-5 {PLAIN} 10000",
    f"reliability torus:16x16x16 --block 4x4x4 -p 0.9 {PLAIN} 300000",
    "reliability nk-star:7,5 -p 0.9999 --method rare-event --seed 1",
    "reliability nk-star:7,4 -m 2 -p 0.5 --method rare-event --seed 1",
    "reliability nk-star:7,4 -m 2 -p 0.8 --method bounds --budget 2",
    "polynomial nk-star:8,6 --workers 1",
    "polynomial mesh:10x10 --block 2x2",
    "formula nk-star --order 6",
    "mttf nk-star:7,5 --disjoint --rate 1 --at-least all",
    "importance mesh:12x12 --block 3x3 -p 0.7 --method monte-carlo --trials 100000 --seed 1",
    "capacity mesh:6x20 --block 2x2 -p 0.9",
    "capacity torus:16x16 --block 4x4 -p 0.97 --seed 1 --trials 1000",
    "capacity racks:5000x18 --segment 8 -p 0.98 --domain-p 0.999",
    "replay racks:500x18 --segment 16 --at-least 495 --history down.csv",
    "report racks:8x18 --segment 16 --out study",
    "info links.txt",
]


def write_inputs(folder):
    rng = np.random.default_rng(1)
    first = rng.integers(100_000, size=500_000)
    second = (first + rng.integers(1, 100_000, size=len(first))) % 100_000
    np.savetxt(folder / "links.txt", np.column_stack([first, second]), "%d")
    starts = rng.uniform(0, 10_000, 100_000)
    ends = starts + rng.exponential(18, len(starts))
    places = rng.integers((500, 18), size=(len(starts), 2))
    table = np.column_stack([places, starts, ends])
    np.savetxt(folder / "down.csv", table, "%d-%d,%.3f,%.3f", header="node,start,end", comments="")


def seconds(case, source, folder):
    environment = os.environ | {"PYTHONPATH": str(source)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    command = [sys.executable, "-m", "subrel", *case.split()]
    options = {"env": environment, "cwd": folder, "capture_output": True, "check": True}
    return timed(lambda: subprocess.run(command, **options))[1]


def main():
    commit = sys.argv[1]
    text = sys.argv[2] if len(sys.argv) > 2 else ""
    header("command", f"{commit}, s", "now, s", "ratio")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_inputs(folder)
        sources = (source_of(commit, folder), ROOT / "src")
        for case in (case for case in CASES if text in case):
            times = [[seconds(case, source, folder) for source in sources]]  # this one compiles
            while len(times) < 4 or sum(map(sum, times[1:])) < 6:
                times.append([seconds(case, source, folder) for source in sources])
            before, now = map(min, zip(*times, strict=True))
            row(f"`{case}`", f"{before:.2f}", f"{now:.2f}", f"{now / before:.2f}")


if __name__ == "__main__":
    main()
