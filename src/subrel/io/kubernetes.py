"""The nodes in what Kubernetes prints, by their names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from subrel.errors import InputError, quote
from subrel.io.documents import dig, listed

FORM = "a Kubernetes node list"
ADVICE = "give the output of kubectl get nodes -o json"


def _objects(top: object) -> Iterator[tuple[object, object]]:
    """A single object, or each item of a list, after its kind."""
    is_list = isinstance(top, dict) and "items" in top
    items = listed(dig(top, "items")) if is_list else [top]
    # The API leaves the kind out of the items of a NodeList.
    kind_of_items = str(dig(top, "kind") or "").removesuffix("List") or "Node"
    for item in items:
        yield dig(item, "kind") or kind_of_items, item


def nodes(documents: Sequence[object], name: str) -> dict[str, object] | None:
    """The nodes in the file `name`, by their names. None if it is not from Kubernetes."""
    tops = [top for document in documents for top in listed(document)]
    if not any(dig(top, key) for top in tops for key in ("kind", "items", "metadata")):
        return None
    by_name: dict[str, object] = {}
    for top in tops:
        for kind, node in _objects(top):
            if kind != "Node":
                raise InputError(f"{name} holds a {quote(kind)} of Kubernetes, no Node", ADVICE)
            label = dig(node, "metadata", "name")
            if not label or not isinstance(label, str) or label in by_name:
                raise InputError(f"{name}: node {len(by_name) + 1} has no name of its own", ADVICE)
            by_name[label] = node
    if not by_name:
        raise InputError(f"{name} lists no node", ADVICE)
    return by_name


def kind_nodes(config: object, name: str) -> dict[str, object]:
    """The nodes that kind, the tool for test clusters, makes of its configuration.

    It names them kind-control-plane, kind-worker, kind-worker2 and so on.
    """
    cluster = dig(config, "name") or "kind"
    by_name: dict[str, object] = {}
    counts = Counter[object]()
    for node in listed(dig(config, "nodes")) or [{}]:  # by default it makes one node
        role = dig(node, "role") or "control-plane"
        if role not in ("control-plane", "worker") or not isinstance(node, dict):
            raise InputError(f"{name}: {quote(node)} is no node", "give it the role worker")
        counts[role] += 1
        number = counts[role] if counts[role] > 1 else ""
        by_name[f"{cluster}-{role}{number}"] = {"metadata": node}
    return by_name
