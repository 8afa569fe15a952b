import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("info nk-star:4,4", "k must be below n"),
        ("info nk-star:7,4 -m 4", "from 1 to 3"),
        ("info nk-stra:7,4", "did you mean nk-star"),
        ("info nk-star", "nk-star:N,K"),
        ("info nk-star:99999,9999", "over the limit"),
        ("info racks:2x2 --pattern missing.gml", "takes no --pattern"),
        ("info missing.gml", "cannot read"),
        ("reliability star:4 -p 1.5", "from 0 to 1"),
        ("reliability star:4 -p -0.1", "from 0 to 1"),
        ("reliability star:4 -p nan", "not a number"),
        ("reliability star:4 -p 0:1:99999999999", "over the limit"),
        ("reliability star:4 -p 0.7:0.9", "start:stop:count"),
        ("reliability star:4", "say how things fail"),
        ("reliability star:4 -p 0.9 -q 0.1", "give one"),
        ("polynomial star:4 -p 0.9 -p 0.8", "twice"),
        ("reliability star:4 --rate 1", "--time"),
        ("reliability star:4 -p 0.9 --time 1", "--rate"),
        ("reliability star:4 --fault-count 25", "from 0 to 24"),
        ("reliability star:4 -p 0.9 --at-least 13", "from 1 to 12"),
        ("reliability star:4 -p 0.9 --method guess", "unknown"),
        ("reliability star:4 -p 0.9 --method exact --trials 10", "--trials has no use"),
        ("reliability star:4 -p 0.9 --order 3", "--method bounds or bonferroni"),
        ("reliability star:4 -p 0.9 --plot r.bmp", ".png"),
        ("reliability star:4 -p 0.9 --plot no/r.png", "folder"),
        ("reliability star:4 -p 0.9 --format xml", "table, json, csv"),
        ("reliability star:4 -p 0.9 --rotate", "--block"),
        ("reliability star:4 -p 0.9 --induced", "--pattern"),
        ("reliability star:4 -p 0.9 --block 2x2", "-m or --pattern"),
        ("reliability mesh:4x4 -p 0.9", "--block 2x2"),
        ("reliability mesh:4x4 -p 0.9 --block 5x1", "does not fit"),
        ("preclusion mesh:9999x9999 --block 2x2", "over the limit"),
        ("reliability nk-star:20,18 -m 9 -q 0.1 --method monte-carlo", "--method bounds"),
        ("reliability nk-star:20,18 -q 0.1 --method exact", "--method bounds"),
        ("search nk-star:5,3 --faults 214,224", "'224' is not a node"),
        ("search nk-star:5,3 --faults 214--215", "not neighbours"),
        ("search nk-star:5,3 --faults faults.txt", "neither a file nor a node"),
        ("search nk-star:5,3 -p 0.9", "goes with reliability"),
        ("search nk-star:5,3 --budget 5", "subgraph search"),
        ("export nk-star:20,18", "over the limit"),
        ("export star:4 -m 2 --out g.graphml", "graph alone"),
        ("draw star:6 --out g.png", "nodes to draw"),
        ("formula mesh", "not a family"),
        ("formula star -m 5 --order 6", "--budget"),
        ("reproduce nobody --out x", "feng-yang"),
        ("frobnicate", "--help"),
        ("info", "NETWORK"),
        ("search star:4 star:5", "star:5"),
        ("reliability star:4 -q -1e-3", "from 0 to 1"),
        ("reliability star:4 -p", "-p"),
        ("reliability star:4 -p 0.9 --meth exact", "--meth"),
    ],
)
def test_bad_input_gets_one_line(words, cause, cli):
    result = cli(words)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err


@pytest.mark.parametrize(
    "words", [["--help"], ["info", "nk-star:7,4"], ["info", "nk-star:7,4", "-m", "2"]]
)
def test_light_commands_load_nothing_heavy(words):
    code = (
        f"import sys; from subrel.cli.run import run; assert run({words}) == 0;"
        "print(sorted({'numba', 'sympy', 'matplotlib', 'networkx', 'rich'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("[]\n")
