"""The hypercube."""

from subrel.networks.cubes import CubeFamily


class Hypercube(CubeFamily):
    """Words of n bits. A link flips one bit."""

    family = "hypercube"
    least = (1,)
    alphabet = 2
