"""The bubble-sort graph."""

from subrel.networks.arrangements import ArrangementFamily, Shuffle


class BubbleSort(ArrangementFamily):
    """Permutations. A link swaps neighbouring positions."""

    family = "bubble-sort"
    least = (2,)

    def shuffles(self) -> list[Shuffle]:
        return [[(i, i + 1)] for i in range(1, self.length)]

    @classmethod
    def groups(cls, length: int, m: int) -> list[tuple[int, ...]]:
        """A prefix and a suffix, with `m` positions in all."""
        return [
            (*range(prefix), *range(length - m + prefix, length)) for prefix in range(m, -1, -1)
        ]
