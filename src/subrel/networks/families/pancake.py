"""The pancake graph."""

from subrel.networks.arrangements import ArrangementFamily, Shuffle


class Pancake(ArrangementFamily):
    """Permutations. A link reverses a prefix."""

    family = "pancake"
    least = (2,)

    def shuffles(self) -> list[Shuffle]:
        prefixes = range(2, self.length + 1)
        return [[(i, end + 1 - i) for i in range(1, end // 2 + 1)] for end in prefixes]

    @classmethod
    def groups(cls, length: int, m: int) -> list[tuple[int, ...]]:
        """Only the last `m` positions can be fixed, so the subnetworks are disjoint."""
        return [tuple(range(length - m, length))]
