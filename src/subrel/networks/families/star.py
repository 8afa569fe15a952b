"""The star graph of Akers and Krishnamurthy (1989)."""

from subrel.networks.arrangements import ArrangementFamily, Shuffle


class Star(ArrangementFamily):
    """Permutations. A link swaps position 1 with another position."""

    family = "star"
    least = (2,)
    skipped = 1

    def shuffles(self) -> list[Shuffle]:
        return [[(1, i)] for i in range(2, self.length + 1)]
