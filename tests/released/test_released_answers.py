"""Each command of `commands.txt` gives the output, notes and exit code that the release gave."""

from decimal import Decimal

import pytest
from released import record

RECORDED = record.read(record.RECORD)


def test_the_record_holds_just_the_listed_commands():
    assert list(RECORDED) == record.commands()


@pytest.mark.parametrize("command", RECORDED)
def test_a_command_answers_as_the_release_did(command):
    assert list(record.differences(RECORDED[command], record.fresh_answer(command))) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (Decimal("0.5"), Decimal("0.50000001")),
        (Decimal("1e-400"), Decimal("2e-400")),
        (0, Decimal("1e-400")),
        (10**30, 10**30 + 1),
        (1, True),
        ("exact", "bounds"),
        ([1, 2], [1]),
        ({"lower": None}, {}),
        ({}, {"lower": None}),
    ],
)
def test_the_comparison_sees_a_small_change(old, new):
    assert len(list(record.differences({"results": [old]}, {"results": [new]}))) == 1
