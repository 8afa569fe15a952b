"""Strategies and a check for tests that feed a reader arbitrary text."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

import subrel

many = settings(max_examples=600, suppress_health_check=list(HealthCheck))


def soup(*pieces, size=14):
    """Text made of likely pieces, with the odd arbitrary character."""
    piece = st.one_of(*[st.sampled_from(pieces)] * 6, st.characters())
    return st.lists(piece, max_size=size).map("".join)


def clean(work):
    """Run `work`, which must end with a result or with a printable error of subrel."""
    try:
        work()
    except subrel.SubrelError as error:
        assert str(error).isprintable()
