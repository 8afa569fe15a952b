"""What the benchmarks share: timing, the NumPy baseline, and child processes under caps."""

import json
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import subrel

ROOT = Path(__file__).parent.parent
# The cases of Feng and Yang's Table 2 in which subnetworks overlap, as (network, m).
OVERLAPPING = [
    ("nk-star:7,4", 2),
    ("nk-star:8,4", 2),
    ("nk-star:7,5", 2),
    ("nk-star:7,5", 3),
    ("nk-star:7,6", 2),
    ("nk-star:7,6", 3),
]


def timed(work, repeats=1):
    """The result of `work`, and its shortest time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, min(times)


def rise(system, points):
    """Values of q that span a curve's rise: from 30 intact subnetworks on average, down to 0.01."""
    size = system.info().subnetwork_nodes
    means = np.geomspace(min(30, 0.98 * system.count), 0.01, points)
    return -np.expm1(np.log(means / system.count) / size)


def member_indices(spec, **shape):
    """Each subnetwork as a row of node indices."""
    network = subrel.network(spec)
    index = {node: place for place, node in enumerate(network.nodes)}
    members = network.subnetworks(**shape).members()
    return np.array([[index[node] for node in nodes] for nodes in members.values()])


def baseline_rate(spec, p, **shape):
    """Trials a second of the papers' algorithm in batched NumPy, at its best batch size."""
    members = member_indices(spec, **shape)
    rng = np.random.default_rng(0)

    def batch(trials):
        good = rng.random((trials, members.max() + 1), np.float32) < p
        return good[:, members].all(2).any(1).sum()

    sizes = [size for size in (1, 16, 64, 256, 1024, 4096) if size * members.size < 3e8]
    return max(size / timed(lambda size=size: batch(size), 5)[1] for size in sizes)


def in_child(code, seconds=600, gigabytes=None):
    """Run `code`, which sets `result`, in a new process.

    Returns the result and the peak memory in MB, or None if a cap was passed.
    """
    report = (
        "import json, re\n"
        "peak = int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])\n"
        "print(json.dumps([result, peak / 1024]))"
    )

    def cap():
        if gigabytes:
            resource.setrlimit(resource.RLIMIT_AS, (gigabytes * 2**30,) * 2)

    folders = sys.path[:1]
    program = f"import sys; sys.path[:0] = {folders!r}\nfrom common import *\n{code}\n{report}"
    try:
        child = subprocess.run(
            [sys.executable, "-c", program],
            capture_output=True,
            text=True,
            timeout=seconds,
            preexec_fn=cap,
        )
    except subprocess.TimeoutExpired:
        return None
    if child.returncode and not (gigabytes and (child.returncode < 0 or "emory" in child.stderr)):
        raise RuntimeError(child.stderr)
    return None if child.returncode else json.loads(child.stdout.splitlines()[-1])


def source_of(commit, folder):
    """The source of a commit, written into `folder`. Returns the entry for PYTHONPATH."""
    archive = subprocess.check_output(["git", "archive", commit, "src"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return Path(folder) / "src"


def row(*cells):
    """One row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*names):
    """The head of a Markdown table."""
    print()
    row(*names)
    row(*["---"] * len(names))
