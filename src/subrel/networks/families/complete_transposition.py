"""The complete-transposition graph."""

from subrel.networks.arrangements import ArrangementFamily, Shuffle


class CompleteTransposition(ArrangementFamily):
    """Permutations. A link swaps any two positions."""

    family = "complete-transposition"
    least = (2,)

    def shuffles(self) -> list[Shuffle]:
        return [[(i, j)] for j in range(2, self.length + 1) for i in range(1, j)]
