"""The sampler on bit sets: where it is chosen, and beside the strike sampler at full size.

`test_samplers` holds it to the oracle.
"""

import pytest

import subrel
from subrel.engines.sampling.plain import bit_sets


def sample(spec, m, **options):
    system = subrel.network(spec).subnetworks(m)
    return system.reliability(method="monte-carlo", seed=1, confidence=0.9999, **options)


@pytest.mark.parametrize(
    ("spec", "m", "engine"),
    [
        ("hypercube:20", 4, "bit-sets"),
        ("kary-cube:4,10", 3, "bit-sets"),
        ("hypercube:8", 5, "lifetimes"),
        ("nk-star:20,18", 1, "strikes"),
    ],
)
def test_it_serves_large_cubes_and_no_stars(spec, m, engine):
    assert engine in subrel.network(spec).subnetworks(m).info().methods["monte-carlo"]


@pytest.mark.parametrize(
    "faults",
    [
        {"q": [3.5e-3, 4.5e-3], "at_least": [1, 3]},
        {"fault_count": [55, 65]},
        {"q": [2e-3, 3e-3], "link_p": 0.9998},
        {"rate": 1, "link_rate": 0.1, "time": [2e-3, 3e-3]},
    ],
)
def test_it_agrees_with_strikes_on_a_large_cube(faults, monkeypatch):
    by_bit_sets = sample("hypercube:14", 3, trials=30_000, **faults)
    monkeypatch.setattr(bit_sets, "_MOST_BYTES", 0)
    by_others = sample("hypercube:14", 3, trials=5000, **faults)
    for one, other in zip(by_bit_sets, by_others, strict=True):
        assert one.engine == "bit-sets" != other.engine
        assert 0.02 < one.reliability < 0.98
        assert max(one.lower, other.lower) < min(one.upper, other.upper)


def test_threads_and_a_checkpoint_change_no_digit(tmp_path):
    options = {"q": 1.05e-3, "trials": 40_000}
    alone = sample("hypercube:16", 3, workers=1, **options)
    stored = [sample("hypercube:16", 3, checkpoint=tmp_path / "c", **options) for _ in range(2)]
    assert [estimate.successes for estimate in stored] == [alone.successes] * 2
