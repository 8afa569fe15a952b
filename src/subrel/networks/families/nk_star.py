"""The (n,k)-star graph of Chiang and Chen (1995)."""

from subrel.networks.arrangements import ArrangementFamily, Shuffle


class NKStar(ArrangementFamily):
    """A link swaps position 1 with another position, or replaces the first symbol."""

    family = "nk-star"
    parameters = ("n", "k")
    least = (2, 1)
    word_length = "k"
    skipped = 1

    def shuffles(self) -> list[Shuffle]:
        return [[(1, i)] for i in range(2, self.length + 1)]

    def replaced(self) -> list[int]:
        return [1]
