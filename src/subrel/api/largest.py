"""The largest subnetwork that some faults leave: the least m, or the most nodes.

A size *fits* if as many of its subnetworks are intact as the requirement needs. Sizes are tried one
by one. If the subnetworks must be disjoint, a size may need a set packing, which time can leave
undecided. The answer is then only the largest size that is known to fit.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from subrel.api.cases import Cases
from subrel.api.requirement import Requirement, Sharing
from subrel.api.searches import SearchLimits, what_is_left
from subrel.api.shapes import Shape
from subrel.engines.optimize.largest_box import largest_box
from subrel.errors import InputError, collecting_notes, option
from subrel.model.rules import Packing
from subrel.model.sets import Array
from subrel.networks import block_rule
from subrel.networks.cluster import Cluster
from subrel.networks.family import Family
from subrel.networks.grid import Grid, shape_text
from subrel.networks.topology import Topology
from subrel.questions.placement import place
from subrel.questions.search import FailedElements
from subrel.results.answers import Search
from subrel.runtime.deadline import Deadline

# The share of the remaining time that one size may use. It is a choice, since it is not known how
# many sizes will follow.
_TIME_SHARE = 1 / 3


class _Fit(Enum):
    """Whether a size fits."""

    YES = auto()
    NO = auto()
    UNDECIDED = auto()


def _fit_of(search: Search) -> _Fit:
    if search.survives is None:
        return _Fit.UNDECIDED
    return _Fit.YES if search.survives else _Fit.NO


class _SizeSearch:
    """Tries one size after another, all on one deadline.

    `any_undecided` says whether any size was given up without a proof that it does not fit.
    """

    def __init__(
        self, topology: Topology, sharing: Sharing, faults: FailedElements, limits: SearchLimits
    ) -> None:
        self.topology = topology
        self.sharing = sharing
        self.faults = faults
        self.limits = limits
        self.deadline = Deadline.after(limits.max_time)
        self.any_undecided = False
        self._any_fits = False
        self._placements: dict[Shape, Search] = {}

    def fits(self, shape: Shape) -> bool:
        """Whether enough subnetworks of a shape are known to be left."""
        with collecting_notes():  # they would be about a size that the user did not ask for
            fit = self._decide(shape)
        if fit is _Fit.UNDECIDED:
            self.any_undecided = True
        elif fit is _Fit.YES:
            self._any_fits = True
        return fit is _Fit.YES

    def left_of(self, shape: Shape) -> Search:
        """The intact or placed subnetworks of a shape that fits."""
        # A second search for a placement might have less time, and miss it.
        if shape in self._placements:
            return self._placements[shape]
        return self._search(self._requirement(shape), self.limits.limit, self.deadline.left)

    def _requirement(self, shape: Shape) -> Requirement:
        return shape.requirement(shape.subnetworks_in(self.topology), self.sharing)

    def _search(self, requirement: Requirement, limit: int, seconds: float) -> Search:
        subnetworks = requirement.subnetworks
        limits = SearchLimits(limit=limit, max_time=seconds)
        left = what_is_left(Cases(subnetworks), requirement, self.faults, limits)
        return replace(left, subnetwork_nodes=subnetworks.size)

    def _decide(self, shape: Shape) -> _Fit:
        """Whether a shape fits, by the cheapest test that settles it."""
        requirement = self._requirement(shape)
        subnetworks = requirement.subnetworks
        needed = requirement.needed
        faulty_nodes, faulty_links = self.faults
        if subnetworks.count(nodes=True, links=False) < needed:
            return _Fit.NO
        if subnetworks.parts is None:  # then counting the intact ones is quick
            intact, _ = subnetworks.intact(faulty_nodes, faulty_links, 0)
            if intact < needed:
                return _Fit.NO
            if needed == 1 or not requirement.side_by_side:
                return _Fit.YES
        working_nodes = subnetworks.node_count - len(set(faulty_nodes))
        if (subnetworks.size or 0) * needed > working_nodes:
            return _Fit.NO
        if self._any_fits and not self.deadline.left:  # even the listing would take time
            return _Fit.UNDECIDED

        cases = Cases(subnetworks)
        case = cases.alike(links=faulty_links is not None)
        rule = cases.side_by_side(case, requirement).rule
        if not isinstance(rule, Packing):  # only a packing takes time
            return _fit_of(self._search(requirement, limit=0, seconds=0))

        # First fit, and the room that the intact subnetworks cover, settle most sizes at once.
        first_fit = place(replace(rule, first_fit=True), subnetworks.spared(*self.faults), 0)
        if len(first_fit.jobs) >= needed:
            return _Fit.YES
        if first_fit.upper < needed:
            return _Fit.NO
        seconds = self.deadline.left * _TIME_SHARE
        if not seconds:
            return _Fit.UNDECIDED
        self._placements[shape] = self._search(requirement, self.limits.limit, seconds)
        return _fit_of(self._placements[shape])


def largest(
    topology: Topology, shape: Shape, sharing: Sharing, faults: FailedElements, limits: SearchLimits
) -> Search:
    """What is left of the largest size that fits. `shape` holds all options but the size."""
    shape.check_network(topology)
    _refuse_a_size(shape, sharing)
    sizes = _SizeSearch(topology, sharing, faults, limits)
    faulty_nodes, faulty_links = faults
    faultless = not faulty_nodes and not faulty_links
    nothing = Search(
        count=0,
        total=0,
        faulty_nodes=len(set(faulty_nodes)),
        faulty_links=len(set(faulty_links or ())),
        at_least=shape.at_least,
        survives=False,
        complete=True,
        subnetwork_nodes=0,
        subnetworks=[],
    )
    if isinstance(topology, Grid):
        best = _largest_box(topology, shape, sizes)
    elif isinstance(topology, Family) and faultless and shape.at_least == 1:
        best = _whole_family(topology, nothing, limits.limit)
    elif isinstance(topology, Family):
        best = _least_m(topology, shape, sizes)
    elif isinstance(topology, Cluster):
        best = _largest_segment(topology, shape, sizes)
    else:
        raise InputError(
            f"{topology.name} has no sizes to try",
            f"{option('largest')} needs a family, a grid or a cluster",
        )
    if best is None:
        best = nothing
    if sizes.any_undecided:
        return replace(best, method="bounds", guarantee="proven")
    return best


def _refuse_a_size(shape: Shape, sharing: Sharing) -> None:
    others = {
        "copies": shape.copies,
        "policy": sharing.policy,
        "aligned": shape.aligned,
        "positions": isinstance(shape.positions, tuple),
    }
    conflicts = shape.size_options + [option(name) for name, is_set in others.items() if is_set]
    if conflicts:
        raise InputError(f"{option('largest')} tries every size", f"leave out {conflicts[0]}")


def _largest_box(grid: Grid, shape: Shape, sizes: _SizeSearch) -> Search | None:
    sides = largest_box(grid.shape, lambda box: sizes.fits(replace(shape, block=shape_text(box))))
    if sides is None:
        return None
    block = shape_text(sides)
    return replace(sizes.left_of(replace(shape, block=block)), block=block)


def _whole_family(family: Family, nothing: Search, limit: int) -> Search:
    """Without faults the network itself is left, as the subnetwork with m = 0."""
    # A name with no position fixed, like XXX. A limit of 0 names nothing.
    names = [family.join([None] * family.length)][:limit]
    return replace(
        nothing,
        count=1,
        total=1,
        survives=True,
        complete=bool(names),
        subnetworks=names,
        m=0,
        subnetwork_nodes=family.node_count,
    )


def _least_m(family: Family, shape: Shape, sizes: _SizeSearch) -> Search | None:
    for m in range(1, family.largest_m + 1):
        if family.has_subnetworks(m) and sizes.fits(replace(shape, m=m)):
            return replace(sizes.left_of(replace(shape, m=m)), m=m)
    return None


def _largest_segment(cluster: Cluster, shape: Shape, sizes: _SizeSearch) -> Search | None:
    faulty_nodes, _ = sizes.faults
    working = np.ones(cluster.node_count, bool)
    working[cluster.node_indices(faulty_nodes)] = False
    for size in _segment_sizes(cluster, shape, working):
        segment = replace(shape, segment=size)
        if sizes.fits(segment):
            return sizes.left_of(segment)
    return None


def _segment_sizes(cluster: Cluster, shape: Shape, working: Array) -> Iterator[int]:
    """The sizes of a segment that could fit on the `working` nodes, the largest first."""
    wiring = cluster.wiring
    rule = wiring.rule if shape.level is None else None  # a level sets the file's rule aside
    racks = cluster.racks(shape.level).values()
    fullest_rack = max((int(working[list(rack)].sum()) for rack in racks), default=0)
    highest = min(fullest_rack, int(working.sum()) // shape.at_least)
    if rule == "block":  # a segment may then span several blocks
        yield from block_rule.sizes_that_may_fit(wiring, working, shape.at_least)
        highest = min(highest, wiring.block_sizes[0])  # the larger sizes are done
    for size in range(highest, 0, -1):
        if rule != "torus" or size in wiring.boxes:  # a torus has a box for some sizes only
            yield size
