"""How a family's first cut is made from words, and whether that is within reach."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from subrel.engines.optimize.constructions import Construction, best_construction
from subrel.engines.optimize.covering import Covering, without_repeats
from subrel.engines.optimize.gap import Cut, Gap, LocalSearch
from subrel.errors import TooLargeError, option
from subrel.model import limits

# To make or to check a cut, each fault is looked up in each group. This is the measured time for
# one position of one such pair.
_SECONDS_PER_SYMBOL = 5e-9
_LEAST_SECONDS = 4.0  # a choice: a first cut may take so long, however short the time limit
# Choices, which keep the tables of the search below a gigabyte.
_MOST_SEARCHED_SUBNETWORKS = 10_000_000
_MOST_CELLS = 50_000_000


@dataclass(frozen=True)
class WordCuts:
    """The constructions and the search for `covering` that fit in memory and in `seconds`."""

    covering: Covering
    seconds: float

    def seconds_to_check(self, faults: int) -> float:
        """The predicted time to look up so many `faults` in all groups."""
        words = self.covering.words
        # A fault costs as much again as 4 positions do, and a group as much as 10 faults.
        lookups = (faults + 10) * words.group_count * (words.m + 4)
        return limits.cost(lookups, _SECONDS_PER_SYMBOL)

    def _fits(self, faults: int, passes: int) -> bool:
        """Whether so many `faults` can be held, and looked up `passes` times."""
        return faults <= self._most_faults and passes * self.seconds_to_check(faults) <= max(
            self.seconds, _LEAST_SECONDS
        )

    @property
    def _most_faults(self) -> int:
        by_symbols = limits.LISTED_MEMBERSHIPS // self.covering.words.positions
        return min(limits.LISTED_SUBNETWORKS, by_symbols)

    @cached_property
    def construction(self) -> Construction | None:
        """The best construction, if it is within reach."""
        if not self._fits(self.covering.words.group_size, passes=1):
            return None
        best = best_construction(self.covering)
        return best if best and self._fits(best.size, passes=1) else None

    @cached_property
    def can_search(self) -> bool:
        """Whether the search can hold its tables, and make a first cut."""
        covering = self.covering
        words = covering.words
        faults = covering.random_cut_size
        # A random word of distinct symbols is drawn by shuffling the whole alphabet.
        shuffled = faults * words.symbols if words.distinct else 0
        return (
            words.count <= _MOST_SEARCHED_SUBNETWORKS
            and words.group_count * (words.symbols + covering.blanks) ** words.m <= _MOST_CELLS
            and shuffled <= 4 * _MOST_CELLS
            and self._fits(faults, passes=2)
        )

    def refusal(self, lower: int) -> TooLargeError:
        """The error for a case that has neither a construction nor a search within reach."""
        words = self.covering.words
        need = f"at least {limits.amount(lower)} faults are needed"
        if lower > self._most_faults:
            limit = limits.amount(self._most_faults)
            return TooLargeError(f"{need}, over the limit of {limit}", "choose a smaller case")
        advice = "choose a smaller case"
        if WordCuts(self.covering, 3600).is_within_reach:
            advice += f", or raise {option('max_time')}"
        return TooLargeError(
            f"{need}, but {limits.amount(words.count)} subnetworks are too many to find and check "
            "a set that is enough",
            advice,
        )

    @property
    def is_within_reach(self) -> bool:
        """Whether `start` gives a cut."""
        return self.construction is not None or self.can_search

    def start(self, gap: Gap) -> LocalSearch | None:
        """Give `gap` a first cut. Returns the search for smaller ones, if it is of use."""
        if self.construction is not None:
            words = without_repeats(self.construction.build())
            unneeded = self.covering.spared // self.covering.most_hits
            gap.offer(Cut(words[unneeded:], self.construction.name))
        if not gap.is_open or not self.can_search:
            return None
        from subrel.engines.optimize.word_search import WordSearch  # Numba is slow to import

        return WordSearch(self.covering, gap)
