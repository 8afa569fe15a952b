"""Results that are kept with an immutable value, for the next question about it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

T = TypeVar("T")

_SLOT = "_memos"


class Memoising:
    """A value that `Memo`s may be kept with. They die with it, and are not pickled."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != _SLOT}


class Memo(Generic[T]):
    """One kind of kept result. The module that computes it declares it, so none can clash.

    >>> class Network(Memoising): ...
    >>> DEGREES, ring = Memo[int](), Network()
    >>> DEGREES.get(ring, lambda: 2), DEGREES.get(ring, lambda: 3)
    (2, 2)
    """

    def _results(self, owner: Memoising) -> dict[Hashable, T]:
        memos: dict[Memo[T], dict[Hashable, T]] = vars(owner).setdefault(_SLOT, {})
        return memos.setdefault(self, {})

    def get(self, owner: Memoising, compute: Callable[[], T], key: Hashable = None) -> T:
        """The result of `compute`, which runs once for each `owner` and `key`."""
        results = self._results(owner)
        if key not in results:
            results[key] = compute()
        return results[key]

    def has(self, owner: Memoising, key: Hashable = None) -> bool:
        """Whether `get` would return at once."""
        return key in self._results(owner)
