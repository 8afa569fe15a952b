import csv
import io
import os
import shlex
import subprocess
import sys
from decimal import Decimal

import pytest

import subrel
from subrel.options.table import COMMANDS

ESTIMATE = {
    "p", "reliability", "unreliability", "lower", "upper", "unreliability_lower",
    "unreliability_upper", "method", "guarantee",
}  # fmt: skip


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("info nk-star:7,4", "nodes links subnetworks subnetwork_nodes notation methods"),
        ("polynomial star:4", "terms guarantee"),
        ("search star:4 --faults 1234", "count subnetworks"),
        ("validity star:4", "lower_nonnegative upper_at_most_one gap_within midpoint_nonnegative"),
        ("preclusion star:4", "lower upper faults"),
        ("formula star", "sums bounds holds_for"),
        ("mttf star:4 --rate 1 --time 0,1", "results expected"),
    ],
)
def test_json_keys(words, keys, cli):
    assert set(keys.split()) <= set(cli(words, "--format", "json").json)


@pytest.mark.parametrize(
    ("method", "guarantee", "more"),
    [
        ("exact", "exact", set()),
        ("bounds", "proven", {"lower_from", "upper_from"}),
        ("bonferroni", "proven", {"raw_lower", "raw_upper", "raw_midpoint"}),
        ("independent", "none", set()),
        ("monte-carlo", "confidence", {"trials", "seed", "confidence"}),
        ("rare-event", "confidence", {"trials", "seed", "confidence"}),
    ],
)
def test_estimates_in_json_and_csv(method, guarantee, more, cli):
    words = f"reliability nk-star:5,3 -p 60%,0.9 --method {method}" + " --seed 1 --trials 3000" * (
        "seed" in more
    )
    results = cli(words, "--format", "json").json["results"]
    rows = list(csv.DictReader(io.StringIO(cli(words, "--format", "csv").out)))
    assert [result["p"] for result in results] == [Decimal("0.6"), Decimal("0.9")]
    for result, row in zip(results, rows, strict=True):
        assert ESTIMATE | more <= set(result)
        assert (result["method"], result["guarantee"]) == (method, guarantee)
        assert Decimal(row["reliability"]) == result["reliability"]


def test_a_positive_value_is_never_printed_as_0(cli):
    words = "reliability nk-star:20,18 -p 0.5"
    assert "3.11088e-18309412024307625" in cli(words).out
    assert cli(words, "--format", "json").json["results"][0]["lower"] > 0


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
        ("reliability star:4 -p 0.9 -p 0.8", "twice"),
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
        ("info star:4 star:5", "star:5"),
        ("reliability star:4 -q -1e-3", "from 0 to 1"),
        ("reliability star:4 -p", "-p"),
        ("reliability star:4 -p 0.9 --meth exact", "--meth"),
    ],
)
def test_bad_input_gets_one_line(words, cause, cli):
    result = cli(words)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err


NETWORKS = [
    "nk-star:4,3", "hypercube:3 --copies all --induced", "torus:3x3 --block 1x2 --rotate",
    "ring.txt --pattern mesh:3", "sets:sets.txt", "nk-star:5,3 --at-least 2", "nk-star:20,18",
]  # fmt: skip
FAULTS = [
    "",
    "-p 0.9",
    "-q 1e-3",
    "--rate 0.1",
    "--rate 0.1 --time 1",
    "--fault-count 2",
    "--link-p 0.9",
    "--link-rate 1",
    "-p 0.9 --link-rate 1 --time 0.1",
    "--fault-count 1 --link-p 0.9",
    "-p 0.9 --node-p nodes.txt",
    "--links",
]
QUESTIONS = [
    "info",
    "polynomial --order 2",
    "search",
    "validity",
    "mttf",
    "preclusion",
    "importance",
    "export",
    *(
        f"reliability --method {m}"
        for m in ("exact", "bounds --budget 1", "bonferroni", "independent")
    ),
    *(f"reliability --method {m} --trials 64" for m in ("auto", "monte-carlo", "rare-event")),
]


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("question", QUESTIONS)
def test_every_pair_works_or_is_refused_in_one_line(question, network, cli, write):
    write("1 2\n2 3\n3 4\n4 1\n", "ring.txt")
    write("1 2\n2 3 4\n", "sets.txt")
    node = {"nk-star:4,3": "123", "hypercube:3": "000", "torus:3x3": "0-0", "nk-star:5,3": "123"}
    write(f"{node.get(network.split()[0], 1)},0.5\n", "nodes.txt")
    codes, huge = set(), network == "nk-star:20,18"
    for faults in FAULTS:
        result = cli(
            f"{question} {network} {faults}" + " --trials 200" * (huge and question == "mttf")
        )
        codes.add(result.code)
        assert bool(result.out) == (result.code == 0), faults
        assert result.code == 0 or (result.code, result.err.count("\n")) == (2, 1), faults
    assert 0 in codes or huge or (question == "export" and "--at-least" in network)


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "reproduce"])
def test_each_command_s_help_has_an_example_that_runs(name, cli, write):
    write("node,start,end\n0-0,1,3\n0-1,2,5\n", "down.csv")
    example = f"{name} {COMMANDS[name].example}"
    assert f"Example: subrel {name}" in (shown := cli(name, "--help").out)
    assert "<bool>" not in shown
    first, *rest = shlex.split(example)
    assert cli(first, *rest).code == 0


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plots(ending, start, cli, tmp_path):
    assert cli(f"reliability star:4 -q 0,1e-9,0.1,1 --link-p 0.9,1 --plot r.{ending}").code == 0
    assert [path.name for path in tmp_path.iterdir()] == [f"r.{ending}"]
    assert (tmp_path / f"r.{ending}").read_bytes().startswith(start)


def test_a_plot_on_the_caller_s_axes():
    from matplotlib.figure import Figure

    axes, found = (
        Figure().subplots(),
        subrel.network("star:4").subnetworks().reliability([0.9, 0.7]),
    )
    subrel.plot(found, ax=axes)
    assert axes.lines[0].get_xydata().tolist() == [[e.p, e.reliability] for e in found[::-1]]


@pytest.mark.parametrize(
    "words", [["--help"], ["info", "nk-star:7,4"], ["info", "nk-star:7,4", "-m", "2"]]
)
def test_light_commands_load_nothing_heavy(words):
    code = (
        f"import sys; from subrel.cli.run import run; assert run({words}) == 0;"
        "print(sorted({'numba', 'sympy', 'matplotlib', 'networkx', 'rich'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("[]\n")


def test_kernels_are_compiled_once():
    code = (
        "import subrel; subrel.network('star:4').subnetworks().polynomial();"
        "from subrel.engines.exact.board_kernel import walk; print(len(walk.stats.cache_misses))"
    )
    runs = [subprocess.check_output([sys.executable, "-c", code], text=True) for _ in range(2)]
    assert runs[1] == "0\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_progress_bar_appears_on_a_terminal():
    reader, terminal = os.openpty()
    words = "reliability nk-star:7,4 -m 2 -p 0.8 --method monte-carlo --trials 1e13 --max-time 1.5"
    with subprocess.Popen(
        [sys.executable, "-m", "subrel", *words.split()],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
    ) as child:
        out = child.communicate()[0]
    assert b"lifetimes" in os.read(reader, 100_000)
    assert b"\x1b" not in out
