"""The split-star network."""

from subrel.networks.arrangements import ArrangementFamily, Shuffle


class SplitStar(ArrangementFamily):
    """Permutations, with the generators (1 2), (1 2 i) and (1 i 2)."""

    family = "split-star"
    least = (2,)
    skipped = 2

    def shuffles(self) -> list[Shuffle]:
        rotations: list[Shuffle] = [
            [cycle] for i in range(3, self.length + 1) for cycle in ((1, 2, i), (1, i, 2))
        ]
        return [[(1, 2)], *rotations]
