"""The k-ary n-cube."""

from subrel.networks.cubes import CubeFamily


class KaryCube(CubeFamily):
    """Words of n symbols from 0 to k - 1. A link adds or subtracts 1 at one position, modulo k."""

    family = "kary-cube"
    parameters = ("k", "n")
    least = (2, 1)
    alphabet = "k"
