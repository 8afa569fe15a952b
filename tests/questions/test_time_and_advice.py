"""The time limit, on a clock that the tests move, and the advice in notes."""

import itertools
import logging
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from flint import ctx

import subrel
from subrel.engines.sampling.stopping import Stage
from subrel.runtime import deadline


@pytest.fixture
def batches(monkeypatch):
    """Each batch takes a tenth of a second, and nothing else takes any. Gives the batches run."""
    done, call = [], Stage.__call__

    def counted(stage, batch):
        values = call(stage, batch)
        done.append(stage.name)
        return values

    monkeypatch.setattr(Stage, "__call__", counted)
    monkeypatch.setattr(deadline.STOPWATCH, "read", lambda stops=0: len(done) / 10)
    return done


@pytest.mark.parametrize("method", ["auto", "monte-carlo", "rare-event"])
def test_the_limit_holds_for_all_points_and_j_together(method, batches):
    system = subrel.network("nk-star:7,4").subnetworks(2)
    options = {"link_p": "0.99:1:8", "at_least": "1:4", "max_time": 1, "workers": 1, "seed": 1}
    found = system.reliability([0.4, 0.8, 0.97], method=method, **options)
    assert 5 <= len(batches) <= 30
    assert len(found) == 96
    assert any(e.precision_reached is False for e in found)


def test_compiling_is_not_on_the_clock(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(deadline.time, "monotonic", lambda: next(ticks))
    watch = deadline._Stopwatch()
    assert [watch.read(stops) for stops in (0, 1, 1, -1, -1, 0)] == [1, 2, 2, 2, 2, 3]


@pytest.mark.parametrize(
    "words",
    [
        "reliability torus:16x16x16 --block 4x4x4 -p 0.999 --max-time 1 --seed 1",
        "reliability mesh:6x6 --block 2x2 -p 0.99 --method monte-carlo --max-time 0.2",
        "reliability nk-star:7,4 -m 2 --fault-count 50 --method monte-carlo --max-time 0.2",
        "reliability nk-star:20,18 -m 9 -q 1e-11 --seed 1",
        "importance torus:8x8 --block 3x3 -p 0.99 --method monte-carlo --max-time 0.2",
        "importance nk-star:7,5 -m 2 -p 0.99 --method exact",
        "mttf nk-star:7,4 -m 2 --rate 1 --method monte-carlo --rtol 1e-7 --max-time 0.2",
        "mttf nk-star:20,18 -m 9 --rate 1",
        "polynomial nk-star:20,18 -m 9 --order 6",
        "validity nk-star:20,18 -m 9 --order 6",
    ],
)
def test_notes_agree_and_name_only_methods_that_the_command_takes(words, cli):
    said = cli(words).err
    assert said
    assert not ("no effect" in said and "raise" in said)
    bare = re.sub(r" --(method|max-time|seed|rtol) \S+", "", words)
    for method in re.findall(r"--method ([a-z-]+)", said):
        quick = (
            "--max-time 0.2" if method in ("auto", "monte-carlo", "rare-event") else "--budget 1"
        )
        assert cli(f"{bare} --method {method} {quick}").code == 0


def test_threads_give_the_digits_of_serial_calls(monkeypatch):
    def calls():
        mesh, star = subrel.network("mesh:6x6"), subrel.network("nk-star:6,4").subnetworks()
        return [
            lambda: mesh.subnetworks(block="2x2").importance(0.999999),
            lambda: mesh.subnetworks(block="2x2").reliability(q=["1e-40", "1e-9"]),
            lambda: star.reliability("0.5:0.999:30", method="bounds", budget=1),
            lambda: star.reliability([0.6, 0.999], method="rare-event", trials=2048, seed=1),
            lambda: star.validity(3),
            lambda: star.mttf(1, at_least=[1, 2]),
        ] * 2

    def digits(call):
        found = call()
        return [str(own.to_dict()) for own in (found if isinstance(found, list) else [found])]

    serial, logger = list(map(digits, calls())), logging.getLogger("subrel")
    monkeypatch.setattr(ctx, "prec", 20)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(digits, calls())) == serial
    assert (ctx.prec, logger.filters, logger.level) == (20, [], logging.NOTSET)


def test_out_of_time_r_still_has_the_bounds_that_cost_nothing():
    # Fewer than 2 of the 16 aligned boxes are intact with a chance of 1.4e-10.
    system = subrel.network("torus:8x8").subnetworks(block="2x2", disjoint=True, at_least=2)
    hurried = system.reliability(0.95, max_time=1e-9, budget=1e-9)
    assert hurried.unreliability_upper < 1.4e-10
