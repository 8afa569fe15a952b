"""Families that users bring."""

import subprocess
import sys

import pytest
from distributed.protocol.pickle import dumps

import subrel
from subrel.networks import family, plugins, spec
from subrel.runtime.runner import Runner, Threads

OWN = """
import subrel
class Own(subrel.CubeFamily):
    family, least, alphabet = "{}", (1,), 3
"""


pytestmark = pytest.mark.usefixtures("restored_families")


def test_a_file_s_family_replaces_a_built_in_one(write):
    assert plugins.load(write(OWN.format("hamming"), "own.py")) == ["hamming"]
    assert subrel.network("hamming:2").node_count == 9


def test_a_class_defined_before_the_built_in_ones_wins():
    code = OWN.format("pancake") + (
        "import sys; assert 'subrel.networks.families.pancake' not in sys.modules\n"
        "print(subrel.network('pancake:2').node_count, subrel.network('star:3').node_count)"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"9", b"6"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "cannot read"),
        ("x = 1\ndef f(:", "line 2: SyntaxError"),
        ("\0", "null bytes"),
        (OWN.format("star") + "raise ValueError('a\\nb')", "line 5: ValueError: a b;"),
        ("import sys; sys.exit(3)", "SystemExit: 3"),
        ("import subrel; subrel.network('star:3')", "defines no family"),
        (OWN.format("My_Net"), "may only hold"),
        (OWN.format("own").replace("(1,)", "(1)"), "least value"),
        (OWN.format("own") + "    def steps(self): return missing", "line 5: NameError"),
    ],
)
def test_a_bad_file_gives_one_line_and_changes_nothing(text, message, write, tmp_path):
    before = dict(family.REGISTRY)
    with pytest.raises(subrel.InputError, match=message) as caught:
        plugins.load(tmp_path / "none.py" if text is None else write(text, "own.py"))
    assert "\n" not in str(caught.value)
    assert before == family.REGISTRY


def test_entry_points(write, tmp_path, monkeypatch, caplog):
    (tmp_path / "mine-1.dist-info").mkdir()
    write("Name: mine\nVersion: 1\n", "mine-1.dist-info/METADATA")
    entries = "[subrel.families]\na = plug_broken\nb = plug_good:Own\nc = plug_taken\n"
    write(entries, "mine-1.dist-info/entry_points.txt")
    write(OWN.format("half") + "1 / 0", "plug_broken.py")
    write(OWN.format("own"), "plug_good.py")
    write(OWN.format("star"), "plug_taken.py")
    monkeypatch.syspath_prepend(tmp_path)
    plugins.load_entry_points.cache_clear()
    subrel.network("star:3"), subrel.network("mesh:3"), subrel.formula("star")
    assert "plug_good" not in sys.modules
    assert subrel.network("own:2").node_count == 9
    assert subrel.network("star:3").node_count == 6
    assert "half" not in spec.family_names()
    assert caplog.messages == [
        "left out the plugin 'a': ZeroDivisionError: division by zero",
        "left out star of the plugin 'c': the name is taken",
    ]


def test_tasks_for_workers_do_not_hold_the_user_s_class(write, monkeypatch):
    """Dask would send a class that it cannot import by value, so it would show by its name."""
    plugins.load(write(OWN.format("own").replace("Own", "NotOnWorkers"), "own.py"))
    tasks, run = [], Threads.open
    monkeypatch.setattr(Threads, "open", lambda self, task: tasks.append(task) or run(self, task))
    monkeypatch.setattr(Runner, "local", False)
    system, sampling = subrel.network("own:3").subnetworks(), {"trials": 1000, "seed": 1}
    for ask in (
        lambda: system.reliability(0.9, method="monte-carlo", **sampling),
        lambda: system.reliability(fault_count=3, method="monte-carlo", **sampling),
        lambda: system.reliability(0.2, method="rare-event", **sampling),
        lambda: system.reliability(0.999, link_p=0.999, method="rare-event", **sampling),
        lambda: system.mttf(1, method="monte-carlo", **sampling),
        lambda: system.importance(0.9, method="monte-carlo", **sampling),
    ):
        tasks.clear()
        ask()
        assert tasks
        assert not any(b"NotOnWorkers" in dumps(task) for task in tasks)
