import itertools
import json
import math
import random
from fractions import Fraction

import pytest
from oracle import encloses

import subrel
from subrel.engines.bounds import branching_rounds

CUBE = subrel.network("hypercube:6").subnetworks(2)


def banks_in_series(sizes):
    """One node of each bank must work."""
    banks = [[f"{name}{index}" for index in range(size)] for name, size in sizes.items()]
    return list(itertools.product(*banks))


@pytest.fixture
def thinned_banks(listed):
    """Sets that take one node from each of eight banks, of which few are drawn."""
    draw = random.Random(5).randrange
    sizes = dict(zip("abcdefgh", (4, 5, 5, 6, 6, 7, 7, 8), strict=True))
    return listed([[f"{bank}{draw(size)}" for bank, size in sizes.items()] for _ in range(300)])


def test_a_tiny_chance_is_proven_to_the_precision():
    result = CUBE.reliability("0.9999", method="bounds", rtol=0.02)
    assert result.precision_reached
    assert result.lower_from == result.upper_from == "branching"
    assert 1.92e-20 < result.unreliability_lower < result.unreliability_upper < 2e-20


def test_auto_takes_the_proof():
    result = CUBE.reliability("0.9999", seed=1)
    assert (result.guarantee, result.precision_reached) == ("proven", True)
    assert result.unreliability == pytest.approx(1.93e-20, rel=0.1, abs=0)


def test_competing_cuts_all_count(listed):
    sizes = {"a": 3, "b": 4, "c": 5, "d": 6}
    fails = {"a": "0.0005", "b": "0.003", "c": "0.01", "d": "0.02"}
    table = {f"{b}{i}": 1 - Fraction(fails[b]) for b, size in sizes.items() for i in range(size)}
    true = math.prod(1 - Fraction(fails[bank]) ** size for bank, size in sizes.items())
    system = listed(banks_in_series(sizes))
    result = system.reliability(node_p=table, method="bounds", rtol=1e-4)
    assert result.precision_reached
    assert encloses(result, true)


def test_several_intact_subnetworks_are_served():
    system = subrel.network("mesh:5x6").subnetworks(block="2x2", at_least=3)
    exact = system.reliability("0.999", method="exact")
    result = system.reliability("0.999", method="bounds", rtol=0.01)
    assert result.precision_reached
    assert result.unreliability_lower <= exact.unreliability <= result.unreliability_upper


def test_the_bounds_tighten_with_the_budget(thinned_banks):
    small, large = (
        thinned_banks.reliability("0.99", method="bounds", rtol=1e-9, budget=budget)
        for budget in (0.02, 0.5)
    )
    assert small.unreliability_lower <= large.unreliability_lower
    assert large.unreliability_upper < small.unreliability_upper
    assert large.unreliability_upper < 1.05 * large.unreliability_lower


def test_the_digits_depend_neither_on_the_workers_nor_on_a_restart(thinned_banks, tmp_path):
    options = {"method": "bounds", "rtol": 1e-9, "budget": 0.6}
    alone = thinned_banks.reliability("0.99", workers=1, **options)
    assert alone.lower_from == "branching"
    path = tmp_path / "job.jsonl"
    assert thinned_banks.reliability("0.99", workers=3, checkpoint=path, **options) == alone

    lines = path.read_text().splitlines(keepends=True)
    assert any(json.loads(line)["batch"] > 0 for line in lines[1:] if "branching" in line)
    path.write_text("".join(lines[: len(lines) // 2]))
    assert thinned_banks.reliability("0.99", checkpoint=path, **options) == alone
    assert path.read_text().splitlines(keepends=True) == lines


def test_a_hopeless_point_leaves_its_budget_to_other_engines(monkeypatch):
    spent = []
    tighten = branching_rounds._tighten

    def watched(*arguments):
        tightened = tighten(*arguments)
        spent.append(tightened.seconds)
        return tightened

    monkeypatch.setattr(branching_rounds, "_tighten", watched)
    system = subrel.network("nk-star:7,5").subnetworks(2)
    system.reliability("0.965", method="bounds", budget=2)
    assert 0 < sum(spent) < 0.3
