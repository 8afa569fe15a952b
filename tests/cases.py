"""The cases that engines see, for tests that go round the questions."""


def at_points(system, p, options):
    """The case in which things fail as `p` and the options say, and the points."""
    return system._cases.at_points({**options, "p": p})


def alike(system, nodes=True, links=False):
    """The case in which all nodes, all links or both fail alike."""
    return system._cases.alike(nodes, links)


def side_by_side(system, case):
    """`case` under the system's rule for disjoint subnetworks."""
    return system._cases.side_by_side(case, system.requirement)
