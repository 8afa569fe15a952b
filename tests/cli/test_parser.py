import shlex

import pytest

import subrel
from subrel.cli.parser import parse
from subrel.options.table import COMMANDS


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "reproduce"])
def test_each_command_s_help_has_an_example_that_runs(name, cli, write):
    write("node,start,end\n0-0,1,3\n0-1,2,5\n", "down.csv")
    example = f"{name} {COMMANDS[name].example}"
    assert f"Example: subrel {name}" in (shown := cli(name, "--help").out)
    assert "<bool>" not in shown
    first, *rest = shlex.split(example)
    assert cli(first, *rest).code == 0


@pytest.mark.parametrize(
    ("words", "argument", "options"),
    [
        ("search star:4 --faults -a,b --largest", "star:4", {"faults": "-a,b", "largest": True}),
        ("reliability -p0.9 --seed=3 star:4", "star:4", {"p": "0.9", "seed": "3"}),
        ("info -m 2 -- --odd.csv", "--odd.csv", {"m": "2"}),
    ],
)
def test_a_value_stays_as_it_was_typed(words, argument, options):
    call = parse(words.split())
    assert (call.argument, call.options) == (argument, options)


def test_a_flag_of_another_command_is_refused_with_that_command_s_name():
    with pytest.raises(subrel.InputError, match="goes with importance"):
        parse(["info", "star:4", "--top", "3"])
