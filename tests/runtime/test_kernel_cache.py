"""Kernels survive a damaged cache, and follow every edit that concerns them."""

import errno
import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from subrel.runtime import jit, kernel_cache

FILES = {
    "__init__": "",
    "constants": "SCALE = 10\n",
    "more": "STEPS = (1000, 0)\n",
    "unrelated": "OTHER = 1\n",
    "pair": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    a: int\n    b: int\n",
    "deep": (
        "from subrel.runtime.jit import intrinsic\n"
        "@intrinsic\n"
        "def join(_, a, b):\n"
        "    return a(a, b), lambda context, builder, signature, values: builder.add(*values)\n"
    ),
    "helper": (
        "from subrel.runtime.jit import inline\n"
        "from toy.deep import join\n"
        "@inline\n"
        "def shifted(x):\n"
        "    return join(x, 100)\n"
    ),
    "main": (
        "from subrel.runtime.jit import kernel\n"
        "from toy import helper, more, unrelated\n"
        "from toy.constants import SCALE\n"
        "@kernel\n"
        "def work(pair):\n"
        "    return helper.shifted(SCALE * pair.a) + more.STEPS[0]\n"
    ),
}


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Runs a small package's kernel as a new process would: gives (value, was it compiled)."""
    (tmp_path / "toy").mkdir()
    for name, text in FILES.items():
        (tmp_path / "toy" / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.chdir(tmp_path / "toy")

    def run(after_import=lambda: None):
        kernel_cache.source_digest.cache_clear()
        try:
            work, pair = (
                importlib.import_module("toy.main").work,
                importlib.import_module("toy.pair"),
            )
            after_import()
            return work(pair.Pair(1, 2)), bool(work.stats.cache_misses)
        finally:
            for name in [name for name in sys.modules if name.split(".")[0] == "toy"]:
                del sys.modules[name]

    return run


def edit(name, old, new):
    path = Path(f"{name}.py")
    path.write_text(path.read_text().replace(old, new))


def test_only_edits_that_concern_a_kernel_compile_it_again(toy, monkeypatch):
    assert [toy(), toy()] == [(1110, True), (1110, False)]
    edit("unrelated", "1", "2")
    assert toy() == (1110, False)
    for name, old, new, value in [
        ("constants", "10", "20", 1120),
        ("more", "1000", "2000", 2120),
        ("helper", "100", "200", 2220),
        ("deep", "add", "sub", 1820),
        ("pair", "a: int\n    b", "b: int\n    a", 1840),
    ]:
        edit(name, old, new)
        assert [toy(), toy()] == [(value, True), (value, False)], name
    monkeypatch.setattr(jit, "__file__", os.path.abspath("unrelated.py"))
    assert toy() == (1840, True)


def test_an_edit_during_a_run_does_not_label_old_code_as_new(toy):
    assert toy(lambda: edit("helper", "100", "200")) == (1110, True)
    assert toy() == (1210, True)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_damage_is_repaired(toy, ending):
    toy()
    (path,) = Path("__pycache__").glob(f"*.{ending}")
    for damage in (
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[::-1],
        lambda data: data[: len(data) // 8] + b"\xcc" * 8 + data[len(data) // 8 + 8 :],
    ):
        path.write_bytes(damage(path.read_bytes()))
        assert [toy(), toy()] == [(1110, True), (1110, False)]
    path.unlink()
    path.mkdir()
    assert toy() == (1110, True)


def test_a_full_disk_is_bypassed(toy, monkeypatch):
    def full(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert toy() == (1110, True)
    assert not list(Path("__pycache__").iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="sets the cache folder of Linux")
def test_the_last_resorts_are_a_private_folder_and_none(toy, tmp_path, monkeypatch):
    Path("__pycache__").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", os.path.abspath("__pycache__"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert [toy(), toy()] == [(1110, True), (1110, False)]
    assert numba.config.CACHE_DIR == ""
    next(tmp_path.glob("subrel-cache-*")).chmod(0o777)
    assert toy() == (1110, True)


# Each hides a name from subrel. Numba keeps working, as a release that had renamed it would.
GONE = {
    "locator": "hide(caching, 'InTreeCacheLocator', '_InTreeCacheLocator')",
    "format": "hide(caching, 'CompileResultCacheImpl')",
    "rebuild": "caching.CompileResultCacheImpl.rebuild = None",
    "reduce": "caching.CompileResultCacheImpl.reduce = None; shutil.rmtree('toy/__pycache__')",
    "signatures": "hide(sigutils, 'normalize_signature')",
    "options": "hide(cpu, 'CPUTargetOptions')",
    "reference counts": "del cpu.CPUTargetOptions.__mro__[1]._nrt",
    "pipeline": "hide(compiler, 'Compiler')",
}
WITHOUT_A_NAME = """
import shutil, sys
from numba.core import caching, compiler, cpu, sigutils

def hide(module, *names):
    def from_subrel():
        return sys._getframe(2).f_globals["__name__"].startswith("subrel")

    class Hiding(type(module)):
        def __getattribute__(self, wanted):
            if wanted in names and from_subrel():
                raise AttributeError(wanted)
            return super().__getattribute__(wanted)

    module.__class__ = Hiding

{change}
from toy import main, pair
print(main.work(pair.Pair(1, 2)), len(main.work.stats.cache_misses))
"""


@pytest.mark.parametrize("name", GONE)
def test_without_a_private_name_of_numba_a_kernel_is_compiled(toy, tmp_path, name):
    toy()  # what this Numba has stored must do no harm
    child = subprocess.run(
        [sys.executable, "-c", WITHOUT_A_NAME.format(change=GONE[name])],
        cwd=tmp_path, env={**os.environ, "NUMBA_CACHE_DIR": ""}, capture_output=True, text=True,
    )  # fmt: skip
    assert child.stdout == "1110 1\n", child.stderr
    assert child.stderr.count("each run compiles") == (name != "pipeline")
