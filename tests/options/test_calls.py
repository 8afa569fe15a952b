"""A call holds only options of its command, and prints as a line that gives the same call."""

import shlex

import pytest

import subrel
from subrel.cli import parser
from subrel.options.calls import Call
from subrel.options.table import COMMANDS


@pytest.mark.parametrize("name", COMMANDS)
def test_a_printed_call_is_parsed_as_the_same_call(name):
    call = parser.parse([name, *shlex.split(COMMANDS[name].example)])
    program, *words = shlex.split(call.line())
    assert (program, parser.parse(words)) == ("subrel", call)


def test_no_call_can_hold_an_option_that_its_command_refuses():
    with pytest.raises(subrel.InputError, match="draw has no use for `at_least`"):
        Call.of("draw", "star:4", at_least=2)
