"""From a file to text: encodings, and files that are too large or no text."""

import pytest

import subrel
from subrel.model import limits

CLEAN = "1,2\n2,3\n3,10\n10,1\n"


def test_an_encoding_can_be_named(write):
    path = write("Москва,Тула\nТула,Омск".encode("cp1251"))
    assert subrel.network(path, encoding="cp1251").nodes == ["Москва", "Тула", "Омск"]


def test_limits_on_files(write, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(subrel.TooLargeError, match="too large to read"):
        subrel.network(write(CLEAN))
