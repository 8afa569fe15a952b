"""Calls from several threads at once."""

import logging
from concurrent.futures import ThreadPoolExecutor

from flint import ctx

import subrel


def test_threads_give_the_digits_of_serial_calls(monkeypatch):
    def calls():
        mesh = subrel.network("mesh:6x6")
        star = subrel.network("nk-star:6,4").subnetworks()
        return [
            lambda: mesh.subnetworks(block="2x2").importance(0.999999),
            lambda: mesh.subnetworks(block="2x2").reliability(q=["1e-40", "1e-9"]),
            lambda: star.reliability("0.5:0.999:30", method="bounds", budget=1),
            lambda: star.reliability([0.6, 0.999], method="rare-event", trials=2048, seed=1),
            lambda: star.validity(3),
            lambda: star.mttf(1, at_least=[1, 2]),
        ]

    def digits(call):
        answers = call()
        if not isinstance(answers, list):
            answers = [answers]
        return [str(answer.to_dict()) for answer in answers]

    serial = list(map(digits, calls()))
    logger = logging.getLogger("subrel")
    monkeypatch.setattr(ctx, "prec", 20)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(digits, calls() * 2)) == serial * 2
    assert (ctx.prec, logger.filters, logger.level) == (20, [], logging.NOTSET)
