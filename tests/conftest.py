import gc
import json
from decimal import Decimal
from types import SimpleNamespace

import pytest
from hypothesis import settings

import subrel
from subrel.cli.run import run
from subrel.networks import family, spec

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector the modules and the thousands of tests, which are never freed."""
    gc.freeze()
    gc.set_threshold(30_000)  # as in the command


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
def restored_families():
    """Forgets the families that a test defines or replaces."""
    known = {name: family.REGISTRY[name] for name in spec.family_names()}
    yield
    family.REGISTRY.clear()
    family.REGISTRY.update(known)


@pytest.fixture
def quick_figures(monkeypatch):
    """Draws each saved figure once and coarsely, without the passes that arrange its panels."""
    from matplotlib.figure import Figure

    save = Figure.savefig

    def save_without_layout(figure, file, **options):
        figure.set_layout_engine(None)
        save(figure, file, **(options | {"bbox_inches": None, "dpi": 30}))

    monkeypatch.setattr(Figure, "savefig", save_without_layout)


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file, and returns its path."""

    def to_file(content, name="data.txt"):
        path = tmp_path / name
        path.unlink(missing_ok=True)  # on some file systems, overwriting is far slower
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


@pytest.fixture
def tight_fit(write):
    """Jobs of 6 nodes on at most two of four blocks, which have 4, 4, 2 and 2 nodes.

    Two jobs fit just if all 12 nodes work. Taking the fullest blocks first places only one, so
    every count of these jobs is left open between 1 and 2.
    """
    blocks = {"a": "n[01-04]", "b": "n[05-08]", "c": "n[09-10]", "d": "n[11-12]"}
    lines = [f"BlockName={name} Nodes={nodes}\n" for name, nodes in blocks.items()]
    network = subrel.network(f"cluster:{write(''.join(lines) + 'BlockSizes=4,16', 'tight.conf')}")
    return lambda jobs=1: network.subnetworks(job_nodes=6, at_least=jobs, disjoint=True)
