"""A recorded history, laid on the nodes of a network."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from datetime import datetime
from functools import partial
from typing import Literal

import numpy as np

from subrel.engines.sampling.stopping import stream
from subrel.errors import InputError, note, option, quote
from subrel.io.arguments import objects
from subrel.io.histories.history import History, read_history
from subrel.io.notes import counted
from subrel.io.tables.cells import is_number
from subrel.io.text import PathLike
from subrel.model.clock import exact_time
from subrel.model.numbers import Number
from subrel.networks.cluster import Cluster
from subrel.networks.topology import Topology
from subrel.questions.replay import FaultHistory

Moment = Number | datetime | None
NamePlacing = Literal["names", "random"]


def _other_spellings(name: str) -> list[str]:
    """A host's name without its domain, in either case, and with more or fewer leading zeros."""
    short = name.partition(".")[0]
    spellings = [short, short.lower(), short.upper()]
    if numbered := re.fullmatch(r"(.*\D)(\d{1,9})", short):
        spellings += [f"{numbered[1]}{int(numbered[2]):0{width}}" for width in range(1, 6)]
    return spellings


def _strangers(topology: Topology, names: list[str]) -> list[str]:
    """The names that are no nodes, if their faults may be left out.

    A scheduler also logs nodes outside a cluster's topology, such as those of other partitions.
    """
    strangers = [name for name in names if topology.parse(name) is None]
    if not strangers:
        return []
    at_random = f"for a history of another machine, add {option('place', 'random')}"
    if not isinstance(topology, Cluster) or len(strangers) == len(names):
        raise InputError(
            f"{quote(strangers[0])} in the history is not a node of {topology.name}",
            f"correct the names, or, {at_random}",
        )
    for name in strangers:
        if twins := list(filter(topology.parse, _other_spellings(name))):
            raise InputError(
                f"{quote(name)} in the history is not a node of {topology.name}, "
                f"but {quote(twins[0])} is",
                "spell them alike, or remove its rows if it is another node",
            )
    note(
        f"left out {counted(len(strangers), 'node')} that {topology.name} lacks, such as "
        f"{quote(strangers[0])}, and kept {len(names) - len(strangers):,}"
    )
    return strangers


def _window(history: History, start: Moment, end: Moment) -> tuple[float, float]:
    """The times between which the faults count: those given, or else the faults' own extremes."""
    first = history.first if start is None else history.moment(str(start), option("start"))
    last = history.last if end is None else history.moment(str(end), option("end"))
    if not first < last:
        advice = f"give an earlier {option('start')} or a later {option('end')}"
        raise InputError(f"the window from {first:.15g} to {last:.15g} is empty", advice)
    beyond = []
    if start is None and history.earlier:
        beyond.append(f"back to {history.earlier}")
    if end is None and history.later:
        beyond.append(f"on to {history.later}")
    if beyond:
        note(
            f"warning: rows that are left out reach {' and '.join(beyond)}, and do not set the "
            f"window; give {option('start')} and {option('end')} for the time that was recorded"
        )
    return first, last


def read_past(
    topology: Topology,
    path: PathLike,
    columns: Sequence[str] | None,
    window: tuple[Moment, Moment],
    place: NamePlacing,
    seed: int,
    encoding: str | None,
) -> FaultHistory:
    """The faults in the file, each on the node of its name, or with `place` on a random one."""
    if not isinstance(path, str | os.PathLike):
        advice = "save the faults in a table headed node,start,end"
        raise objects.wrong_type(option("history"), path, "a path", advice)
    if str(place) not in ("names", "random"):
        raise InputError(f"{option('place')} must be names or random, not {quote(place)}")
    if place == "random":
        history = read_history(path, encoding, topology.parse, columns)
        count = len(history.names)
        if count > topology.node_count:
            raise InputError(
                f"the history names {count:,} nodes, more than {topology.name} has",
                "choose a larger network",
            )
        nodes = stream(seed, 0).choice(min(topology.node_count, 2**62), count, replace=False)
    else:
        left_out = partial(_strangers, topology)
        history = read_history(path, encoding, topology.parse, columns, left_out)
        named = list(filter(None, map(topology.parse, history.names)))
        nodes = np.array(topology.node_indices(named), np.int64)
    start, end = _window(history, *window)
    typed = (str(moment).strip() for moment in window if moment is not None)
    clock = history.clock.knowing(map(exact_time, filter(is_number, typed)))
    return FaultHistory(
        nodes=nodes[history.node],
        starts=history.start,
        ends=history.end,
        start=start,
        end=end,
        clock=clock,
        unit=history.unit,
        origin=history.origin.isoformat() if history.origin else None,
        shuffled=place == "random",
    )
