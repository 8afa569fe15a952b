import pytest

import subrel


@pytest.mark.parametrize(
    ("spec", "options", "count"),
    [
        ("mesh:5x4", {"block": "2x3"}, 8),
        ("mesh:5x4", {"block": (2, 3), "rotate": True}, 17),
        ("mesh:5x4", {"block": "1x5", "rotate": True}, 4),
        ("mesh:5x4", {"block": "2x2", "aligned": True}, 4),
        ("torus:5x4", {"block": "2x3"}, 20),
        ("torus:5x4", {"block": "2x4"}, 5),
        ("torus:16x16x16", {"block": "4x4x4", "aligned": True}, 64),
    ],
)
def test_block_counts(spec, options, count):
    assert subrel.network(spec).subnetworks(**options).count == count


def test_a_block_wraps_and_holds_its_links():
    system = subrel.network("torus:4x3").subnetworks(block="2x3")
    assert set(system.members()["2x3@3-0"]) == {f"{x}-{y}" for x in (3, 0) for y in range(3)}
    assert system.search(link_faults=["0-0--0-2"]).subnetworks == ["2x3@1-0", "2x3@2-0"]
    assert system.search("3-1--0-1, (1,1)").subnetworks == ["2x3@2-0"]
