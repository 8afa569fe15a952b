import pytest

import subrel


@pytest.fixture(scope="module")
def path():
    """A path of three nodes holds two edges, so R = 2 p^2 - p^3."""
    return subrel.network("mesh:3").subnetworks(block=2)


def main_values(result):
    return result.answers()[0].read(result)


def test_an_exact_value_has_no_ends(path):
    assert main_values(path.reliability(0.5)) == (0.375, None, None, "exact", True)


def test_an_approximation_has_no_ends(path):
    values = main_values(path.reliability(0.5, method="independent"))
    assert values == (1 - 0.75**2, None, None, "none", True)


def test_a_sample_has_its_interval(path):
    values = main_values(path.reliability(0.5, method="monte-carlo", trials=1000, seed=1))
    assert values.lower < values.value < values.upper
    assert (values.guarantee, values.estimated) == ("confidence", True)


def test_equal_ends_are_a_value(path):
    assert main_values(path.preclusion()) == (1, None, None, "exact", True)


def test_only_the_answers_that_apply(path):
    assert [answer.name for answer in path.reliability(0.5).answers()] == ["R"]
    repaired = path.reliability(rate=1, repair_rate=9)
    assert [answer.name for answer in repaired.answers()] == ["R", "outage_rate", "mean_outage"]
