"""Connecting to Dask at 127.0.0.1: lost schedulers, and workers with another subrel or none."""

import logging
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from distributed import Client, LocalCluster

import subrel
from subrel.runtime import dask
from subrel.runtime.runner import Runner

LOCAL = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "protocol": "tcp"}


def squares():
    """A task. It is a local function, which travels whole, so workers need no import for it."""

    def task(batch):
        return [batch**2]

    task.key = "squares"
    return task


def test_a_mismatched_worker_is_named_and_left_running(tmp_path, cli):
    copy = tmp_path / "subrel"
    shutil.copytree(
        Path(subrel.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__")
    )

    def install(name, text):
        (copy / name).write_bytes(text)
        forget = "[sys.modules.pop(m) for m in list(sys.modules) if m.startswith('subrel')]"
        client.run(exec, f"import sys; {forget}", {})

    with LocalCluster(n_workers=0, **LOCAL) as local, Client(local) as client:
        early = Runner(dask.DaskExecutor(client))
        words = ["worker", local.scheduler_address, "--no-nanny", "--no-dashboard", "--host"]
        worker = subprocess.Popen(
            [sys.executable, "-B", "-m", "dask", *words, "127.0.0.1"],
            env={**os.environ, "PYTHONPATH": str(tmp_path)},
            stderr=subprocess.DEVNULL,
        )
        try:
            client.wait_for_workers(1, timeout=120)
            (address,) = client.nthreads()
            source = (copy / "__init__.py").read_bytes()
            for text, cause in [
                (source + b"# edited\n", f"subrel {subrel.__version__} (source"),
                (source + b"__version__ = '9.9'\n", "subrel 9.9"),
                (b"__path__ = []", "another version"),
                (b"raise ModuleNotFoundError", "no subrel"),
            ]:
                install("__init__.py", text)
                result = cli("reliability star:4 -p 0.9 --scheduler", local.scheduler_address)
                assert (result.code, result.out) == (2, "")
                assert f"{address} has {cause}" in result.err
                with pytest.raises(subrel.SubrelError) as late:
                    list(early.map(squares(), 3, "squares"))
                assert f"{address} has {cause}" in str(late.value)
            install("__init__.py", source.replace(b"\n", b"\r\n"))
            assert list(early.map(squares(), 3, "squares")) == [[0], [1], [4]]
            assert worker.poll() is None
        finally:
            worker.kill()
            worker.wait()


def test_importing_dask_keeps_the_program_s_log_levels():
    code = (
        "import logging, subrel, contextlib\n"
        "logger = logging.getLogger('distributed.client'); logger.setLevel(logging.ERROR)\n"
        "with contextlib.suppress(subrel.InputError):\n"
        "    subrel.network('star:4').subnetworks().reliability(0.9, scheduler=' ')\n"
        "import sys; print('distributed' in sys.modules, logger.level)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True 40\n"


@pytest.fixture
def remote():
    """A scheduler and a worker in a process of their own, so that their logs are not ours."""
    code = (
        "import sys, distributed\n"
        f"cluster = distributed.LocalCluster(n_workers=1, **{LOCAL})\n"
        "print(cluster.scheduler_address, flush=True)\n"
        "sys.stdin.read()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=Path(__file__).parent, text=True,
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
    ) as process:  # fmt: skip
        try:
            yield SimpleNamespace(address=process.stdout.readline().strip(), kill=process.kill)
        finally:
            process.kill()


@pytest.fixture
def tracebacks(caplog, monkeypatch):
    """Gives the records with a traceback that Dask has logged in this process."""
    logger = logging.getLogger("distributed")
    monkeypatch.setattr(logger, "handlers", [caplog.handler])
    caplog.set_level(logging.INFO, logger.name)
    return lambda: [record for record in caplog.records if record.exc_info]


def test_a_lost_scheduler_is_one_error(remote, tracebacks):
    with (
        pytest.raises(subrel.SubrelError, match="the Dask cluster failed"),
        dask.connect(remote.address) as executor,
    ):
        for _ in Runner(executor).map(squares(), 1000, "squares"):
            remote.kill()
    assert tracebacks() == []
    assert logging.getLogger("distributed.client").filters == []


def test_work_that_is_sent_on_a_broken_stream_logs_no_traceback(remote, tracebacks):
    async def send_and_break(stream):
        stream.send({"op": "heartbeat-client"})
        stream.comm.abort()
        await stream.stopped.wait()

    with dask.connect(remote.address) as executor:
        executor.client.sync(send_and_break, executor.client.scheduler_comm)
    assert tracebacks() == []


def test_a_scheduler_that_does_not_answer():
    impatient = (
        "import subrel.cli, subrel.runtime.dask, sys\n"
        "subrel.runtime.dask._CONNECT_SECONDS = 0.2\n"
        "sys.exit(subrel.cli.main())"
    )
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        words = f"reliability star:4 -p 0.9 --scheduler {address}".split()
        child = subprocess.run(
            [sys.executable, "-c", impatient, *words], capture_output=True, text=True
        )
    assert (child.returncode, child.stderr.count("\n")) == (2, 1)
    assert "no Dask scheduler answers" in child.stderr
