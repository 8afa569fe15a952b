"""The states of nodes in the JSON or YAML of Kubernetes.

A node is down if it is not ready, is cordoned, or has one of Kubernetes' own taints that keep pods
away. Other taints are often deliberate, as on a pool of GPUs, so they only get a warning.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from subrel.errors import InputError, note, quote
from subrel.io import kubernetes
from subrel.io.documents import dig, is_true, listed
from subrel.io.node_states.hints import StateHints
from subrel.io.node_states.listing import ListedNode, StateListing
from subrel.io.node_states.state_columns import meaning_by_hints
from subrel.io.notes import counted, some
from subrel.io.states import State

_READY = "Ready"
_OWN_TAINTS = "node.kubernetes.io/"
_TROUBLES = ("MemoryPressure", "DiskPressure", "PIDPressure", "NetworkUnavailable")
_MOST_DOUBTS = 10


def _conditions(node: object) -> Iterator[tuple[str, str]]:
    """The type and the status of each condition."""
    for condition in listed(dig(node, "status", "conditions")):
        yield str(dig(condition, "type")), str(dig(condition, "status"))


def _taints(node: object) -> Iterator[str]:
    """The taints that keep away a pod which does not tolerate them, each as key or key=value."""
    for taint in listed(dig(node, "spec", "taints")):
        if dig(taint, "effect") != "PreferNoSchedule":
            value = dig(taint, "value")
            yield str(dig(taint, "key")) + (f"={value}" if value else "")


def _state(node: object, where: str) -> str:
    """Ready, or why no pod can be placed on a node."""
    ready = [status for kind, status in _conditions(node) if kind == _READY]
    if not ready:
        return "no Ready condition"
    if any(status.lower() not in ("true", "false", "unknown") for status in ready):
        raise InputError(f"{where}: Ready is {quote(ready[0])}", "write True, False or Unknown")
    if any(status.lower() != "true" for status in ready):
        return "NotReady"
    if is_true(dig(node, "spec", "unschedulable"), f"{where}: unschedulable"):
        return "cordoned"
    return next((taint for taint in _taints(node) if taint.startswith(_OWN_TAINTS)), _READY)


def _doubts(nodes: Mapping[str, object]) -> dict[str, list[str]]:
    """What could keep pods off some of these nodes, which count as up, with those it concerns."""
    doubts = defaultdict(list)
    statuses: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, node in nodes.items():
        for taint in _taints(node):
            doubts[f"the taint {some([taint])}"].append(name)
        if dig(node, "metadata", "deletionTimestamp"):
            doubts["a deletionTimestamp"].append(name)
        for kind, status in _conditions(node):
            statuses[kind][status.capitalize()].append(name)
    for kind, holders in statuses.items():
        # Only the standard conditions say which status is good. For any other, take the commonest.
        good = "False" if kind in _TROUBLES else max(holders, key=lambda x: len(holders[x]))
        for status in holders.keys() - {good}:
            doubts[f"the condition {some([f'{kind}={status}'])}"] = holders[status]
    return doubts


def of_nodes(nodes: Mapping[str, object], name: str, hints: StateHints) -> StateListing:
    """The listing of the nodes that `kubernetes.nodes` returns."""
    entries = []
    for label, node in nodes.items():
        state = _state(node, f"{name}, {quote(label)}")
        is_up = meaning_by_hints(hints, state) is State.UP if hints.up else state == _READY
        entries.append(ListedNode(label, state, is_up))

    doubts = _doubts({entry.node: nodes[entry.node] for entry in entries if entry.is_up})
    rarest_first = sorted(doubts.items(), key=lambda doubt: (len(doubt[1]), doubt[0]))
    for doubt, holders in rarest_first[:_MOST_DOUBTS]:
        count = counted(len(holders), "node")
        note(f"warning: {name}: counted as up in spite of {doubt}: {count} ({some(holders)})")
    if len(doubts) > _MOST_DOUBTS:
        note(f"warning: {name} has {len(doubts) - _MOST_DOUBTS:,} more such taints or conditions")
    return StateListing(name, kubernetes.FORM, entries)
