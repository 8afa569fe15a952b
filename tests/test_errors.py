"""Errors carry fields, and name options as their reader writes them."""

import logging
import pickle

import pytest

import subrel
from subrel.cli.run import run
from subrel.errors import InputError, option, quote


def refusal():
    with pytest.raises(subrel.InputError) as caught:
        subrel.network("star:4").subnetworks().reliability(0.9, method="exact", max_time=1)
    return caught.value


def test_python_reads_keywords():
    error = refusal()
    assert error.problem == "`max_time` has no use with method='exact'"
    assert error.advice.startswith("use method='auto'")
    assert error.options == ("max_time", "method")
    assert str(error) == error.args[0] == f"{error.problem}; {error.advice}"


def test_the_command_names_flags(capsys):
    assert run(["reliability", "star:4", "-p", "0.9", "--method", "exact", "--max-time", "1"]) == 2
    message = capsys.readouterr().err
    assert "--max-time has no use with --method exact; use --method auto" in message


def test_notes_are_spelled_for_their_reader_too(caplog, capsys):
    with caplog.at_level(logging.WARNING, "subrel"):
        subrel.network("star:4").subnetworks().reliability(0.9, seed=1)
    assert caplog.messages == ["nothing had to be sampled, so `seed` had no effect"]
    run(["reliability", "star:4", "-p", "0.9", "--seed", "1"])
    assert "so --seed had no effect" in capsys.readouterr().err


def test_an_error_can_be_pickled():
    error = refusal()
    twin = pickle.loads(pickle.dumps(error))
    assert type(twin) is subrel.InputError
    assert (str(twin), twin.command_message()) == (str(error), error.command_message())


def test_an_error_may_still_be_made_from_one_message():
    error = subrel.InputError("no; never")
    assert (str(error), error.advice, error.options) == ("no; never", None, ())


def test_other_advice_keeps_a_problem_with_a_semicolon_whole():
    error = InputError(f"{quote('a; b')} is no node", f"add {option('disjoint', True)}")
    assert error.command_message() == "'a; b' is no node; add --disjoint"
    assert str(error.advising("ask").reworded("line 2: ")) == "line 2: 'a; b' is no node; ask"
    assert error.advice == "add disjoint=True"


def test_a_users_text_cannot_pass_for_an_option():
    assert InputError(quote(option("seed"))).options == ()
