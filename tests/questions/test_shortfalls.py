"""The notes on results that are less than was asked for."""

import re

import pytest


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
    notes = cli(words).err
    assert notes
    assert not ("no effect" in notes and "raise" in notes)
    bare = re.sub(r" --(method|max-time|seed|rtol) \S+", "", words)
    for method in re.findall(r"--method ([a-z-]+)", notes):
        quick = (
            "--max-time 0.2" if method in ("auto", "monte-carlo", "rare-event") else "--budget 1"
        )
        assert cli(f"{bare} --method {method} {quick}").code == 0
