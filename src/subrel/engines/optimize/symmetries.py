"""Symmetries that a cut may be asked to have, which make the search for it much smaller.

A symmetry shifts the first symbols of the alphabet in a cycle, and rotates the first positions of a
word. It maps subnetworks to subnetworks, and so splits them into *orbits*. If some *base words* hit
one subnetwork of each orbit, then all their images together hit every subnetwork.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from subrel.engines.optimize.covering import Covering, all_words, without_repeats
from subrel.model.sets import Array


@dataclass(frozen=True)
class Symmetry:
    """A cycle of the first `shifted` symbols, and one of the first `rotated` positions.

    The cut also holds the words that repeat one symbol, for each of the last `constants` symbols.
    Such a word has few images, so the search would not find it worth a base word.
    """

    shifted: int = 1
    rotated: int = 1
    constants: int = 0

    @property
    def order(self) -> int:
        """The most images that a word has."""
        return self.shifted * self.rotated

    def developed(self, covering: Covering, base_words: Array) -> Array:
        """All images of `base_words`, and the constant words."""
        words = covering.words
        if self.order == 1:
            return base_words.copy()
        constant_symbols = np.arange(words.symbols - self.constants, words.symbols)
        images = [np.repeat(constant_symbols[:, None], words.positions, axis=1)]
        for shift, turn in product(range(self.shifted), range(self.rotated)):
            renamed = _cycle(words.symbols + 1, self.shifted, shift)[base_words]
            images.append(renamed[:, _cycle(words.positions, self.rotated, turn)])
        return without_repeats(np.vstack(images))

    def orbits(self, covering: Covering) -> Array:
        """[group, filling]: the orbit of a subnetwork, from 1; or 0 if a constant word hits it.

        Fillings are in the order of `all_words`.
        """
        words = covering.words
        numbers = np.arange(words.count, dtype=np.int32)
        if self.order == 1:
            return (numbers + 1).reshape(words.group_count, -1)
        fillings = all_words(words.symbols, words.m, words.distinct)
        # Each subnetwork takes the least number in its orbit. The two cycles commute, so they can
        # be followed one after the other, each in steps that double.
        for image, length in (
            (self._shifted_subnetworks(covering, fillings), self.shifted),
            (self._rotated_subnetworks(covering, fillings), self.rotated),
        ):
            for _ in range((length - 1).bit_length()):
                numbers = np.minimum(numbers, numbers[image])
                image = image[image]
        least = numbers.reshape(words.group_count, -1)
        is_constant = (fillings == fillings[:, :1]).all(axis=1)
        least[:, is_constant & (fillings[:, 0] >= words.symbols - self.constants)] = -1
        _, orbits = np.unique(np.r_[-1, least.ravel()], return_inverse=True)
        return orbits[1:].reshape(least.shape)

    def _shifted_subnetworks(self, covering: Covering, fillings: Array) -> Array:
        """For each subnetwork, the number of the one whose symbols are shifted by one."""
        words = covering.words
        place_values = words.symbols ** np.arange(words.m)[::-1]
        shifted = _cycle(words.symbols, self.shifted, 1)[fillings]
        ranks = np.searchsorted(fillings @ place_values, shifted @ place_values)
        return np.add.outer(np.arange(words.group_count) * len(fillings), ranks).ravel()

    def _rotated_subnetworks(self, covering: Covering, fillings: Array) -> Array:
        """For each subnetwork, the number of the one whose positions are rotated by one."""
        words = covering.words
        place_values = words.symbols ** np.arange(words.m)[::-1]
        rotated = _cycle(words.positions, self.rotated, 1)[covering.groups]
        number_of = {group: number for number, group in enumerate(words.groups())}
        groups = np.array([number_of[tuple(sorted(group))] for group in rotated.tolist()])
        # A symbol's place in the new filling is the rank of its new position.
        new_places = rotated.argsort(axis=1).argsort(axis=1)
        ranks = np.searchsorted(fillings @ place_values, place_values[new_places] @ fillings.T)
        return np.ravel(groups[:, None] * len(fillings) + ranks)


def symmetries(covering: Covering) -> Iterator[Symmetry]:
    """The symmetries worth a search. Each cycle takes in all, all but one, or nothing."""
    words = covering.words
    if covering.spared or covering.checksum is not None:
        return
    rotations = {1}
    if words.listed_groups is None:
        rotations |= {words.positions - 1, words.positions}
    shifts = {1, words.symbols - 1, words.symbols}
    for rotated, shifted in product(sorted(rotations), sorted(shifts, reverse=True)):
        if shifted * rotated <= 1:
            continue
        constants = {0}
        if not words.distinct and not covering.blanks:
            constants.add(words.symbols)
            if shifted < words.symbols:
                constants.add(1)  # the shift leaves the last symbol alone
        for count in sorted(constants):
            yield Symmetry(shifted, rotated, count)


def _cycle(size: int, length: int, steps: int) -> Array:
    """The permutation of `size` items that moves the first `length` on by `steps`, in a cycle."""
    return np.concatenate([(np.arange(length) + steps) % length, np.arange(length, size)])
