import networkx as nx

import subrel


def test_a_result_knows_its_case_but_not_its_point_or_its_seed():
    system = subrel.network("mesh:3x3").subnetworks(block=(2, 2), rotate=False)
    first, second = system.reliability(rate="1/4", time=[1, 2], method="monte-carlo", seed=1)
    assert first.case == {"network": "mesh:3x3", "block": "2x2", "rate": 0.25} | {
        "method": "monte-carlo"
    }
    assert second.case == first.case
    assert "case" not in first.to_dict()


def test_defaults_make_no_other_case():
    star = subrel.network("star:4")
    spelled_out = star.subnetworks(m="1").reliability(0.5, method="auto", order=None)
    assert spelled_out.case == star.subnetworks().reliability(0.9).case


def test_graphs_and_tables_in_memory_are_told_apart():
    def case(nodes, chance):
        ring = subrel.network(nx.cycle_graph(nodes)).subnetworks(pattern=nx.path_graph(2))
        return ring.reliability(0.9, node_p={0: chance}).case

    assert case(4, 0.5) == case(4, 0.5)
    assert case(4, 0.5) != case(5, 0.5)
    assert case(4, 0.5) != case(4, 0.6)
