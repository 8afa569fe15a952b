"""No module is first imported in a thread, since two such imports at once can fail."""

import inspect
import json
import os
import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import subrel.engines
from subrel.runtime.preload import kernel_modules

SAMPLED = "--method monte-carlo --trials 200 --seed 1"
RARE = "--method rare-event --trials 256 --seed 1"
FILES = {
    "hub.txt": "".join(f"hub n{i}\n" for i in range(30)),
    "clump.txt": "".join(f"c0 c1 c2 c3 c4 c5 c6 c7 x{i}\n" for i in range(4))
    + "".join(f"a{i} b{i} d{i} e{i}\n" for i in range(30)),
    "hub.csv": "node,q\nhub,1e-7\n",
    "history.csv": "node,start,end\n0-0,1,2\n",
}
COMMANDS = [
    # Long enough for the progress bar, which has a thread too.
    "reliability nk-star:7,4 -m 2 -p 0.78 --method monte-carlo --atol 1e-6 --max-time 1.5",
    f"reliability nk-star:7,4 -m 2 -p 0.78 {SAMPLED}",
    f"reliability nk-star:12,9 -m 2 -q 1.4e-5 {SAMPLED}",
    f"reliability hypercube:16 -m 3 -q 1e-3 {SAMPLED}",
    f"reliability torus:16x16x16 --block 4x4x4 -p 0.9 {SAMPLED}",
    f"reliability mesh:6x6 --block 2x2 -p 0.1 {RARE}",
    f"reliability nk-star:7,5 -p 0.999 {RARE}",
    f"reliability sets:hub.txt -p 0.6 --node-p hub.csv {RARE}",
    f"reliability sets:clump.txt -p 0.03 --at-least 4 {RARE}",
    f"reliability mesh:4x4 --block 2x2 --rate 1 --repair-rate 5 {SAMPLED}",
    f"reliability mesh:4x4 --block 2x2 --disjoint --at-least 2 -p 0.9 {SAMPLED}",
    f"reliability racks:2x4 --segment 3 --rate 1 --repair-rate 5 {SAMPLED}",
    "reliability nk-star:7,4 -m 2 -p 0.78 --method bounds",
    "reliability hypercube:6 -m 2 -p 0.9999 --method bounds --budget 0.1",
    f"capacity mesh:4x4 --block 2x2 -p 0.9 {SAMPLED}",
    f"mttf mesh:4x4 --block 2x2 --rate 1 {SAMPLED}",
    f"mttf mesh:4x4 --block 2x2 --disjoint --at-least 2 --rate 1 {SAMPLED}",
    f"importance mesh:4x4 --block 2x2 -p 0.7 {SAMPLED}",
    f"importance mesh:4x4 --block 2x2 --disjoint --at-least 2 -p 0.7 {SAMPLED}",
    "polynomial nk-star:8,6 --checkpoint boards.jsonl",
    "polynomial mesh:9x9 --block 2x2 --order 5",
    "preclusion torus:5x5 --block 2x2",
    "search torus:7x7 --block 2x2 --disjoint --faults 1-1,4-3",
    "replay mesh:4x4 --block 2x2 --history history.csv --start 0 --end 3",
]


def kinds_of_task():
    """The engines' samplers, and their other classes that map a batch number to its values."""
    kinds = set()
    for module in pkgutil.walk_packages(subrel.engines.__path__, "subrel.engines."):
        for _, kind in inspect.getmembers(import_module(module.name), inspect.isclass):
            if kind.__module__ != module.name or inspect.isabstract(kind):
                continue
            is_sampler = hasattr(kind, "batch") and hasattr(kind, "outcomes")
            is_task = "__call__" in vars(kind) and hasattr(kind, "key")
            wraps_a_sampler = "sampler" in inspect.get_annotations(kind)
            if is_sampler or (is_task and not wraps_a_sampler):
                kinds.add(f"{kind.__module__}.{kind.__name__}")
    return kinds


def test_no_kind_of_task_imports_in_a_thread(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    spy = Path(__file__).with_name("import_spy.py")
    command_lists = [COMMANDS] if hasattr(os, "fork") else [[command] for command in COMMANDS]
    lines = []
    for commands in command_lists:
        output = subprocess.check_output([sys.executable, spy, *commands], cwd=tmp_path)
        lines += output.splitlines()
    kinds = set()
    for command, line in zip(COMMANDS, lines, strict=True):
        report = json.loads(line)
        assert (report["code"], report["imported"]) == (0, []), command
        assert report["threads"], command
        kinds.update(report["kinds"])
    assert kinds == kinds_of_task(), "each kind of task needs a command here"


def test_every_module_of_compiled_code_is_known():
    for module in pkgutil.walk_packages(subrel.engines.__path__, "subrel.engines."):
        members = inspect.getmembers(import_module(module.name))
        has_kernel = any(hasattr(member, "py_func") for _, member in members)
        assert module.name in kernel_modules() or not has_kernel


def test_a_dask_worker_loads_a_task_s_modules_as_it_unpacks_it():
    code = (
        "import pickle, sys, types\n"
        "from subrel.runtime import dask, preload\n"
        "assert 'numba' not in sys.modules\n"
        "dask.unpack(pickle.dumps(types.SimpleNamespace(key='any task')))\n"
        "assert {'numba', 'scipy.special', *preload.kernel_modules()} <= set(sys.modules)\n"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
