"""One requirement serves every question of a system."""

import pytest

import subrel

RINGS = """\
- topology: rings
  ring:
    rings:
      - ring: a
        nodes: a[1-4]
      - ring: b
        nodes: b[1-4]
"""


@pytest.fixture
def rings(write):
    return subrel.network(f"cluster:{write(RINGS, 'topology.yaml')}")


@pytest.mark.parametrize(
    ("shape", "per_job", "jobs"),
    [
        ({"segment": 2}, 1, 1),
        ({"segment": 2, "at_least": 3}, 3, 1),
        ({"segment": 2, "job_nodes": 4}, 2, 1),
        ({"segment": 2, "job_nodes": 2, "at_least": 3}, 1, 3),
        ({"segment": 2, "job_nodes": 4, "at_least": 2}, 2, 2),
    ],
)
def test_every_question_asks_for_the_same_segments(shape, per_job, jobs):
    system = subrel.network("racks:2x4").subnetworks(**shape)
    requirement = system.requirement
    assert (requirement.per_job, requirement.jobs) == (per_job, jobs)
    estimate = system.reliability(0.9)
    asked = [estimate, system.mttf(1), system.preclusion(), system.search(), system.polynomial()]
    assert {result.at_least for result in asked} == {per_job * jobs}
    capacity = subrel.network("racks:2x4").subnetworks(segment=2).capacity(0.9, per_job=per_job)
    enough = sum(chance for fitting, chance in capacity.distribution if fitting >= jobs)
    assert estimate.reliability == pytest.approx(enough)


def test_all_values_of_j_go_up_to_the_jobs_that_fit_on_rings(rings):
    """One job takes one segment of a ring, but two jobs may share a ring."""
    segments = rings.subnetworks(segment=2).reliability(0.9, at_least="all")
    jobs = rings.subnetworks(segment=2, job_nodes=2).reliability(0.9, at_least="all")
    assert [estimate.at_least for estimate in segments] == [1, 2]
    assert [estimate.at_least for estimate in jobs] == [1, 2, 3, 4]
    assert jobs[-1].reliability == pytest.approx(0.9**8)


def test_several_jobs_of_several_segments_are_refused_on_rings(rings):
    system = rings.subnetworks(segment=2, job_nodes=4)
    for ask in (lambda: system.capacity(0.9), lambda: system.reliability(0.9, at_least=2)):
        with pytest.raises(subrel.InputError, match="only one job"):
            ask()


@pytest.mark.parametrize(
    ("shape", "named"),
    [
        ({"job_nodes": 4}, ("job_nodes",)),
        ({"at_least": 2}, ("at_least",)),
        ({"job_nodes": 2, "at_least": 2}, ("at_least",)),
        ({"job_nodes": 4, "at_least": 2}, ("at_least", "job_nodes")),
    ],
)
def test_advice_names_the_options_that_ask_for_several_and_can_be_followed(shape, named):
    network = subrel.network("racks:2x4")
    with pytest.raises(subrel.InputError) as caught:
        network.subnetworks(segment=2, **shape).export(p=0.9)
    assert caught.value.options == named
    rest = {name: value for name, value in shape.items() if name not in named}
    assert "p cnf" in network.subnetworks(segment=2, **rest).export(p=0.9)


def test_preclusion_blames_the_size_of_a_job_where_that_asks_for_several(write):
    blocks = "".join(f"BlockName=b{i} Nodes=n{i}[1-2]\n" for i in range(8))
    cluster = subrel.network(f"cluster:{write(blocks + 'BlockSizes=2,16', 'topology.conf')}")
    with pytest.raises(subrel.InputError) as caught:
        cluster.subnetworks(segment=3, job_nodes=6).preclusion()
    assert caught.value.options == ("job_nodes",)


def test_capacity_blames_j_where_that_was_given():
    with pytest.raises(subrel.InputError) as caught:
        subrel.network("star:4").subnetworks(at_least=2).capacity(0.9)
    assert caught.value.advice.startswith("leave out `at_least`")
