"""Checkpoints: runs that are stopped and resumed, and files that are torn, foreign or locked."""

import errno
import inspect
import json
import os
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

import subrel
from subrel.runtime.checkpoint import Checkpoint

SHORT = (
    "reliability nk-star:7,4 -m 2 -p 0.8,0.85 --method monte-carlo --trials 1e6 "
    "--checkpoint run.jsonl"
)
# Its points take bounds, plain sampling and splitting.
MIXED = "reliability nk-star:7,4 -m 2 -p 0.8,0.95 --atol 4e-4 --rtol 0.2 --seed 4 --format json"
PACKED = "capacity torus:10x10 --block 3x3 -p 0.95 --trials 1500 --seed 4 --format json"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def start(words, folder, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "subrel", *words.split()], cwd=folder, text=True,
        stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options,
    )  # fmt: skip


def wait_for_records(path, count, running):
    while running() and (not path.exists() or path.read_bytes().count(b"\n") <= count):
        time.sleep(0.005)


@posix
@pytest.mark.parametrize(
    ("words", "stop"),
    [
        (MIXED, "SIGKILL"),
        ("mttf nk-star:7,4 -m 2 --rate 1 --rtol 2e-4 --seed 4 --format json", "SIGINT"),
        ("polynomial nk-star:9,7 --format json", "SIGKILL"),
        (PACKED, "SIGKILL"),
    ],
)
def test_a_stopped_run_resumes_to_the_digits_of_an_unbroken_one(words, stop, cli, tmp_path):
    def default_interrupt():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    child = start(f"{words} --checkpoint run.jsonl", tmp_path, preexec_fn=default_interrupt)
    wait_for_records(tmp_path / "run.jsonl", 6, lambda: child.poll() is None)
    child.send_signal(getattr(signal, stop))
    out, err = child.communicate()
    assert (out, child.returncode) == ("", 130 if stop == "SIGINT" else -9)
    assert "Traceback" not in err
    resumed = cli(words, "--checkpoint", "run.jsonl", "--workers", 1)
    assert "resuming" in resumed.err
    assert resumed.out == cli(words, "--checkpoint", "unbroken.jsonl").out


def test_a_file_cut_at_any_place_resumes(cli, tmp_path):
    whole, path = cli(f"{SHORT} --seed 1").out, tmp_path / "run.jsonl"
    data = path.read_bytes()
    for length in (
        0,
        5,
        60,
        data.index(b"\n"),
        data.index(b"\n") + 1,
        len(data) // 2,
        len(data) - 1,
    ):
        path.write_bytes(data[:length])
        assert cli(f"{SHORT} --seed 1").out == whole
        assert path.read_bytes() == data


def test_a_run_without_a_seed_keeps_the_one_it_drew(cli):
    assert cli(SHORT).out == cli(SHORT).out


def test_stored_batches_are_used_and_not_run_again(cli, tmp_path):
    cli(SHORT)
    path = tmp_path / "run.jsonl"
    header, *records = map(json.loads, path.read_text().splitlines())
    path.unlink()
    with Checkpoint(path, iter([header["job"]]), header["seed"]) as store:
        for record in records:
            store.put(record["task"], record["batch"], [record["values"][0], 1, 2])
    results = cli(SHORT, "--format", "json").json["results"]
    assert [result["successes"] for result in results] == [len(records), 2 * len(records)]


def test_a_file_of_format_version_1_opens(write):
    path = write(
        '{"format": "subrel-checkpoint", "version": 1, "job": "abc", "seed": 7}\n'
        '{"task": "t", "batch": 0, "values": [32, 5], "crc32": 2362570100}\n'
    )
    with Checkpoint(path, iter(["abc"]), 0) as store:
        assert (store.seed, store.get("t", 0), store.get("t", 1)) == (7, [32, 5], None)


@pytest.mark.parametrize(
    ("change", "words", "cause"),
    [
        (lambda data: data, SHORT.replace("0.85", "0.86"), "another job"),
        (lambda data: data, f"{SHORT} --seed 2", "another job"),
        (lambda data: data[:-5], SHORT.replace("7,4", "8,4"), "another job"),
        (lambda data: b"my notes", SHORT, "not a subrel checkpoint"),
        (lambda data: data.replace(b'"version": 1', b'"version": 2'), SHORT, "version"),
        (lambda data: data.replace(b'"batch": 1,', b'"batch": 9,'), SHORT, "line 3"),
    ],
)
def test_other_files_are_refused_and_left_untouched(change, words, cause, cli, tmp_path):
    cli(SHORT)
    path = tmp_path / "run.jsonl"
    path.write_bytes(data := change(path.read_bytes()))
    result = cli(words)
    assert (result.code, path.read_bytes()) == (2, data)
    assert cause in result.err


def test_two_runs_cannot_share_a_file(cli, tmp_path):
    with Checkpoint(tmp_path / "run.jsonl", iter(["job"]), 1):
        assert "in use" in cli(SHORT).err


def test_a_file_is_locked_on_a_model_of_windows(tmp_path, monkeypatch):
    locked = set()

    def locking(descriptor, mode, length):
        """As msvcrt's: it locks bytes from the current position, and refuses locked ones."""
        assert (mode, length) == ("do not wait", 1)
        position = os.lseek(descriptor, 0, os.SEEK_CUR)
        if position in locked:
            raise OSError(errno.EACCES, "Permission denied")
        locked.add(position)

    windows = SimpleNamespace(locking=locking, LK_NBLCK="do not wait")
    monkeypatch.setitem(sys.modules, "msvcrt", windows)
    monkeypatch.setattr(inspect.getmodule(Checkpoint), "sys", SimpleNamespace(platform="win32"))
    path = tmp_path / "run.jsonl"
    with Checkpoint(path, iter(["job"]), 1) as store:
        store.put("task", 0, [5])
        with pytest.raises(subrel.InputError, match="in use"):
            Checkpoint(path, iter(["job"]), 1)
    assert min(locked) > path.stat().st_size
    locked.clear()
    with Checkpoint(path, iter(["job"]), 1) as store:
        assert store.get("task", 0) == [5]


@posix
def test_a_full_disk_loses_nothing(cli, tmp_path):
    import resource

    expected = cli(f"{SHORT} --seed 1").out
    (tmp_path / "run.jsonl").unlink()
    child = start(
        f"{SHORT} --seed 1", tmp_path, env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
    )  # fmt: skip
    err = child.communicate()[1]
    assert (child.returncode, err.count("\n")) == (2, 1)
    assert "cannot write the checkpoint" in err
    resumed = cli(f"{SHORT} --seed 1")
    assert resumed.out == expected
    assert "resuming after" in resumed.err
