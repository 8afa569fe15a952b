import numpy as np
import oracle
import pytest

import subrel

SIGNED = {
    "+1-2+3": ["1-23", "1,-2,3", "(1, −2, 3)", "1 -2 +3", [(1, -2, 3)], np.array([[1, -2, 3]])],
    "-1+2+3": ["-123", "-1,2,3", "-1 2 3", [(-1, 2, 3)], "'-1+2+3"],
    "-1-2-3": ["-1,-2,-3", [(-1, -2, -3)]],
    "+1+2+3": ["123", [(1, 2, 3)], [123]],
}


@pytest.mark.parametrize("node", SIGNED)
def test_faults_with_signs(node):
    system = subrel.network("burnt-pancake:3").subnetworks(2)
    names = set(system.members())
    for faults in node, *SIGNED[node]:
        assert names - set(system.search(faults).subnetworks) == {f"X{node[2:]}"}, faults


def test_signs_that_are_unclear_or_wrong_are_refused():
    system = subrel.network("burnt-pancake:3").subnetworks()
    for text in "1-2-3", "+1-1+2", "+1+2", "+1+2+4", "1--23", "+0+1+2", "+1+2+3-":
        with pytest.raises(subrel.InputError, match="not a"):
            system.search([text])


def test_signed_links_and_exports_as_faults(cli, write):
    network = subrel.network("burnt-pancake:3")
    for text in "+1+2+3---1+2+3", "123---123", "-1+2+3--+1+2+3", "+1+2+3 -1+2+3":
        intact = cli("search burnt-pancake:3 --format json --link-faults", text).json
        assert (intact["count"], "XX+3" in intact["subnetworks"]) == (5, False)
    for kind in "csv", "edgelist":
        path = write(network.export(to=kind))
        assert network.subnetworks().search(link_faults=path).count == 0
        links = set(map(frozenset, subrel.network(path).links))
        assert links == set(map(frozenset, oracle.graph(network.name).edges))


@pytest.mark.parametrize("method", ["exact", "bounds", "bonferroni", "monte-carlo", "rare-event"])
def test_engines_on_burnt_pancakes_with_two_fixed_positions(method):
    """Engines see one position here. The oracle's sets are disjoint, so they are independent."""
    sets = oracle.sets_of("burnt-pancake:4", 2, links=True)
    assert sum(map(len, sets)) == len(frozenset().union(*sets))
    true = 1 - (1 - oracle.reliability(sets[:1], "0.7", link_p="0.8")) ** len(sets)
    options = {"seed": 1, "confidence": 0.9999} if "-" in method else {}
    system = subrel.network("burnt-pancake:4").subnetworks(2)
    assert oracle.encloses(system.reliability(0.7, link_p=0.8, method=method, **options), true)


def test_burnt_pancakes_need_no_listing():
    system = subrel.network("burnt-pancake:30").subnetworks(12)
    fault = "".join(f"{-x:+}" for x in range(30, 0, -1))
    intact = system.search([fault, tuple(range(1, 31))], limit=1)
    assert intact.total - intact.count == 2
    assert intact.subnetworks == ["X" * 18 + "".join(f"+{x}" for x in range(1, 13))]
