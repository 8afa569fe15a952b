"""A recorded history, laid on the nodes of a network."""

from __future__ import annotations

import os
from collections.abc import Sequence
from datetime import datetime
from typing import Literal

import numpy as np

from subrel.engines.sampling.stopping import stream
from subrel.errors import InputError, note, option, quote
from subrel.io.arguments import objects
from subrel.io.histories.history import read_history
from subrel.io.tables.cells import is_number
from subrel.io.text import PathLike
from subrel.model.clock import exact_time
from subrel.model.numbers import Number
from subrel.networks.cluster import Cluster
from subrel.networks.topology import Topology
from subrel.questions.replay import FaultHistory

Moment = Number | datetime | None
Place = Literal["names", "random"]


def read_past(
    topology: Topology,
    path: PathLike,
    columns: Sequence[str] | None,
    window: tuple[Moment, Moment],
    place: Place,
    seed: int,
    encoding: str | None,
) -> FaultHistory:
    """The faults in the file, each on the node of its name, or with `place` on a random one."""
    if not isinstance(path, str | os.PathLike):
        advice = "save the faults in a table headed node,start,end"
        raise objects.wrong_type(option("history"), path, "a path", advice)
    if str(place) not in ("names", "random"):
        raise InputError(f"{option('place')} must be names or random, not {quote(place)}")
    history = read_history(path, encoding, topology.parse, columns)
    names = history.names
    if place == "random":
        if len(names) > topology.node_count:
            raise InputError(
                f"the history names {len(names):,} nodes, more than {topology.name} has",
                "choose a larger network",
            )
        nodes = stream(seed, 0).choice(min(topology.node_count, 2**62), len(names), replace=False)
    else:
        parsed = list(map(topology.parse, names))
        strangers = [name for name, node in zip(names, parsed, strict=True) if node is None]
        # A scheduler also logs nodes outside its topology, such as those for logging in.
        if len(strangers) > (len(names) / 2 if isinstance(topology, Cluster) else 0):
            raise InputError(
                f"{quote(strangers[0])} in the history is not a node of {topology.name}",
                f"correct the names, or add {option('place', 'random')}",
            )
        if strangers:
            note(
                f"left out {len(strangers):,} node(s) that {topology.name} lacks, such as "
                f"{quote(strangers[0])}"
            )
        nodes = np.full(len(names), -1)
        nodes[[node is not None for node in parsed]] = topology.node_indices(
            [n for n in parsed if n]
        )
    start, end = (
        default if given is None else history.moment(str(given), flag)
        for given, default, flag in zip(
            window, (history.first, history.last), (option("start"), option("end")), strict=True
        )
    )
    if not start < end:
        raise InputError(
            f"the window from {start:.15g} to {end:.15g} is empty",
            f"give an earlier {option('start')} or a later {option('end')}",
        )
    typed = (str(given).strip() for given in window if given is not None)
    clock = history.clock.knowing(map(exact_time, filter(is_number, typed)))
    known = nodes[history.node] >= 0
    return FaultHistory(
        nodes=nodes[history.node][known],
        starts=history.start[known],
        ends=history.end[known],
        start=start,
        end=end,
        clock=clock,
        unit=history.unit,
        origin=history.origin.isoformat() if history.origin else None,
        shuffled=place == "random",
    )
