"""The largest subnetwork that some faults leave: the least m, or the most nodes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from subrel.api.cases import Cases
from subrel.api.requirement import Requirement, Sharing
from subrel.api.searches import SearchLimits, what_is_left
from subrel.api.shapes import Shape
from subrel.engines.optimize.largest_box import largest_box
from subrel.errors import InputError, collecting_notes, option
from subrel.model.rules import Packing
from subrel.networks import block_rule
from subrel.networks.cluster import Cluster
from subrel.networks.family import Family
from subrel.networks.grid import Grid, shape_text
from subrel.networks.topology import Topology
from subrel.questions.placement import place
from subrel.questions.search import FailedElements
from subrel.results.answers import Search
from subrel.runtime.deadline import Deadline

_SHARE_OF_A_TRIAL = 1 / 3  # of the time that is left, since it is not known how many will follow


class _Trials:
    """Tries one size after another, all on one deadline.

    `unsure` says whether any size was given up without a proof that it does not fit.
    """

    def __init__(
        self, topology: Topology, sharing: Sharing, faults: FailedElements, limits: SearchLimits
    ) -> None:
        self.topology = topology
        self.sharing = sharing
        self.faults = faults
        self.limits = limits
        self.deadline = Deadline.after(limits.max_time)
        self.unsure = False
        self._any_fits = False
        self._placements: dict[Shape, Search] = {}

    def fits(self, shape: Shape) -> bool:
        """Whether enough subnetworks of a shape are known to be left."""
        with collecting_notes():  # they would be about a size that the user did not ask for
            verdict = self._verdict(shape)
        if verdict is None:
            self.unsure = True
        elif verdict:
            self._any_fits = True
        return bool(verdict)

    def result(self, shape: Shape) -> Search:
        """The search for a shape that fits."""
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

    def _verdict(self, shape: Shape) -> bool | None:
        """Whether a shape fits, or None if that stays open."""
        requirement = self._requirement(shape)
        subnetworks = requirement.subnetworks
        needed = requirement.needed
        if subnetworks.count(True, False) < needed:
            return False
        if subnetworks.parts is None:  # then counting the intact ones is quick
            intact, _ = subnetworks.intact(*self.faults, 0)
            if intact < needed or needed == 1 or not requirement.side_by_side:
                return intact >= needed
        if (subnetworks.size or 0) * needed > subnetworks.node_count - len(set(self.faults[0])):
            return False
        if self._any_fits and not self.deadline.left:  # even the listing would take time
            return None

        cases = Cases(subnetworks)
        rule = cases.side_by_side(cases.alike(links=self.faults[1] is not None), requirement).rule
        if not isinstance(rule, Packing):  # only a packing takes time
            return self._search(requirement, 0, 0).survives

        # First fit, and the room that the intact subnetworks cover, settle most sizes at once.
        quick = place(replace(rule, first_fit=True), subnetworks.spared(*self.faults), 0)
        if len(quick.jobs) >= needed:
            return True
        if quick.upper < needed:
            return False
        seconds = self.deadline.left * _SHARE_OF_A_TRIAL
        if not seconds:
            return None
        self._placements[shape] = self._search(requirement, self.limits.limit, seconds)
        return self._placements[shape].survives


def largest(
    topology: Topology, shape: Shape, sharing: Sharing, faults: FailedElements, limits: SearchLimits
) -> Search:
    """The search for the largest size of which J are left. `shape` names no size."""
    shape.check_network(topology)
    _refuse_a_size(shape, sharing)
    trials = _Trials(topology, sharing, faults, limits)
    faulty_nodes, faulty_links = faults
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
        best = _largest_box(topology, shape, trials)
    elif isinstance(topology, Family) and not any(faults) and shape.at_least == 1:
        best = _whole_family(topology, nothing, limits.limit)
    elif isinstance(topology, Family):
        best = _least_m(topology, shape, trials)
    elif isinstance(topology, Cluster):
        fitting = next(filter(trials.fits, _segments(topology, shape, faults)), None)
        best = None if fitting is None else trials.result(fitting)
    else:
        raise InputError(
            f"{topology.name} has no sizes to try",
            f"{option('largest')} needs a family, a grid or a cluster",
        )
    if trials.unsure:
        return replace(best or nothing, method="bounds", guarantee="proven")
    return best or nothing


def _refuse_a_size(shape: Shape, sharing: Sharing) -> None:
    others = {
        "copies": shape.copies,
        "policy": sharing.policy,
        "aligned": shape.aligned,
        "positions": isinstance(shape.positions, tuple),
    }
    given = shape.given + [option(name) for name, value in others.items() if value]
    if given:
        raise InputError(f"{option('largest')} tries every size", f"leave out {given[0]}")


def _largest_box(grid: Grid, shape: Shape, trials: _Trials) -> Search | None:
    sides = largest_box(grid.shape, lambda box: trials.fits(replace(shape, block=shape_text(box))))
    if sides is None:
        return None
    block = shape_text(sides)
    return replace(trials.result(replace(shape, block=block)), block=block)


def _whole_family(family: Family, nothing: Search, limit: int) -> Search:
    """Without faults the network itself is left, as the subnetwork with m = 0."""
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


def _least_m(family: Family, shape: Shape, trials: _Trials) -> Search | None:
    for m in range(1, family.largest_m + 1):
        if trials.fits(replace(shape, m=m)):
            return replace(trials.result(replace(shape, m=m)), m=m)
    return None


def _segments(cluster: Cluster, shape: Shape, faults: FailedElements) -> Iterator[Shape]:
    """The sizes of segments, from the largest that could fit."""
    working = np.ones(cluster.node_count, bool)
    working[cluster.node_indices(faults[0])] = False
    racks = cluster.racks(shape.level).values()
    fullest = max((int(working[list(rack)].sum()) for rack in racks), default=0)
    if cluster.wiring.rule == "block" and shape.level is None:
        for size in block_rule.sizes_that_may_fit(cluster.wiring, working, shape.at_least):
            yield replace(shape, segment=size)
        fullest = min(fullest, cluster.wiring.block_sizes[0])  # the larger sizes are done
    only_boxes = cluster.wiring.rule == "torus" and shape.level is None
    for size in range(min(fullest, int(working.sum()) // shape.at_least), 0, -1):
        if not only_boxes or size in cluster.wiring.boxes:
            yield replace(shape, segment=size)
