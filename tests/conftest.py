import json
from decimal import Decimal
from types import SimpleNamespace

import pytest
from hypothesis import settings

import subrel
from subrel.cli.run import run

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*words):
        capsys.readouterr()
        code = run(words[0].split() + [str(word) for word in words[1:]])
        out, err = capsys.readouterr()
        data = json.loads(out, parse_float=Decimal) if out.startswith("{\n") else None
        return SimpleNamespace(code=code, out=out, err=err, json=data)

    return call


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file, and returns its path."""

    def to_file(content, name="data.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return to_file


@pytest.fixture
def listed(write):
    """Makes a system from a list of sets."""

    def system(sets, at_least=1):
        path = write("".join(",".join(sorted(members)) + "\n" for members in sets), "sets.txt")
        return subrel.network(f"sets:{path}").subnetworks(at_least=at_least)

    return system
