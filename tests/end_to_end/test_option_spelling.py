"""Only the command line spells flags, and the markup of a mention reaches no user."""

import ast
import inspect
import logging
import re
from pathlib import Path

import pytest

import subrel
from subrel.errors import flag, option
from subrel.options.table import COMMANDS, OPTIONS

SOURCE = Path(subrel.__file__).parent
FLAG = re.compile(rf"(?<![\w-])({'|'.join(map(flag, OPTIONS))})(?![\w-])")
MARKS = {mark for mark in option("p") if not mark.isascii()}
# JSON, LaTeX and `plain` each escape the marks in a way of their own.
LEAK = re.compile("|".join(f"{mark}|(u|U\\+){ord(mark):x}" for mark in MARKS), re.IGNORECASE)


@pytest.fixture(scope="module")
def trees():
    """The syntax tree of each module of the package, by its path."""
    return {path: ast.parse(path.read_text("utf-8")) for path in SOURCE.rglob("*.py")}


def texts(tree):
    """The strings of a module, except docstrings and the examples in a command's help."""
    skipped = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) or (isinstance(node, ast.keyword) and node.arg == "example"):
            skipped.add(node.value)
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in skipped:
            yield node


def test_no_message_outside_the_command_line_has_a_literal_flag(trees):
    modules = [path for path in trees if path.parent != SOURCE / "cli"]
    modules.remove(SOURCE / "networks" / "sbatch.py")  # its flags are those of Slurm
    assert len(modules) > 100
    literal = [
        f"{path.relative_to(SOURCE)}:{text.lineno}: {text.value}"
        for path in modules
        for text in texts(trees[path])
        if FLAG.search(text.value)
    ]
    assert literal == []


def test_every_mention_names_an_option_of_the_table(trees):
    mentioned = {
        node.args[0].value
        for tree in trees.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", None) in ("option", "flag")
        and isinstance(node.args[0], ast.Constant)
    }
    assert "max_time" in mentioned
    assert mentioned <= OPTIONS.keys()


def test_the_search_for_markup_finds_it(cli):
    assert LEAK.search(cli("info", option("p")).err)


def test_no_help_holds_markup(cli):
    helps = [cli("--help").out, *(cli(name, "--help").out for name in COMMANDS)]
    for owner in (subrel.Network, subrel.System):
        helps += [inspect.getdoc(member) or "" for member in vars(owner).values()]
    helps += [inspect.getdoc(getattr(subrel, name)) for name in subrel.__all__]
    assert not LEAK.search("".join(helps))


def test_no_recorded_answer_holds_markup():
    """Another test holds today's answers, notes and refusals to this record."""
    assert not LEAK.search((Path(__file__).parents[1] / "released/record.json").read_text("utf-8"))


@pytest.mark.parametrize(
    "words",
    [
        "info nk-star:9,7 -m 3",
        "reliability star:4 -p 0.8 --method monte-carlo --trials 50 --atol 1e-9 --seed 1",
        "reliability nk-star:9,7 -m 2 -p 0.995 --method bounds --atol 1e-12 --budget 0.01",
        "capacity mesh:4x4 --block 2x2 -p 0.9 --method monte-carlo --trials 20 --rtol 1e-9",
        "mttf star:4 --rate 1 --seed 1 --encoding utf-8",
        "search star:4 --limit 1",
        "search star:4 --faults 99",
        "search star:4 --link-faults 99",
        "reliability star:4 -p x",
        "reliability star:4 -p 0:1:99999999999",
        "reliability mesh:4 --block 0 -p 1",
        "reliability mesh:4 --block 2 -p 1 --domains 2x2 --domain-p 1",
        "export star:4 --to x",
        "reproduce kung --seed x --out report",
    ],
)
@pytest.mark.parametrize("form", ["table", "json"])
def test_no_output_note_or_refusal_holds_markup(words, form, cli, caplog):
    with caplog.at_level(logging.WARNING, "subrel"):
        result = cli(words, "--format", form)
    assert result.out or result.err
    assert not LEAK.search(result.out + result.err + caplog.text)


def test_no_page_of_a_report_holds_markup(write, tmp_path):
    """This one has notes that name options, and parts that are out of reach."""
    nodes = write("0,0.9\n1,0.8\n2,0.7\n", "nodes.csv")
    shape = {"block": 2, "at_least": 2, "disjoint": True, "policy": "first-fit"}
    study = subrel.report("mesh:3", **shape, node_p=nodes, out=tmp_path / "study")
    pages = [path for path in (tmp_path / "study").iterdir() if path.suffix != ".pdf"]
    text = "".join(path.read_text("utf-8") for path in pages)
    assert "Note: --node-p lists every node" in text
    assert study.out_of_reach
    assert not LEAK.search(text + repr(study))
