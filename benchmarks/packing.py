"""Disjoint subnetworks: capacity and mean times, and placements beside two general solvers.

Targets: each question in 10 s; a placement within one of its upper value, in most cases.
"""

import logging
import random
from functools import partial

from common import header, in_child, row, timed

import subrel

SECONDS, TORUS = 5, "torus:8x8x8"
SHAPE = {"block": "4x4x2", "rotate": True}
QUESTIONS = [
    ("mttf", "nk-star:7,5", {"disjoint": True}, {"rate": 1, "at_least": "all"}),
    ("mttf", "kary-cube:5,4", {"disjoint": True}, {"link_rate": 1, "at_least": "all"}),
    ("capacity", "mesh:6x20", {"block": "2x2"}, {"p": 0.9}),
    ("capacity", "torus:16x16", {"block": "4x4"}, {"p": 0.97, "seed": 1}),
    ("capacity", "torus:16x16x16", {"block": "4x4x4", "policy": "first-fit"}, {"p": 0.99}),
    ("capacity", "racks:5000x18", {"segment": 8}, {"p": 0.98, "domain_p": 0.999}),
]


def intact_boxes(faults):
    """For each node that any holds, the intact boxes with it; and the number of those boxes."""
    members = subrel.network(TORUS).subnetworks(**SHAPE).members().values()
    boxes, holders = [nodes for nodes in members if not set(faults) & set(nodes)], {}
    for index, nodes in enumerate(boxes):
        for node in nodes:
            holders.setdefault(node, []).append(index)
    return list(holders.values()), len(boxes)


def highs(holders, count):
    import numpy as np
    from scipy.optimize import LinearConstraint, milp

    rows = np.zeros((len(holders), count))
    for own, boxes in zip(rows, holders, strict=True):
        own[boxes] = 1
    solve = partial(milp, -np.ones(count), integrality=1, bounds=(0, 1))
    found, seconds = timed(
        lambda: solve(constraints=LinearConstraint(rows, 0, 1), options={"time_limit": SECONDS})
    )
    bound = -(found.mip_dual_bound or -count)
    return round(-(found.fun or 0)), int(min(bound, count) + 1e-6), seconds


def cp_sat(holders, count):
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    taken = [model.new_bool_var(f"x{index}") for index in range(count)]
    for boxes in holders:
        model.add_at_most_one(taken[index] for index in boxes)
    model.maximize(sum(taken))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, 8
    status, seconds = timed(lambda: solver.solve(model))
    if status == cp_model.UNKNOWN:
        return 0, count, seconds
    return round(solver.objective_value), int(solver.best_objective_bound + 1e-6), seconds


def flags(options):
    words = (f"{'-' * min(len(k), 2)}{k.replace('_', '-')} {v}" for k, v in options.items())
    return " ".join(words).replace(" True", "")


def questions():
    header("question", "result", "guarantee", "s")
    for name, spec, shape, options in QUESTIONS:
        ask = getattr(subrel.network(spec).subnetworks(**shape), name)
        if spec.startswith("torus"):
            ask(**options, max_time=0.5)  # loads the kernels
        found, seconds = timed(partial(ask, **options))
        if name == "mttf":
            text, found = f"{len(found)} mean times", max(found, key=lambda t: t.upper / t.lower)
        elif found.guarantee == "exact":
            text = f"mean {found.mean.text(6)}"
        else:
            text = f"mean {found.lower.text(6)} to {found.upper.text(6)}"
        row(f"`{name} {spec} {flags(shape | options)}`", text, found.guarantee, f"{seconds:.1f}")


def placements():
    header("faults", *(f"{name}: placed, at most, s" for name in ("subrel", "HiGHS", "CP-SAT")))
    network = subrel.network(TORUS)
    system = network.subnetworks(disjoint=True, **SHAPE)
    system.search(["0-0-0", "3-5-1"], max_time=0.5)
    for count in range(5, 16):
        faults = random.Random(count).sample(list(network.nodes), count)
        found, seconds = timed(partial(system.search, faults, max_time=SECONDS))
        results = [(found.count, found.upper, seconds)]
        for peer in ("highs", "cp_sat"):
            code = f"import packing\nresult = packing.{peer}(*packing.intact_boxes({faults!r}))"
            results.append(in_child(code)[0])
        assert max(own[0] for own in results) <= min(own[1] for own in results), results
        row(count, *(f"{low}, {high}, {seconds:.1f}" for low, high, seconds in results))


if __name__ == "__main__":
    logging.disable()
    questions()
    placements()
