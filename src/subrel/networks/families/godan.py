"""The Godan graph of Ren and Wang (2022)."""

from subrel.networks.arrangements import ArrangementFamily, Shuffle


class Godan(ArrangementFamily):
    """Permutations, with the generators (1 2), (1 2 3), (1 3 2) and (1 2)(3 i)."""

    family = "godan"
    least = (3,)
    skipped = 3

    def shuffles(self) -> list[Shuffle]:
        on_first_three: list[Shuffle] = [[(1, 2)], [(1, 2, 3)], [(1, 3, 2)]]
        return on_first_three + [[(1, 2), (3, i)] for i in range(4, self.length + 1)]
