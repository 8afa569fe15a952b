"""A family that `reliability` refuses has no closed form either."""

from itertools import pairwise

import pytest

import subrel
from subrel.networks import degrees, spec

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
    for name in spec.family_names():
        degrees.check_family(spec.find_family(name), m)


def test_link_faults_are_refused_where_only_some_copies_have_the_right_links():
    class Path(subrel.ArrangementFamily):
        """Links swap neighbours on the path 2, 1, 3, 4, ..., so fixing 3 cuts two of them."""

        family = "path"
        least = (2,)
        skipped = 1

        def shuffles(self):
            return [[pair] for pair in pairwise([2, 1, *range(3, self.length + 1)])]

    system = subrel.network("path:4").subnetworks()
    for ask in (system.expected_intact, system.reliability):
        with pytest.raises(subrel.InputError, match="differ in their number of links"):
            ask(link_p=0.5)
