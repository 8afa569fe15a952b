"""The racks that a cluster's file gives, in forms that are easy to compare."""

from subrel.io.clusters.recognition import read_cluster


def named(wiring, groups):
    return {name: " ".join(wiring.labels[i] for i in nodes) for name, nodes in groups.items()}


def racks(path, level=None, topology=None):
    wiring = read_cluster(path, None, topology)
    return named(wiring, wiring.racks(level))


def rack_members(path):
    wiring = read_cluster(path)
    return [[wiring.labels[node] for node in nodes] for nodes in wiring.racks(None).values()]
