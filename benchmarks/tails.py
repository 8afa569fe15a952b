"""A tiny 1 - R on shapes that mislead a sampler, by default and by `--method bounds --rtol 0.02`.

Targets: every interval holds the truth; by default the value is within 10% of it, and the proven
ends are within 5% of each other. The mesh has no known value, and its ends are to be within a
factor of 100. Where there is no closed form, the proven pair stands for the truth.
"""

import itertools
import logging
import math
import random
import sys
import tempfile
from functools import partial
from pathlib import Path

from common import header, row, timed

import subrel


def listed(sets):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sets.txt"
        path.write_text("".join(" ".join(members) + "\n" for members in sets))
        return subrel.network(f"sets:{path}").subnetworks()


def bank(name, size):
    return [f"{name}{index}" for index in range(size)]


def banks_of_like_weight(sizes, loss):
    """Banks that are each lost with about the chance `loss`, and their nodes' reliabilities."""
    banks = [bank(name, size) for name, size in zip("abcdefgh", sizes, strict=False)]
    works = {node: round(1 - loss ** (1 / len(nodes)), 4) for nodes in banks for node in nodes}
    return banks, works


def series():
    banks, works = banks_of_like_weight((4, 5, 6, 7), 1e-10)
    losses = [(1 - works[nodes[0]]) ** len(nodes) for nodes in banks]
    truth = -math.expm1(sum(math.log1p(-loss) for loss in losses))
    return listed(itertools.product(*banks)), {"node_p": works}, truth


def thinned_banks():
    banks, works = banks_of_like_weight((5, 5, 6, 6, 6, 7, 11, 14), 5e-13)
    draw = random.Random(1).choice
    sets = {tuple(map(draw, banks)) for _ in range(600)}
    return listed(sorted(sets)), {"node_p": works}, None


def workers_and_controllers():
    """The workers rule the first two points, and the controllers the last."""
    workers = bank("w", 60)
    system = listed(itertools.product(workers, bank("c", 8)))
    faults = {"q": [1e-4, 1e-3, 1e-2], "node_p": dict.fromkeys(workers, 0.54)}
    return system, faults, 0.46**60 + 1e-16


def pairs_and_controllers():
    workers = bank("w", 80)
    pairs = random.Random(1).sample(list(itertools.combinations(workers, 2)), 160)
    system = listed((*pair, controller) for pair in pairs for controller in bank("c", 6))
    works = {worker: 0.75 for pair in pairs for worker in pair}
    return system, {"q": [1e-6, 1e-5, 1e-3], "node_p": works}, None


def cube():
    return subrel.network("hypercube:6").subnetworks(2), {"p": "0.9999"}, None


def flaky_mesh():
    flaky = {f"{line}-{7 * line % 16}": 0.5 for line in range(16)}
    system = subrel.network("mesh:16x16").subnetworks(block="3x3")
    return system, {"p": "0.9999", "node_p": flaky}, None


CASES = {
    "banks of 4 to 7 in series": series,
    "600 random sets over eight banks": thinned_banks,
    "one of 60 workers and one of 8 controllers": workers_and_controllers,
    "one of 160 pairs and one of 6 controllers": pairs_and_controllers,
    "`hypercube:6 -m 2`": cube,
    "`mesh:16x16 --block 3x3` with 16 flaky nodes": flaky_mesh,
}


def last_point(system, faults, **options):
    results, seconds = timed(partial(system.reliability, **faults, **options))
    return (results if isinstance(results, subrel.Estimate) else results[-1]), seconds


def ends(estimate):
    return f"{estimate.unreliability_lower.text(3)} to {estimate.unreliability_upper.text(3)}"


def spread(estimate):
    return estimate.unreliability_upper.log10 - estimate.unreliability_lower.log10


def meets_targets(default, proven, truth):
    least, most = proven.unreliability_lower, proven.unreliability_upper
    overlaps = default.unreliability_lower <= most and least <= default.unreliability_upper
    if spread(proven) > math.log10(1.05):
        return overlaps and spread(default) <= 2
    if truth is not None and not least * (1 - 1e-9) <= truth <= most * (1 + 1e-9):
        return False
    return overlaps and 0.9 * most <= default.unreliability <= 1.1 * least


def main():
    logging.disable()
    header("system", "1 - R by default", "guarantee", "s", "proven", "s")
    missed = []
    for name, build in CASES.items():
        system, faults, truth = build()
        default, seconds = last_point(system, faults, seed=1)
        if "q" in faults:
            faults = faults | {"q": faults["q"][-1]}
        proven, proof_seconds = last_point(system, faults, method="bounds", rtol=0.02)
        cells = ends(default), default.guarantee, f"{seconds:.1f}"
        row(name, *cells, ends(proven), f"{proof_seconds:.1f}")
        is_proven = spread(proven) <= math.log10(1.05) or build is flaky_mesh
        if not (is_proven and meets_targets(default, proven, truth)):
            missed.append(name)
    if missed:
        sys.exit(f"targets missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
