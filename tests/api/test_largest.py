"""The largest subnetwork that avoids given faults."""

import random
from itertools import product

import pytest

import subrel


@pytest.mark.parametrize("seed", range(30))
def test_the_largest_box(seed):
    rng = random.Random(seed)
    shape = [rng.randint(1, 6) for _ in range(rng.randint(1, 3))]
    network = subrel.network(f"{rng.choice(['mesh', 'torus'])}:{'x'.join(map(str, shape))}")
    down = rng.sample(network.nodes, min(rng.randint(0, 5), network.node_count))
    systems = (
        network.subnetworks(block=sides) for sides in product(*(range(1, n + 1) for n in shape))
    )
    sizes = [
        len(nodes)
        for system in systems
        for nodes in system.members().values()
        if not {*nodes} & {*down}
    ]
    largest = network.search(down, largest=True)
    assert largest.subnetwork_nodes == max(sizes, default=0)
    assert (
        not sizes
        or largest.subnetworks == network.subnetworks(block=largest.block).search(down).subnetworks
    )


def test_the_largest_copy_of_a_family(cli):
    largest = cli("search hypercube:4 --largest --faults 0000,1111 --format json").json
    assert (largest["m"], largest["subnetwork_nodes"], largest["count"]) == (2, 4, 12)
    assert cli("search hypercube:4 --largest --format json").json["m"] == 0
    assert "no subnetwork" in cli("search hypercube:2 --largest --faults 00,11").out
