"""The process around the command: its encodings, Ctrl-C, and the lazy package."""

import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import subrel

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and terminals")


def python(*words, encoding="utf-8", **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    return subprocess.run([sys.executable, *map(str, words)], env=environment, **options)


@pytest.mark.parametrize("encoding", ["gbk", "cp1252"])
def test_redirected_output_is_utf_8(encoding, write):
    path = write("北京,café\n")
    process = python("-m", "subrel", "export", path, "--to", "csv", encoding=encoding)
    assert "北京".encode() in process.stdout
    assert "北京".encode() in python("-m", "subrel", "info", "北京", encoding=encoding).stderr


@posix
def test_a_terminal_keeps_its_encoding_and_graphml_stays_true(write):
    def shown(kind):
        reader, terminal = os.openpty()
        words = "-m", "subrel", "export", write("北京,café\n"), "--to", kind
        python(*words, encoding="gbk", stdout=terminal)
        os.close(terminal)
        data = b""
        with open(reader, "rb", buffering=0) as screen, pytest.raises((OSError, EOFError)):
            while chunk := screen.read(4096):
                data += chunk
            raise EOFError
        return data

    assert "北京".encode("gbk") in shown("csv")
    nodes = ElementTree.fromstring(shown("graphml")).findall(".//{*}node")
    assert {node.get("id") for node in nodes} == {"北京", "café"}


INTERRUPTING = """
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)

def plain():
    signal.raise_signal(signal.SIGINT)

def converted():
    try:
        plain()
    except KeyboardInterrupt:
        raise ImportError from None

class dropped:
    def __del__(self):
        plain()

class Finder:
    def find_spec(self, name, *_):
        if name == "{module}":
            {how}()

sys.meta_path.insert(0, Finder())
sys.argv[1:] = ["formula", "star", "--format", "sympy"]
{start}
"""
SCRIPT, MODULE = "from subrel.cli import main; main()", "runpy.run_module('subrel', {}, '__main__')"


@posix
@pytest.mark.parametrize(
    ("start", "module", "how"),
    [
        (SCRIPT, "numpy", "converted"),
        (MODULE, "argparse", "plain"),
        (SCRIPT, "sympy", "plain"),
        (MODULE, "sympy", "converted"),
        (MODULE, "sympy", "dropped"),
    ],
)
def test_ctrl_c_during_an_import(start, module, how):
    process = python("-c", INTERRUPTING.format(start=start, module=module, how=how))
    assert (process.returncode, process.stdout, process.stderr.strip()) == (
        130,
        b"",
        b"subrel: interrupted",
    )


def test_the_package_loads_its_names_on_first_use():
    code = (
        "import sys, subrel.cli; assert 'numpy' not in sys.modules\n"
        "assert set(subrel.__all__) <= set(dir(subrel))\n"
        "from subrel import *\n"
        "class Own(CubeFamily): family, least, alphabet = 'own', (1,), 3\n"
        "print(network('own:2').node_count, network('star:4').node_count)"
    )
    assert python("-c", code).stdout.split() == [b"9", b"24"]
    assert not hasattr(subrel, "missing")


def test_kernels_are_compiled_once():
    code = (
        "import subrel; subrel.network('star:4').subnetworks().polynomial();"
        "from subrel.engines.exact.board_kernel import walk; print(len(walk.stats.cache_misses))"
    )
    subrel.network("star:4").subnetworks().polynomial()  # compiles it, or finds it compiled
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0\n"
