"""What the keys of the tasks in a checkpoint allow."""

from types import SimpleNamespace

import pytest

from subrel.engines.inheritance import Inheritance

SAMPLE = "strikes abc 1 640 64"
PILOT = "strikes def 1000 128 64"
DECAY = "decay abc 0.001 4 100"


def inheritance(keys, edition=1):
    return Inheritance(SimpleNamespace(store=SimpleNamespace(inherited=keys, routes=edition)))


def test_stages_are_read_by_sampler_and_stream():
    stored = inheritance([SAMPLE, PILOT, DECAY, "boards 5x6 False 3"])
    assert stored.stages("abc") == {1: ("strikes", 640, 64)}
    assert stored.stages("unknown") == {}


@pytest.mark.parametrize(
    ("keys", "edition", "allowed"),
    [([], 1, True), ([SAMPLE], 1, False), ([SAMPLE, DECAY], 1, True), ([SAMPLE], 2, True)],
)
def test_bounds_tighten_unless_the_first_edition_sampled_without_them(keys, edition, allowed):
    assert inheritance(keys, edition).allows_tightening is allowed


@pytest.mark.parametrize(
    ("keys", "allowed"), [([DECAY], True), ([SAMPLE], False), ([SAMPLE, PILOT], True)]
)
def test_a_pilot_runs_unless_the_release_sampled_without_one(keys, allowed):
    assert inheritance(keys).allows_pilot is allowed
