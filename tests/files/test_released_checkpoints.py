"""Checkpoints that release 0.1.0 wrote, one for each kind of task. They must never be rewritten.

`jobs.json` has the command of each, and what that release answered.
"""

import csv
import io
import json
import shutil
from pathlib import Path

import pytest

from subrel.files.checkpoint import Checkpoint

FOLDER = Path(__file__).parent / "checkpoints"
JOBS = json.loads((FOLDER / "jobs.json").read_text())
CORRECTED = {"splitting-hub"}  # the release missed the hub, and was too low by five decades
# The release's proven ends, where its value was only their midpoint.
PROVEN = {"boards-of-rows": (0.90109738844819009, 0.96644729895240745)}


def comparable(row, old):
    """The release gave a midpoint where a sample had only one outcome."""
    placeholder = row.get("value_is") == "placeholder"
    return {key: old[key] for key in ("trials", "successes")} if placeholder else old


@pytest.fixture
def resume(cli, tmp_path, monkeypatch):
    """Runs a job from the first `share` of its file. Returns its rows."""
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    taken, get = set(), Checkpoint.get

    def spy(self, key, batch):
        taken.add((key, batch))
        return get(self, key, batch)

    monkeypatch.setattr(Checkpoint, "get", spy)

    def run(name, share=1.0):
        path = tmp_path / f"{name}.jsonl"
        header, *lines = path.read_bytes().splitlines(keepends=True)
        lines = lines[: round(share * len(lines))]
        path.write_bytes(stored := b"".join([header, *lines]))
        result = cli(JOBS[name]["command"], "--checkpoint", path, "--format", "csv")
        assert result.code == 0, result.err
        assert {(r["task"], r["batch"]) for r in map(json.loads, lines)} <= taken
        assert path.read_bytes().startswith(stored)
        return list(csv.DictReader(io.StringIO(result.out)))

    return run


@pytest.mark.parametrize("name", JOBS)
def test_a_finished_job_gives_its_answer_again(name, resume):
    rows = resume(name)
    if name in PROVEN:
        (low, high), (row,) = PROVEN[name], rows
        assert low <= float(row["lower"]) <= float(row["upper"]) <= high
        return
    for row, old in zip(rows, [] if name in CORRECTED else JOBS[name]["results"], strict=False):
        for key, value in comparable(row, old).items():
            if row.get("method") == "bounds" or name == "splitting-disjoint":
                # Proven bounds may have become tighter.
                assert float(row[key]) == pytest.approx(float(value), rel=0.1)
            else:
                assert row[key] == value


@pytest.mark.parametrize("name", JOBS)
def test_a_job_that_was_stopped_halfway_goes_on(name, resume):
    rows = resume(name, 0.5)
    for row, old in zip(rows, [] if name in CORRECTED else JOBS[name]["results"], strict=False):
        for key in comparable(row, old).keys() - {"trials", "successes"}:
            assert float(row[key]) == pytest.approx(float(old[key]), rel=0.25, abs=0)
