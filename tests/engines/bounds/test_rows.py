import math

import cases
import oracle
import pytest

import subrel
from subrel.engines.bounds import rows
from subrel.numeric.balls import ball


def test_the_pieces_give_the_exact_value_of_the_first_groups():
    """In a 4-cube with m = 2, the first three groups fix position 0 and one other."""
    case, _ = cases.at_points(subrel.network("hypercube:4").subnetworks(2), "0.8", {})
    exact = []
    for piece in rows.row_structures(case.structure):
        assert piece.nodes == 8
        works = oracle.reliability(oracle.sets_of("hypercube:3")[: 2 * piece.positions], "0.8")
        exact.append((ball(works), ball(1 - works)))
    logarithms = rows.log_unreliabilities(case.structure, exact)
    squares = oracle.sets_of("hypercube:4", 2)
    expected = [math.log(1 - oracle.reliability(squares[: 4 * n], "0.8")) for n in (1, 2, 3)]
    assert list(map(float, logarithms)) == pytest.approx([0, *expected])
    # The six groups form runs of three, two and one.
    assert float(rows.harris_on_parts(case.structure, logarithms)) == pytest.approx(sum(expected))
