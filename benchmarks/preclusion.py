"""Preclusion numbers of families, beside the optima in Colbourn's tables of covering arrays.

Targets: in the default time each interval holds the optimum, and lies within the one to reach.
With a number of seconds as its argument, the script gives each case that time instead.
"""

import logging
import sys
import time

from common import header, row

import subrel

# (network, m, the optimum, the interval to reach)
CASES = [
    ("hypercube:11", 2, 7, (7, 7)),
    ("hypercube:20", 2, 8, (8, 8)),
    ("hypercube:12", 3, 15, (14, 15)),
    ("hypercube:20", 3, 18, (16, 21)),
    ("hypercube:12", 4, 24, (24, 24)),
    ("hypercube:8", 6, 85, (84, 85)),
    ("kary-cube:3,9", 2, 13, (11, 13)),
    ("kary-cube:3,6", 3, 33, (33, 33)),
    ("kary-cube:5,6", 2, 25, (25, 25)),
    ("kary-cube:7,8", 2, 49, (49, 49)),
    ("star:7", 2, 42, (42, 42)),
    ("star:8", 2, 56, (56, 56)),
]


def main(max_time):
    subrel.network("hypercube:6").subnetworks(3).preclusion(links=True, max_time=1)  # loads kernels
    header("case", "optimum", "result", "lower end from", "upper end from", "s")
    missed = []
    for spec, m, optimum, (least_lower, most_upper) in CASES:
        system = subrel.network(spec).subnetworks(m)
        start = time.perf_counter()
        result = system.preclusion(max_time=max_time)
        seconds = time.perf_counter() - start
        assert system.search(result.faults).count == 0
        if not least_lower <= result.lower <= optimum <= result.upper <= most_upper:
            missed.append(f"{spec} -m {m}")
        interval = f"{result.lower} to {result.upper}"
        if result.guarantee == "exact":
            interval = f"{result.upper}, exact"
        sources = (result.lower_from, result.upper_from)
        row(f"`{spec} -m {m}`", optimum, interval, *sources, f"{seconds:.2f}")
    if missed:
        sys.exit(f"missed: {', '.join(missed)}")


if __name__ == "__main__":
    logging.disable()
    main(float(sys.argv[1]) if sys.argv[1:] else None)
