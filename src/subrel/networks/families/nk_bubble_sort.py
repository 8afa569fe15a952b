"""The (n,k)-bubble-sort network."""

from subrel.networks.arrangements import ArrangementFamily, Shuffle


class NKBubbleSort(ArrangementFamily):
    """A link swaps neighbouring positions, or replaces the first symbol."""

    family = "nk-bubble-sort"
    parameters = ("n", "k")
    least = (2, 1)
    word_length = "k"

    def shuffles(self) -> list[Shuffle]:
        return [[(i, i + 1)] for i in range(1, self.length)]

    def replaced(self) -> list[int]:
        return [1]

    @classmethod
    def groups(cls, length: int, m: int) -> list[tuple[int, ...]]:
        """Only the last `m` positions can be fixed, so the subnetworks are disjoint."""
        return [tuple(range(length - m, length))]
