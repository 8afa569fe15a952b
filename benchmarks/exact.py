"""The time and memory of exact polynomials and closed forms, each in a new process."""

from common import header, in_child, row

WARM = "subrel.network('nk-star:5,3').subnetworks().polynomial()\n"

header("polynomial", "threads", "terms", "s", "peak MB")
for spec, shape, workers in [
    ("nk-star:8,6", "", 1),
    ("nk-star:9,7", "", 1),
    ("nk-star:9,7", "", 2),
    ("balanced-hypercube:12", "", 1),
    ("hypercube:30", "", 1),
    ("mesh:7x7", "block='2x2'", 1),
    ("mesh:12x12", "block='2x2'", 1),
]:
    (terms, seconds), peak = in_child(
        f"{WARM}system = subrel.network({spec!r}).subnetworks({shape})\n"
        f"result = timed(lambda: len(system.polynomial(workers={workers}).terms))"
    )
    row(f"`{spec}`", workers, f"{terms:,}", f"{seconds:.2f}", f"{peak:.0f}")

header("closed form of `nk-star`", "types", "s")
for m, order in [(1, 6), (1, 8), (2, 4), (2, 5), (3, 3)]:
    (types, seconds), _ = in_child(
        f"result = timed(lambda: len(subrel.formula('nk-star', {m}, {order}, budget=200).types()))"
    )
    row(f"m = {m}, order {order}", f"{types:,}", f"{seconds:.2f}")
