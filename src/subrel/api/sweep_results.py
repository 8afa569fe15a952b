"""The results of a sweep, and the forms in which they go to a paper or to another program."""

from __future__ import annotations

from subrel.results.record import Record, Records


class Sweep(Records[Record]):
    """The results of `sweep`, as a list. Each has `asked`, which tells it from the others."""
