"""The arrangement graph A(n,k)."""

from subrel.networks.arrangements import ArrangementFamily


class Arrangement(ArrangementFamily):
    """A link replaces the symbol at any one position."""

    family = "arrangement"
    parameters = ("n", "k")
    least = (2, 1)
    word_length = "k"

    def replaced(self) -> list[int]:
        return list(range(1, self.length + 1))
