"""The alternating group graph of Jwo, Lakshmivarahan and Dhall (1993)."""

from subrel.networks.arrangements import ArrangementFamily, Shuffle


class AlternatingGroup(ArrangementFamily):
    """Even permutations, with the generators (1 2 i) and (1 i 2)."""

    family = "alternating-group"
    least = (3,)
    skipped = 2
    thinning = 2

    def shuffles(self) -> list[Shuffle]:
        return [[cycle] for i in range(3, self.length + 1) for cycle in ((1, 2, i), (1, i, 2))]
