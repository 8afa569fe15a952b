from fractions import Fraction

import pytest
from job_polynomials import polynomials

import subrel
from subrel.engines.exact import job_engines


@pytest.mark.parametrize("links", [False, True])
@pytest.mark.parametrize(
    ("spec", "shape"),
    [
        ("mesh:5x5", {"block": "2x2"}),
        ("mesh:3x4", {"block": "1x2", "rotate": True}),
        ("torus:3x6", {"block": "2x2"}),
        ("torus:14", {"pattern": "mesh:4"}),
        ("mesh:2x3x3", {"block": "1x2x2", "rotate": True}),
    ],
)
def test_the_frontier_agrees_with_the_subsets(spec, shape, links):
    system = subrel.network(spec).subnetworks(disjoint=True, **shape)
    expected = polynomials(job_engines.from_subsets, system, links)
    assert polynomials(job_engines.from_frontier, system, links) == expected


def test_a_long_strip_is_exact():
    """On a path, first fit is best, and has a recurrence of its own."""
    p, runs = Fraction(9, 10), {(0, 0): Fraction(1)}
    for _ in range(60):
        following = dict.fromkeys(((run, jobs) for run in range(3) for jobs in range(22)), 0)
        for (run, jobs), chance in runs.items():
            if chance:
                following[0, jobs] += chance * (1 - p**2)
                following[(run + 1) % 3, jobs + (run == 2)] += chance * p**2
        runs = following
    capacity = subrel.network("mesh:2x60").subnetworks(block="2x3").capacity("0.9")
    assert capacity.guarantee == "exact"
    for jobs, chance in capacity.distribution:
        assert chance == pytest.approx(sum(runs[run, jobs] for run in range(3)), rel=1e-14, abs=0)
