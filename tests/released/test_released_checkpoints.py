"""Checkpoints that releases wrote, for each kind of task and of job. They must never be rewritten.

`checkpoints` has those of release 0.1.0, and `checkpoints/d915eaa` those of that release, whose
commands read the files of `released/inputs`. In each, `jobs.json` has the command of every
checkpoint and what the release answered.

A batch that is computed is appended to the file. So a stored batch counts as used if the whole file
gains no line, while the file without that batch gains it.
"""

import csv
import io
import json
import shutil
from decimal import Decimal
from pathlib import Path

import pytest
from released import record

FOLDER = Path(__file__).parent / "checkpoints"
JOBS = json.loads((FOLDER / "jobs.json").read_text())
CORRECTED = {"splitting-hub"}  # the release missed the hub, and was too low by five decades
# The release's proven ends, where its value was only their midpoint.
PROVEN = {"boards-of-rows": (0.90109738844819009, 0.96644729895240745)}

D915EAA = FOLDER / "d915eaa"
D915EAA_JOBS = record.read(D915EAA / "jobs.json")
# The true 1 - R, where a proof refutes the release's interval: a hub, or all of 30 nodes.
D915EAA_MISSED = {"annealing": Decimal("1e-7") + (1 - Decimal("1e-7")) * Decimal("0.4") ** 30}


def place(line):
    """The work that a line of a checkpoint stands for: a task and the number of its batch."""
    batch = json.loads(line)
    task = batch["task"]
    if not task.startswith(("boards", "decay")):
        # A stage of sampling is the same work, even if it is planned anew with other sizes.
        _engine, fingerprint, stream, _trials, _batch_size = task.split()
        task = f"{fingerprint} {stream}"
    return task, batch["batch"]


def lines_of(path):
    """The header of a checkpoint, and its batches."""
    header, *batches = path.read_bytes().splitlines(keepends=True)
    return header, batches


def last_batches(batches):
    """The last line of each task. A task takes its batches in order, so it needs all before."""
    return list({place(line)[0]: line for line in batches}.values())


def gained(path, stored):
    """The places of the batches that a file has gained since it held `stored`."""
    content = path.read_bytes()
    assert content.startswith(stored)
    return [place(line) for line in content.removeprefix(stored).splitlines()]


def comparable(row, old):
    """The release gave a midpoint where a sample had only one outcome."""
    placeholder = row.get("value_is") == "placeholder"
    return {key: old[key] for key in ("trials", "successes")} if placeholder else old


@pytest.fixture
def resume(cli, tmp_path):
    """Runs a job of 0.1.0 from the first `share` of its file. Returns its rows."""
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)

    def run(name, share=1.0):
        path = tmp_path / f"{name}.jsonl"
        header, batches = lines_of(path)
        batches = batches[: round(share * len(batches))]
        stored = b"".join([header, *batches])
        path.write_bytes(stored)
        result = cli(JOBS[name]["command"], "--checkpoint", path, "--format", "csv")
        assert result.code == 0, result.err
        assert set(gained(path, stored)).isdisjoint(map(place, batches))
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


@pytest.mark.parametrize("name", JOBS)
def test_a_job_needs_every_batch_that_it_stored(name, cli, tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    path = tmp_path / f"{name}.jsonl"
    header, batches = lines_of(path)
    for missing in last_batches(batches):
        stored = b"".join([header, *(line for line in batches if line != missing)])
        path.write_bytes(stored)
        assert cli(JOBS[name]["command"], "--checkpoint", path).code == 0
        assert place(missing) in gained(path, stored)


@pytest.fixture
def resume_d915eaa(tmp_path, monkeypatch):
    """Runs a job of d915eaa from these lines, and checks its answer. Returns the batches gained."""
    shutil.copytree(record.FOLDER / "inputs", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(name, header, batches):
        job = D915EAA_JOBS[name]
        path = tmp_path / "job.jsonl"
        stored = b"".join([header, *batches])
        path.write_bytes(stored)
        answer = record.answer(f"{job['command']} --checkpoint job.jsonl")
        assert answer["code"] == 0, answer["notes"]
        if name in D915EAA_MISSED:
            (result,) = answer["output"]["results"]
            true = D915EAA_MISSED[name]
            assert result["unreliability_lower"] <= true <= result["unreliability_upper"]
            assert result["trials"] == job["output"]["results"][0]["trials"]
        else:
            assert list(record.differences(job["output"], answer["output"])) == []
        return gained(path, stored)

    return run


@pytest.mark.parametrize("name", D915EAA_JOBS)
def test_a_finished_job_of_d915eaa_computes_nothing_again(name, resume_d915eaa):
    header, batches = lines_of(D915EAA / f"{name}.jsonl")
    assert batches
    assert resume_d915eaa(name, header, batches) == []


@pytest.mark.parametrize("name", D915EAA_JOBS)
def test_a_job_of_d915eaa_computes_just_the_batch_that_is_missing(name, resume_d915eaa):
    header, batches = lines_of(D915EAA / f"{name}.jsonl")
    for missing in last_batches(batches):
        others = [line for line in batches if line != missing]
        assert resume_d915eaa(name, header, others) == [place(missing)]
