"""Clusters from files: first the format is recognised, and then the file is read."""

from __future__ import annotations

from subrel.errors import InputError, option
from subrel.io import documents, sniff
from subrel.io.clusters import conf, labelled, node_rows, topology_yaml
from subrel.io.node_states import sinfo
from subrel.io.text import PathLike, read_text, shown
from subrel.networks.wiring import ClusterSpec

_ADVICE = "give topology.conf, topology.yaml, a Kubernetes node list, or a table headed node,rack"


def read_cluster(
    path: PathLike, encoding: str | None = None, topology: str | None = None
) -> ClusterSpec:
    """The cluster in a file. `topology` picks one of several. One note says what was read."""
    text = read_text(path, encoding)
    name = shown(path)
    kind = "JSON" if documents.JSON.match(text) else sniff.kind_of(text)
    if kind == sniff.SLURM:
        return conf.read(text, path, encoding, topology)
    is_nested = kind in ("JSON", sniff.YAML, sniff.SLURM_YAML, sniff.KUBERNETES)
    if not kind and name.lower().endswith((".yaml", ".yml")):
        is_nested = True
    loaded = documents.load(text, name) if is_nested else []
    entries = [entry for document in loaded for entry in documents.listed(document)]
    if any(documents.dig(entry, "topology") for entry in entries):
        return topology_yaml.read(entries, name, topology)
    if topology is not None:
        raise InputError(
            f"{option('topology')} picks from topology.yaml, and {name} is none", "leave it out"
        )
    if is_nested and (wiring := labelled.read(loaded, name)):
        return wiring
    if kind or is_nested:
        raise InputError(f"{name} is {kind or 'YAML'}, and describes no cluster", _ADVICE)
    if sinfo.table(text, name):
        raise InputError(
            f"{name} is the output of sinfo, which goes to {option('faults')}", _ADVICE
        )
    if wiring := node_rows.read(text, name):
        return wiring
    raise InputError(f"{name} is in no format of clusters, or lacks its header", _ADVICE)
