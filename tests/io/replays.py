"""Replays from the command, for a job that needs all six nodes of a small cluster."""

import shlex
from pathlib import Path

CLUSTER = "BlockName=b Nodes=gpu[1-6]\nBlockSizes=6\n"


def replay(cli, history, options=""):
    Path("topology.conf").write_text(CLUSTER)
    Path("history.txt").write_text(history, "utf-8")
    words = "replay cluster:topology.conf --segment 6 --history history.txt --format json"
    return cli(words, *shlex.split(options))


def availability(cli, history, options=""):
    run = replay(cli, history, options)
    assert run.code == 0, run.err
    return float(run.json["availability"])


def refusal(cli, history, options=""):
    run = replay(cli, history, options)
    assert run.code == 2, run.out
    return run.err


def offered(message):
    """The last --history-columns that a message offers, with its value."""
    value = message.rpartition("--history-columns ")[2]
    if value.startswith("'"):
        return f"--history-columns '{value.split(chr(39))[1]}'"
    return f"--history-columns {value.split()[0].rstrip(',;')}"
