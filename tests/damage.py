"""Seeded damage to the text of a file, and the check that a reader copes with it."""

import re

import pytest

import subrel

WORDS = "0 1 2 3 -1 0.5 1e999 ٣ a node p state up source target id nan NA true null -- -> [] {}"
PIECES = [*WORDS.split(), *" \t\n\n\r,;:|\"'[]{}()=*#%", "\n\n", ""]
VALUES = [None, True, 0, 1, -1, 2.5, "", "a", [], {}, [[]], [0], [0, 1], [[0, 1]], {"id": 0}, [{}]]


def damaged(text, rng):
    pieces = re.findall(r"\w+|\n|.", text)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(pieces) + 1)
        stop = start + rng.choice([0, 1, 1, 2, 9, len(pieces)])
        pieces[start:stop] = rng.choices(PIECES + pieces, k=rng.randint(0, 2))
    return "".join(pieces)


def reshaped(value, rng):
    """Valid JSON, with one value replaced."""
    if not isinstance(value, list | dict) or not value or rng.random() < 0.15:
        return rng.choice(VALUES)
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[key] = reshaped(value[key], rng)
    return value


def unquoted(message):
    return re.sub("'.*'", "", message)


def check(text, read, *arguments, **options):
    try:
        read(*arguments, **options)
    except subrel.InputError as error:
        assert str(error).isprintable(), text
        assert error.command_message().isprintable(), text
        # Outside the quotations of the file, no flag is named, and no advice hides in the problem.
        assert not re.search(r"[ (]--[a-z]", unquoted(str(error))), text
        assert "; " not in unquoted(error.problem), text
    except subrel.TooLargeError:
        assert re.search(r"\d{7}|\de|graph6|\A:|\A~", text), text
    except Exception as error:
        pytest.fail(f"{error!r} for {text!r} with {options}")
