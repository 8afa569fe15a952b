"""The search for witnesses, on a system whose two ways are known."""

import cases
import numpy as np

from subrel.engines.sampling.rare.annealing import Tail
from subrel.engines.sampling.rare.witnesses import survey


def test_a_way_is_hidden_only_until_it_is_known(listed):
    """The system fails with its hub, at 1e-7, or with all of its 30 other nodes, at 1e-12."""
    system = listed([{"hub", f"n{i}"} for i in range(30)])
    case, (point,) = cases.at_points(system, "0.6", {"node_p": {"hub": "0.9999999"}})
    tail = Tail(case.system, point, 1, climb=False)
    hub = tail.degrees.argmax()
    rng = np.random.default_rng(1)
    first = survey(tail, rng, 1e-3, [])
    assert (first.witness.tolist(), first.unmet) == ([hub], False)
    assert [way.argmax() for way in first.hidden] == [hub]
    assert survey(tail, rng, 1e-3, first.hidden).hidden == []
