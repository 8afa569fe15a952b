"""How long commands take from a cold process, over ``python -c "import numpy"``.

Targets: 3.5 for the help, `info` and `search`, and 8 for an exact value from a cached kernel.
A sweep of 100 small exact cases is set beside one of them, with the target 3.
"""

import os
import subprocess
import sys
import tempfile

from common import header, row, timed

COMMANDS = [
    "--help",
    "info nk-star:7,5",
    "search nk-star:5,3 --faults 214,143",
    "reliability nk-star:7,5 -p 0.9",
]
# A command, its one network, and a hundred
SWEEPS = [
    ("reliability --segment 4 --at-least 2 -p 0.9", "racks:6x8", "racks:2..11x4..13"),
    ("reliability -p 0.9", "nk-star:30,2", "nk-star:5..54,2 arrangement:5..54,2"),
    ("reliability -p 0.9", "hypercube:50", "hypercube:2..101"),
    ("threshold --target 0.9", "nk-star:30,2", "nk-star:5..54,2 arrangement:5..54,2"),
]
DEMO = "reliability nk-star:7,5 -m 2 -p 0.85:0.97:13 --seed 1"


def seconds(*words, **environment):
    """The time of one run of Python with these arguments."""
    options = {"capture_output": True, "check": True, "env": os.environ | environment}
    return timed(lambda: subprocess.run([sys.executable, *words], **options))[1]


header("command", "s", "over importing NumPy")
for line in COMMANDS:
    # The two take turns, so that a change in the machine's load falls on both.
    pairs = [
        (seconds("-m", "subrel", *line.split()), seconds("-c", "import numpy")) for _ in range(9)
    ]
    own, numpy = map(min, zip(*pairs, strict=True))
    row(f"`{line}`", f"{own:.2f}", f"{own / numpy:.1f}")

header("sweep of 100 cases", "s", "over one case")
for line, one, hundred in SWEEPS:
    pairs = [
        [seconds("-m", "subrel", *line.split(), *networks.split()) for networks in (one, hundred)]
        for _ in range(5)
    ]
    single, swept = map(min, zip(*pairs, strict=True))
    row(f"`{line} {hundred}`", f"{swept:.2f}", f"{swept / single:.1f}")

with tempfile.TemporaryDirectory() as cache:
    cold, warm = (seconds("-m", "subrel", *DEMO.split(), NUMBA_CACHE_DIR=cache) for _ in range(2))
print(f"\nThe demo's curve: {cold:.1f} s with an empty kernel cache, and then {warm:.1f} s")
