"""The largest subnetwork that some faults leave: the least m, or the most nodes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from subrel.api.shapes import Shape
from subrel.api.subject import Subject
from subrel.engines.optimize.largest_box import largest_box
from subrel.errors import InputError, option
from subrel.model.boxes import Sides
from subrel.networks.cluster import Cluster
from subrel.networks.family import Family
from subrel.networks.grid import Grid, shape_text
from subrel.networks.topology import Topology
from subrel.questions.search import Faults
from subrel.results.answers import Search


class _Trials:
    """Searches for one shape after another. `unsure` says whether any left its answer open."""

    def __init__(self, topology: Topology, faults: Faults, seconds: float) -> None:
        self.topology, self.faults, self.seconds, self.unsure = topology, faults, seconds, False

    def search(self, shape: Shape, limit: int) -> Search:
        """The search for a shape, with the nodes of a subnetwork."""
        copies = shape.copies_in(self.topology, lambda _: self.topology)
        wanted = min(shape.at_least, max(copies.count(True, False), 1))
        found = Subject(copies, replace(shape, at_least=wanted))._search(
            self.faults, limit, self.seconds
        )
        survives = found.survives if wanted == shape.at_least else False
        return replace(
            found, at_least=shape.at_least, survives=survives, subnetwork_nodes=copies.size
        )

    def fits(self, shape: Shape) -> bool:
        """Whether enough of a shape are known to be left."""
        survives = self.search(shape, 0).survives
        self.unsure |= survives is None
        return bool(survives)


def _in_cluster(cluster: Cluster, shape: Shape, faults: Faults) -> Iterator[Shape]:
    """Segments, from the largest that could fit."""
    working = np.ones(cluster.node_count, bool)
    working[cluster.node_indices(faults[0])] = False
    fullest = max(
        (int(working[list(own)].sum()) for own in cluster.racks(shape.level).values()), default=0
    )
    boxed = cluster.wiring.rule == "torus" and shape.level is None
    for size in range(min(fullest, int(working.sum()) // shape.at_least), 0, -1):
        if not boxed or size in cluster.wiring.boxes:
            yield replace(shape, segment=size)


def largest(topology: Topology, shape: Shape, faults: Faults, limit: int, seconds: float) -> Search:
    """The search for the largest shape of which ``shape.at_least`` are left."""
    shape.check_network(topology)
    others = [option(name) for name in ("copies", "policy", "aligned") if getattr(shape, name)]
    if given := shape.given + others + [option("positions")] * isinstance(shape.positions, tuple):
        raise InputError(f"{option('largest')} tries every size", f"leave out {given[0]}")
    trials = _Trials(topology, faults, seconds)
    found = Search(
        count=0,
        total=0,
        faulty_nodes=len(set(faults[0])),
        faulty_links=len(set(faults[1] or ())),
        at_least=shape.at_least,
        survives=False,
        complete=True,
        subnetwork_nodes=0,
        subnetworks=[],
    )
    if isinstance(topology, Grid):

        def fits(sides: Sides) -> bool:
            return trials.fits(replace(shape, block=sides))

        if sides := largest_box(topology.shape, fits):
            found = replace(
                trials.search(replace(shape, block=sides), limit), block=shape_text(sides)
            )
    elif isinstance(topology, Family) and not any(faults) and shape.at_least == 1:
        names = [topology.join([None] * topology.length)][:limit]
        whole = replace(
            found, count=1, total=1, survives=True, complete=bool(names), subnetworks=names
        )
        found = replace(whole, m=0, subnetwork_nodes=topology.node_count)
    elif isinstance(topology, Family):
        sizes = range(1, topology.largest_m + 1)
        if m := next((m for m in sizes if trials.fits(replace(shape, m=m))), None):
            found = replace(trials.search(replace(shape, m=m), limit), m=m)
    elif not isinstance(topology, Cluster):
        raise InputError(
            f"{topology.name} has no sizes to try",
            f"{option('largest')} needs a family, a grid or a cluster",
        )
    elif best := next(filter(trials.fits, _in_cluster(topology, shape, faults)), None):
        found = trials.search(best, limit)
    return replace(found, method="bounds", guarantee="proven") if trials.unsure else found
