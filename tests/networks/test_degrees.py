from itertools import pairwise

import pytest
from family_cases import WITH_FORMULAS

import subrel
from subrel.model.case import Case
from subrel.networks import degrees, spec
from subrel.networks import family as families
from subrel.networks.standard import StandardSubnetworks

pytestmark = pytest.mark.usefixtures("restored_families")


@pytest.mark.parametrize("first_wrong", [3, 9])
def test_every_command_refuses_a_family_whose_copies_are_not_its_own(first_wrong):
    class Hub(subrel.ArrangementFamily):
        """A star graph, but from some size on its hub is a position that subnetworks fix."""

        family = "hub"
        least = (2,)
        skipped = 1

        def shuffles(self):
            hub = 2 if self.length >= first_wrong else 1
            return [[(hub, other)] for other in range(1, self.length + 1) if other != hub]

    for ask in (
        lambda: subrel.network(f"hub:{first_wrong}").subnetworks().reliability(0.9),
        lambda: subrel.formula("hub"),
        lambda: subrel.check("hub", "n(n-1) p^((n-1)!)", order=1),
    ):
        with pytest.raises(subrel.InputError, match=f"of hub:{first_wrong} does not leave"):
            ask()


@pytest.mark.parametrize("m", [1, 2, 3])
def test_the_built_in_families_pass(m):
    for name in WITH_FORMULAS:
        degrees.check_family(spec.find_family(name), m)


def test_link_faults_count_the_links_of_each_subnetwork_where_those_differ():
    class Path(subrel.ArrangementFamily):
        """Links swap neighbours on the path 2, 1, 3, 4, ..., so fixing 3 cuts two of them."""

        family = "path"
        least = (2,)
        skipped = 1

        def shuffles(self):
            return [[pair] for pair in pairwise([2, 1, *range(3, self.length + 1)])]

    system = subrel.network("path:4").subnetworks()
    # Fixing position 2 or 4 leaves a cycle of 6 links, and fixing 3 leaves 3 links.
    assert float(system.expected_intact(link_p=0.5)) == 8 / 2**6 + 4 / 2**3


@pytest.fixture
def define(monkeypatch):
    def family(base, **members):
        monkeypatch.setitem(families.REGISTRY, "own", None)
        return type("Own", (spec.find_family(base),), {"family": "own", **members})

    return family


@pytest.mark.parametrize(
    "steps",
    [
        lambda self: {1, self.symbols - 1, self.symbols // 2, -(self.symbols // 2) % self.symbols},
        lambda self: [1, -1] if self.length < 150 else [1, -1, 2, -2],
        lambda self: [1, -1] if self.symbols < 5000 else [1, -1, 2, -2],
        lambda self: [1, -1] if self.length != 37 else [1, -1, 2, -2],
    ],
)
def test_links_that_follow_no_polynomial_are_refused(define, steps):
    define("kary-cube", steps=steps)
    assert subrel.formula("own").least == {"k": 2, "n": 2}
    with pytest.raises(subrel.InputError, match="no one polynomial"):
        subrel.formula("own", links=True)


def test_a_user_s_links_are_derived_with_their_range(define):
    define("kary-cube", steps=lambda self: sorted({s % self.symbols for s in (1, -1, 2, -2)} - {0}))
    formula = subrel.formula("own", links=True)
    assert formula.least == {"k": 5, "n": 2}
    system = subrel.network("own:6,3").subnetworks(copies="all")
    assert system.polynomial(2, links=True).terms == formula.at(k=6, n=3)


def test_links_that_tell_positions_apart_are_refused_or_listed(define):
    def along_a_path(self):  # the path of positions is 2, 1, 3, 4, ...
        return [[pair] for pair in pairwise([2, 1, *range(3, self.length + 1)])]

    path_family = define("star", shuffles=along_a_path)
    with pytest.raises(subrel.InputError, match="positions alike"):
        subrel.formula("own", links=True)
    assert not Case(StandardSubnetworks(path_family(5), 1), links_fail=True).declared
