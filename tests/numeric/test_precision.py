"""The precision of the process is always put back, and threads do not see each other's."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from flint import ctx

from subrel.numeric.precision import precision, waiting


def test_nested_precisions_are_put_back_even_after_an_error():
    before = ctx.prec
    with precision(200):
        with pytest.raises(KeyError), precision(300):
            raise KeyError
        assert ctx.prec == 200
    assert ctx.prec == before


def test_another_thread_computes_while_this_one_waits():
    def bits_in_use():
        with precision(500):
            return ctx.prec

    with ThreadPoolExecutor(1) as pool, precision(200):
        other = pool.submit(bits_in_use)
        with waiting():
            assert other.result(timeout=60) == 500
        assert ctx.prec == 200
