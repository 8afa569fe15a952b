"""The table agrees with all that must name an option again, and is all that a command needs."""

import dataclasses
import inspect
import sys
from pathlib import Path

import pytest

import subrel
from subrel.api import calls
from subrel.api.requirement import Sharing
from subrel.api.shapes import Shape
from subrel.cli.views import VIEWS
from subrel.errors import flag
from subrel.model.fault_model import WAYS_TO_FAIL, FaultModel
from subrel.options.calls import Call
from subrel.options.entries import METHODS, OptionGroup
from subrel.options.table import COMMANDS, OF_EVERY_COMMAND, OPTIONS, SECTIONS, names
from subrel.questions.settings import AnyMethod, Settings

CHECKED = {
    function.__qualname__: function
    for function in (
        *(getattr(subrel, name) for name in subrel.__all__),
        *vars(subrel.Network).values(),
        *vars(subrel.System).values(),
    )
    if inspect.isfunction(function) and hasattr(function, "keywords")
}


def api_of(command):
    if command.system_method:
        return getattr(subrel.System, command.system_method)
    return getattr(subrel, command.api)


def typed_keywords(function):
    """The keywords that a type checker lets a user pass."""
    parameters = dict(inspect.signature(function).parameters)
    if options := parameters.pop("options", None):
        group = options.annotation.split("[")[1].rstrip("]")
        parameters |= getattr(sys.modules[function.__module__], group).__annotations__
    return parameters.keys() - {"self", "source", "family", "paper", "path", "ax"}


def fields(*kinds):
    return {field.name for kind in kinds for field in dataclasses.fields(kind)}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_s_keywords_are_those_of_its_typed_signature(name):
    command = COMMANDS[name]
    assert typed_keywords(api_of(command)) == command.keywords | command.refused


@pytest.mark.parametrize("name", CHECKED)
def test_the_keywords_that_are_checked_are_those_that_are_typed(name):
    function = CHECKED[name]
    typed = typed_keywords(function) - {"format"}  # an old name of from_
    assert typed == function.keywords


def test_every_method_that_a_command_calls_checks_its_keywords():
    assert {entry.api for entry in COMMANDS.values() if entry.system_method} <= CHECKED.keys()


def test_no_option_is_parsed_and_then_dropped():
    files = {"node_p", "domains", "encoding"}  # read once the network is known
    assert names(OptionGroup.FAULTS) - files <= fields(FaultModel)
    assert names(OptionGroup.SHAPE) <= fields(Shape, Sharing)
    assert names(OptionGroup.RUNNING, OptionGroup.SAMPLING) - {"rng"} <= fields(Settings)


def test_each_option_stands_once_and_has_a_command():
    assert len(OPTIONS) == sum(map(len, SECTIONS.values()))
    assert OPTIONS.keys() == OF_EVERY_COMMAND.union(*(c.options for c in COMMANDS.values()))


def test_the_methods_are_those_of_the_results():
    assert AnyMethod.__args__ == METHODS


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_s_view_has_its_formats(name):
    command = COMMANDS[name]
    kinds_of_export = {"graphml", "edgelist", "dimacs"}
    assert all(hasattr(VIEWS[command.view], form) for form in {*command.formats} - kinds_of_export)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_has_every_flag_and_format(name, cli):
    command = COMMANDS[name]
    words = cli(name, "--help").out.split()
    assert {flag(option) for option in command.options - {"rng"}} <= set(words)
    assert "|".join(command.formats) in words
    assert "--rng" not in words


def test_options_are_routed_to_the_network_the_subnetworks_and_the_question(write):
    ring = str(write("a,b\n1,2\n2,3\n3,1\n", "ring.csv"))
    call = Call.of("reliability", "mesh:3x3", pattern=ring, columns="a,b", at_least="1,2", p=0.9)
    call = call.changed(budget=5, method="monte-carlo")
    assert calls.network_options(call) == {}
    assert calls.shape_options(call) == {"pattern": ring, "columns": "a,b", "budget": 5}
    assert calls.question_options(call) == {"at_least": "1,2", "p": 0.9, "method": "monte-carlo"}
    of_a_file = dataclasses.replace(call, argument=ring).changed(method="exact")
    assert calls.network_options(of_a_file) == {"columns": "a,b"}
    assert "columns" not in calls.shape_options(of_a_file)
    assert calls.question_options(of_a_file)["budget"] == 5


def test_a_new_question_needs_only_its_entry(cli, monkeypatch):
    """The entry has no view and no code of its own."""
    entry = dataclasses.replace(
        COMMANDS["preclusion"], name="weakest", view="records", api="System.importance"
    )
    monkeypatch.setitem(COMMANDS, "weakest", dataclasses.replace(entry, keywords=names("p")))
    words = "weakest mesh:3 --block 2 -p 0.5"
    assert cli(words).out.splitlines()[1].split()[:2] == ["1", "0.75"]
    assert cli(words, "--format", "csv").out.splitlines()[1].startswith("1,0.75,")
    assert cli(words, "--format", "json").json["results"][0]["node"] == "1"
    assert "weakest has no use for -q" in cli(words, "-q", "0.1").err


@pytest.mark.parametrize(
    "words",
    [
        "preclusion star:4",
        "search star:4 --faults 1234",
        "search mesh:3x3 --largest --faults 0-0",
        "validity star:4",
        "replay racks:1x3 --segment 2 --history down.csv",
    ],
)
def test_workers_are_taken_checked_and_change_nothing(words, cli):
    Path("down.csv").write_text("node,start,end\n0-0,1,3\n0-1,2,5\n")
    limited = cli(words, "--workers", 1)
    assert (limited.code, limited.out) == (0, cli(words).out)
    assert "--workers must be a whole number" in cli(words, "--workers", 0).err


@pytest.mark.parametrize("element", WAYS_TO_FAIL)
def test_the_fault_model_knows_every_option_on_an_element(element):
    """One that it did not know would be taken for absent, and its elements for perfect."""
    fields = {field.name for field in dataclasses.fields(FaultModel)}
    in_table = {name for name in fields & OPTIONS.keys() if OPTIONS[name].element == element}
    assert in_table == set(WAYS_TO_FAIL[element])
