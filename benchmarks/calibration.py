"""How often 95% intervals cover the exact value, for each sampler and for the stopping rule.

It exits with 1 if a case covers less often than sampling error can explain. `tail_calibration`
does the same for a tiny 1 - R on generated systems.
"""

import argparse
import logging
import sys

from common import header, row
from scipy.stats import binom
from tail_calibration import without_branching

import subrel

PLAIN, RARE = {"method": "monte-carlo"}, {"method": "rare-event"}
MESH = ("mesh:6x6", {"block": "2x2"})
# name: network and shape, how things fail, how to sample, the engine that must run
CASES = {
    "lifetimes": (("nk-star:5,4", {}), {"p": 0.88}, {**PLAIN, "trials": 4000}, "lifetimes"),
    "lifetimes, unequal atoms": (
        MESH,
        {"p": 0.5, "link_p": 0.9},
        {**PLAIN, "trials": 4000},
        "lifetimes",
    ),
    "strikes": (("nk-star:9,7", {}), {"q": 2.3e-4}, {**PLAIN, "trials": 4000}, "strikes"),
    "bit sets": (("hypercube:22", {}), {"q": 2e-6}, {**PLAIN, "trials": 4000}, "bit-sets"),
    "strikes, checksum": (
        ("balanced-hypercube:10", {}),
        {"q": 1.5e-5},
        {**PLAIN, "trials": 4000},
        "strikes",
    ),
    "strikes, fault count": (
        ("nk-star:5,4", {}),
        {"fault_count": 14},
        {**PLAIN, "trials": 4000},
        "strikes",
    ),
    "sliding minima": (MESH, {"fault_count": 17}, {**PLAIN, "trials": 4000}, "sliding-minima"),
    "Karp-Luby": (MESH, {"p": 0.2}, {**RARE, "trials": 4000}, "karp-luby"),
    "splitting, 1 - R = 4e-16": (
        ("nk-star:7,5", {}),
        {"p": 0.9999},
        {**RARE, "trials": 4096},
        "splitting",
    ),
    "splitting, mesh": (MESH, {"q": 0.01}, {**RARE, "trials": 4096}, "splitting"),
    "splitting, at least 4": (
        ("nk-star:6,4", {}),
        {"q": 1e-4, "at_least": 4},
        {**RARE, "trials": 2048},
        "splitting",
    ),
    "splitting, populations of 16": (
        ("mesh:10x10", {"block": "3x3"}),
        {"q": 0.02},
        {**RARE, "trials": 512},
        "splitting",
    ),
    "splitting, climbing": (
        ("nk-star:6,4", {}),
        {"p": 0.9, "at_least": 3},
        {**RARE, "trials": 8192},
        "splitting",
    ),
    "stopping at --atol": (("nk-star:5,4", {}), {"p": 0.88}, {**PLAIN, "atol": 0.001}, "lifetimes"),
    "stopping at --rtol": (("nk-star:5,4", {}), {"p": 0.985}, {**PLAIN, "rtol": 0.1}, "lifetimes"),
    "stopping, splitting": (
        ("nk-star:6,4", {}),
        {"p": 0.9999},
        {**RARE, "rtol": 0.03},
        "splitting",
    ),
    "mean time": (("nk-star:5,4", {}), None, {**PLAIN, "trials": 4000}, None),
}


@without_branching()  # its proven bounds would cover in the samplers' place
def covered(name, seeds):
    """How many of the seeds give an interval that holds the exact value."""
    (spec, shape), faults, sampling, engine = CASES[name]
    system = subrel.network(spec).subnetworks(**shape)
    if faults is None:
        true = system.mttf(1, method="exact").mttf
        return sum(
            t.lower <= true <= t.upper for t in (system.mttf(1, seed=s, **sampling) for s in seeds)
        )
    true, hits, annealed = system.reliability(method="exact", **faults), 0, 0
    for seed in seeds:
        found = system.reliability(seed=seed, **faults, **sampling)
        # About one run of splitting in 40 is not trusted, and annealing then takes its place.
        annealed += (handed := (engine, found.engine) == ("splitting", "annealing"))
        assert found.engine == engine or (handed and annealed <= 1 + len(seeds) // 20), found.engine
        if true.reliability < 0.5:
            hits += found.lower <= true.reliability <= found.upper
        else:
            hits += found.unreliability_lower <= true.unreliability <= found.unreliability_upper
    return hits


def fewest(seeds):
    """The count below which a true rate of 95% falls less than once in a thousand runs."""
    return int(binom.ppf(0.001, seeds, 0.95))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=400)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    arguments = parser.parse_args()
    logging.getLogger("subrel").setLevel(logging.ERROR)
    header("case", f"covered, of {arguments.seeds}", "rate")
    counts = []
    for name in arguments.cases:
        counts.append(covered(name, range(arguments.seeds)))
        row(name, counts[-1], f"{counts[-1] / arguments.seeds:.1%}")
    sys.exit(min(counts) < fewest(arguments.seeds))


if __name__ == "__main__":
    main()
