"""One exact value by subrel, by the model counter Ganak, and by the decision diagrams of CUDD.

The peers read subrel's DIMACS export, and run under caps on time and memory. Loading is timed for
none of the three. Target: 1,000 times the faster peer on the last two cases.
"""

import argparse
import math
from fractions import Fraction

from common import header, in_child, row, timed

import subrel

CASES = [("arrangement:5,3", 0.85), ("arrangement:5,4", 0.85), ("nk-star:6,5", 0.966)]


def read_dimacs(text):
    """The weights by literal, and the clauses."""
    rows = [line.split() for line in text.splitlines()]
    weights = {int(r[3]): float(Fraction(r[4])) for r in rows if r[:3] == ["c", "p", "weight"]}
    return weights, [[int(x) for x in r[:-1]] for r in rows if r[0] not in ("c", "p")]


def ganak(weights, clauses):
    from pyganak import WeightedCounter

    counter = WeightedCounter()
    counter.new_vars(len(weights) // 2)
    counter.add_clauses(clauses)
    for literal, weight in weights.items():
        counter.set_lit_weight(literal, weight)
    return timed(counter.count)


def cudd(weights, clauses):
    """Only the building is timed: the weighted count below is Python's work, not CUDD's."""
    from dd.cudd import BDD

    diagrams = BDD()
    diagrams.configure(reordering=False)  # reordering makes these cases far slower
    diagrams.declare(*(f"x{v}" for v in range(1, len(weights) // 2 + 1)))

    def build():
        root = diagrams.true
        for clause in clauses:
            root &= ~diagrams.cube([f"x{-literal}" for literal in clause])
        return root

    root, seconds = timed(build)
    known = {}

    def count(node):
        if node.negated:
            return 1 - count(~node)
        if node.var is not None and int(node) not in known:
            v = int(node.var[1:])
            known[int(node)] = weights[v] * count(node.high) + weights[-v] * count(node.low)
        return known.get(int(node), 1.0)

    return count(root), seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=200, help="the cap for each peer")
    parser.add_argument("--gigabytes", type=int, default=12)
    caps = parser.parse_args()
    header("case", "subrel, ms", "Ganak, s", "CUDD, s", "faster peer over subrel")
    for spec, p in CASES:
        value, own = timed(lambda s=spec, p=p: subrel.network(s).subnetworks().reliability(p), 100)
        times, cells = [], []
        for peer in ("ganak", "cudd"):
            code = (
                f"import peers\ntext = subrel.network({spec!r}).subnetworks().export(p={p})\n"
                f"result = peers.{peer}(*peers.read_dimacs(text))"
            )
            found, spent = timed(lambda c=code: in_child(c, caps.seconds, caps.gigabytes))
            if found and spent < 10:  # as for subrel, the best of several runs counts
                found = min([found, *(in_child(code) for _ in range(4))], key=lambda run: run[0][1])
            if found is None:
                cells.append(f"hit a cap after {spent:.0f}")
            else:
                (count, spent), _ = found
                assert math.isclose(count, value.unreliability, rel_tol=1e-9), (peer, count)
                cells.append(f"{spent:.3g}")
            times.append((spent, found is None))
        best, capped = min(times)
        row(f"`{spec}`", f"{own * 1e3:.2f}", *cells, f"{'over ' * capped}{best / own:,.0f}")
    print("\nEvery peer that finished agrees with subrel to nine digits.")


if __name__ == "__main__":
    main()
