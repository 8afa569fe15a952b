"""The sizes of a case, and which methods can reach it."""

import subrel


def test_the_sizes_of_a_mesh():
    info = subrel.network("mesh:3x4").subnetworks(block="2x2").info()
    assert (info.nodes, info.links, info.subnetworks, info.subnetwork_nodes) == (12, 17, 6, 4)
    assert not info.disjoint
    assert info.methods["exact"].startswith("yes")


def test_a_network_without_subnetworks_needs_no_method():
    info = subrel.network("mesh:3x3").subnetworks(pattern="torus:3").info()
    assert info.subnetworks == 0
    assert info.methods == {"exact": "yes: R does not depend on the faults"}


def test_the_papers_methods_do_not_serve_several_disjoint_jobs():
    system = subrel.network("mesh:3x4").subnetworks(block="2x2", disjoint=True, at_least=2)
    methods = system.info().methods
    assert methods["bonferroni"] == methods["independent"] == "no"
