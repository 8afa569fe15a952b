"""The nodes in what Kubernetes prints, by their names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from subrel.errors import InputError, quote
from subrel.io.documents import dig, listed

FORM = "a Kubernetes node list"
ADVICE = "give the output of kubectl get nodes -o json"


def nodes(documents: Sequence[object], name: str) -> dict[str, object] | None:
    """The nodes by their names. None if the documents are not those of Kubernetes."""
    tops = [top for document in documents for top in listed(document)]
    if not any(dig(top, key) for top in tops for key in ("kind", "items", "metadata")):
        return None
    found: dict[str, object] = {}
    for top in tops:
        is_list = isinstance(top, dict) and "items" in top
        for item in listed(dig(top, "items")) if is_list else [top]:
            kind = dig(item, "kind") or str(dig(top, "kind") or "").removesuffix("List") or "Node"
            label = dig(item, "metadata", "name")
            if kind != "Node":
                raise InputError(f"{name} holds a {quote(kind)} of Kubernetes, no Node", ADVICE)
            if not label or not isinstance(label, str) or label in found:
                raise InputError(f"{name}: node {len(found) + 1} has no name of its own", ADVICE)
            found[label] = item
    if not found:
        raise InputError(f"{name} lists no node", ADVICE)
    return found


def kind_nodes(config: object, name: str) -> dict[str, object]:
    """The nodes that kind makes of its configuration, under the names that it gives them."""
    found: dict[str, object] = {}
    counts = Counter[object]()
    for item in listed(dig(config, "nodes")) or [{}]:
        role = dig(item, "role") or "control-plane"
        if role not in ("control-plane", "worker") or not isinstance(item, dict):
            raise InputError(f"{name}: {quote(item)} is no node", "give it the role worker")
        counts[role] += 1
        number = counts[role] if counts[role] > 1 else ""
        found[f"{dig(config, 'name') or 'kind'}-{role}{number}"] = {"metadata": item}
    return found
