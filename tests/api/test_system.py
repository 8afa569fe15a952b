import pickle

import networkx as nx
import pytest

import subrel


@pytest.mark.parametrize(
    ("source", "shape"),
    [
        ("nk-star:4,3", {"at_least": 2, "disjoint": True}),
        ("hypercube:3", {"copies": "all"}),
        ("star:4", {"positions": "2"}),
        ("torus:3x4", {"block": "2x2", "at_least": 2, "disjoint": True}),
        ("racks:2x4", {"segment": 2, "job_nodes": 4}),
        (nx.cycle_graph(5), {"pattern": nx.path_graph(3)}),
    ],
)
def test_a_used_system_is_pickled_without_what_it_has_worked_out(source, shape):
    def answers(system):
        return system.reliability(0.9), system.mttf(1), system.search(), system.info()

    system = subrel.network(source).subnetworks(**shape)
    before = answers(system)
    stored = pickle.dumps(system)
    assert b"subrel.engines" not in stored
    assert b"subrel.model.case" not in stored
    assert answers(pickle.loads(stored)) == before
