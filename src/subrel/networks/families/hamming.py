"""The Hamming graph, or generalised hypercube."""

from subrel.networks.cubes import CubeFamily
from subrel.networks.topology import Node


class Hamming(CubeFamily):
    """Words of n symbols from 0 to k - 1. A link changes one symbol to any other."""

    family = "hamming"
    parameters = ("k", "n")
    least = (2, 1)
    alphabet = "k"

    def steps(self) -> range:
        return range(1, self.symbols)

    def multiplicity(self, first: Node, second: Node) -> int:
        distance = sum(1 for a, b in zip(first, second, strict=True) if a != b)
        return 1 if distance == 1 else 0
