import math
import random

import oracle
import pytest

import subrel
from subrel.networks.generators import are_conjugate, read_generators


@pytest.mark.parametrize(
    "text",
    [
        "1-2-3,1-2+3-4",
        " 2 - 3 - 1 , 4-3 + 2-1 ",
        "(1 2 3),(1 2)(3 4)",
        "(1,2,3), (1, 2) (3, 4)",
        "（1　2　3），(1-2)+(3-4)",
        "1-2-3,3-2-1,(1 2)(3 4),3-4+1-2,1-2-3",
    ],
)
def test_ways_to_write_the_same_generators(text):
    network = subrel.network(f"cayley:{text}")
    assert (network.name, network.link_count) == ("cayley:1-2-3,1-2+3-4", 18)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "needs generators"),
        ("1-2,", "not a generator"),
        ("1-2,,2-3", "not a generator"),
        ("1-2 2-3", "not a generator"),
        ("(1 2", "not a generator"),
        ("(1 2),()", "not a generator"),
        ("a-b", "not a generator"),
        ("5", "moves nothing"),
        ("(12),(13)", "separate the positions"),
        ("0-1,1-2", "count positions from 1"),
        ("1-2-1", "position 1 more than once"),
        ("(1 2) (2 3)", "position 2 more than once"),
        ("1-2,1-4", "moves position 3"),
        ("1-2,3-4", "cannot take position 1 to position 3"),
        ("1-2-3-4,1-3", "neither all permutations"),
        ("1-2-3-4-5,2-3-5-4", "neither all permutations"),
    ],
)
def test_mistakes_are_named(text, problem):
    with pytest.raises(subrel.InputError, match=problem):
        subrel.network(f"cayley:{text}")


def random_generator(rng, n):
    moved = rng.sample(range(1, n + 1), rng.randint(2, n))
    cut = rng.choice([len(moved), *range(2, len(moved) - 1)])
    return [tuple(cycle) for cycle in (moved[:cut], moved[cut:]) if cycle]


def test_generators_are_accepted_exactly_if_they_reach_half_of_the_permutations():
    rng = random.Random(1)
    accepted = 0
    for _ in range(150):
        generators = [random_generator(rng, rng.randint(3, 6)) for _ in range(2)]
        text = ",".join("".join(map(str, cycles)) for cycles in generators)
        reached = oracle.cayley_graph(generators)
        n = len(next(iter(reached)))
        if 2 * len(reached) >= math.factorial(n):
            network = subrel.network(f"cayley:{text}")
            assert (network.node_count, network.link_count) == (len(reached), reached.size())
            accepted += 1
        else:
            with pytest.raises(subrel.InputError):
                subrel.network(f"cayley:{text}")
    assert 30 < accepted < 120


def test_large_groups():
    rotation = "-".join(map(str, range(1, 61)))
    for second in "1-2", "1-2-3-4":
        assert subrel.network(f"cayley:{rotation},{second}").node_count == math.factorial(60)
    for second in "1-3", "1-3-5-7":  # these keep the odd positions together
        with pytest.raises(subrel.InputError, match="neither"):
            subrel.network(f"cayley:{rotation},{second}")
    with pytest.raises(subrel.InputError, match="neither"):  # the Mathieu group M11
        subrel.network("cayley:1-2-3-4-5-6-7-8-9-10-11,3-7-11-8+4-10-5-6")
    with pytest.raises(subrel.TooLargeError, match="positions"):
        subrel.network("cayley:1-999999")


def test_conjugate_sets():
    star = read_generators("1-2,1-3,1-4")
    assert are_conjugate(star, read_generators("2-3,3-4,1-3"))
    assert not are_conjugate(star, read_generators("1-2,2-3,3-4"))
