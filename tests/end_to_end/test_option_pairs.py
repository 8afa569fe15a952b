"""Every question on every kind of network, with every way to fail."""

import pytest

NETWORKS = [
    "nk-star:4,3", "hypercube:3 --copies all --induced", "torus:3x3 --block 1x2 --rotate",
    "ring.txt --pattern mesh:3", "sets:sets.txt", "nk-star:5,3 --at-least 2", "nk-star:20,18",
]  # fmt: skip


FAULTS = [
    "",
    "-p 0.9",
    "-q 1e-3",
    "--rate 0.1",
    "--rate 0.1 --time 1",
    "--fault-count 2",
    "--link-p 0.9",
    "--link-rate 1",
    "-p 0.9 --link-rate 1 --time 0.1",
    "--fault-count 1 --link-p 0.9",
    "-p 0.9 --node-p nodes.txt",
    "--links",
]


QUESTIONS = [
    "info",
    "polynomial --order 2",
    "search",
    "validity",
    "mttf",
    "preclusion",
    "importance",
    "export",
    *(
        f"reliability --method {m}"
        for m in ("exact", "bounds --budget 1", "bonferroni", "independent")
    ),
    *(f"reliability --method {m} --trials 64" for m in ("auto", "monte-carlo", "rare-event")),
]


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("question", QUESTIONS)
def test_every_pair_works_or_is_refused_in_one_line(question, network, cli, write):
    write("1 2\n2 3\n3 4\n4 1\n", "ring.txt")
    write("1 2\n2 3 4\n", "sets.txt")
    node = {"nk-star:4,3": "123", "hypercube:3": "000", "torus:3x3": "0-0", "nk-star:5,3": "123"}
    write(f"{node.get(network.split()[0], 1)},0.5\n", "nodes.txt")
    huge = network == "nk-star:20,18"
    trials = " --trials 200" if huge and question == "mttf" else ""
    codes = set()
    for faults in FAULTS:
        result = cli(f"{question} {network} {faults}{trials}")
        codes.add(result.code)
        assert bool(result.out) == (result.code == 0), faults
        assert result.code == 0 or (result.code, result.err.count("\n")) == (2, 1), faults
    assert 0 in codes or huge or (question == "export" and "--at-least" in network)
