"""The balanced hypercube of Wu and Huang (1997).

The nodes with a given u0 have no links among them. The four copies that remain without the links
of dimension 0 are the level sets of c0 = u1 + ... + u(n-1) - (u0 mod 2), modulo 4. So subnetworks
fix c0, u1, ..., u(n-1), and every link changes exactly one of those coordinates.
"""

from collections.abc import Iterator

from subrel.model.sets import Array
from subrel.networks.cubes import CubeFamily


class BalancedHypercube(CubeFamily):
    """Words u0 u1 ... u(n-1) over 0..3."""

    family = "balanced-hypercube"
    least = (1,)
    alphabet = 4
    # The sums modulo 4 that a node's coordinates can have: -c0 + u1 + ... + u(n-1) is u0 mod 2.
    # The minus sign does no harm, since negating c0 only renames its symbols.
    checksum = (0, 1)

    def __init__(self, *values: int) -> None:
        super().__init__(*values)
        self.notation += "; a subnetwork's first place gives (u1 + u2 + ... - (u0 mod 2)) mod 4"

    def neighbours(self, words: Array) -> Iterator[Array]:
        # A link adds 1 or -1 to u0. In a dimension i > 0, it also adds (-1)^u0 to ui.
        direction = 1 - 2 * (words[:, 0] % 2)
        for position in range(self.length):
            for step in (1, 3):
                other_ends = words.copy()
                other_ends[:, 0] = (words[:, 0] + step) % 4
                if position > 0:
                    other_ends[:, position] = (words[:, position] + direction) % 4
                yield other_ends

    def coordinates(self, words: Array) -> Array:
        coordinates = words.copy()
        coordinates[:, 0] = (words[:, 1:].sum(axis=1) - words[:, 0] % 2) % 4
        return coordinates

    def nodes_of_words(self, words: Array) -> Array:
        nodes = words.copy()
        nodes[:, 0] = words.sum(axis=1) % 4  # a word begins with -c0, so its sum is u0 mod 2
        return nodes
