"""Plain sampling on one thread, beside the sampler that release 0.2 (d915eaa) chooses.

Each source answers the same call in a process of its own. The two take turns, and the shortest CPU
time of each stands. It exits with 1 if a ratio misses its target.
"""

import json
import os
import subprocess
import sys
import tempfile

from common import ROOT, header, row, source_of

RELEASE = "d915eaa"
NO_SLOWER = 0.9  # the same sampler may differ by so much between two processes
# network, m, how things fail, the least ratio
CASES = [
    ("hypercube:20", 4, {"q": 1.7e-4}, 15),
    ("hypercube:16", 3, {"q": 1.05e-3}, 12),
    ("kary-cube:4,10", 3, {"q": 5.6e-4}, 5),
    ("hypercube:20", 4, {"fault_count": 178}, NO_SLOWER),
    ("hypercube:16", 3, {"q": 7e-4, "link_p": 0.99995}, NO_SLOWER),
    ("hypercube:16", 3, {"q": 5e-4, "at_least": 50}, NO_SLOWER),
    ("hypercube:60", 2, {"q": 3e-17}, NO_SLOWER),
    ("hypercube:12", 6, {"q": 0.15}, NO_SLOWER),
    ("hypercube:10", 2, {"q": 0.02}, NO_SLOWER),
    ("kary-cube:3,12", 3, {"q": 4.5e-4}, NO_SLOWER),
    ("kary-cube:8,6", 2, {"q": 1.8e-3}, NO_SLOWER),
    ("balanced-hypercube:8", 2, {"q": 1.5e-3}, NO_SLOWER),
    ("star:9", 2, {"q": 1.6e-3}, NO_SLOWER),
]
# It prints the engine and the trials a second, for each case that it is sent.
CHILD = """
import json, sys, time
import subrel

for line in sys.stdin:
    spec, m, faults = json.loads(line)
    system = subrel.network(spec).subnetworks(m)
    trials = 64
    for _ in range(3):  # the first two runs load the kernels, and aim at half a second
        start = time.process_time()
        estimate = system.reliability(**faults, method="monte-carlo", trials=trials, workers=1)
        rate = trials / (time.process_time() - start)
        trials = max(int(rate / 2), 64)
    print(json.dumps([estimate.engine, rate]), flush=True)
"""


def start(source):
    environment = os.environ | {"PYTHONPATH": str(source)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", CHILD], env=environment, **pipes)


def measure(child, case):
    print(json.dumps(case), file=child.stdin, flush=True)
    return json.loads(child.stdout.readline())


def main():
    header("case", "0.2", "trials/s", "now", "trials/s", "ratio", "target")
    missed = False
    with (
        tempfile.TemporaryDirectory() as folder,
        start(source_of(RELEASE, folder)) as release,
        start(ROOT / "src") as present,
    ):
        for spec, m, faults, target in CASES:
            turns = [
                [measure(child, [spec, m, faults]) for child in (release, present)]
                for _ in range(3)
            ]
            (engine_before, before), (engine, now) = map(max, zip(*turns, strict=True))
            flags = " ".join(
                f"{'-' if len(name) == 1 else '--'}{name.replace('_', '-')} {value}"
                for name, value in faults.items()
            )
            figures = [engine_before, f"{before:,.0f}", engine, f"{now:,.0f}"]
            shown_target = "" if target == NO_SLOWER else target
            row(f"`{spec} -m {m} {flags}`", *figures, f"{now / before:.1f}", shown_target)
            missed |= now / before < target
    sys.exit(missed)


if __name__ == "__main__":
    main()
