import shlex

import pytest

from subrel.options.table import COMMANDS


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "reproduce"])
def test_each_command_s_help_has_an_example_that_runs(name, cli, write):
    write("node,start,end\n0-0,1,3\n0-1,2,5\n", "down.csv")
    example = f"{name} {COMMANDS[name].example}"
    assert f"Example: subrel {name}" in (shown := cli(name, "--help").out)
    assert "<bool>" not in shown
    first, *rest = shlex.split(example)
    assert cli(first, *rest).code == 0
