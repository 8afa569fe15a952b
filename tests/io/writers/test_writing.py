"""Replacing a file keeps what the user set on it."""

import os
import stat

import pytest

import subrel
from subrel.io.writers.writing import write_file


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o755])
@pytest.mark.parametrize("name", ["graph.graphml", "graph.png"])
def test_a_replaced_file_keeps_its_permissions(tmp_path, mode, name):
    path, network = tmp_path / name, subrel.network("mesh:2x2")
    path.write_text("old")
    path.chmod(mode)
    (network.draw if name.endswith("png") else network.export)(path)
    assert stat.S_IMODE(path.stat().st_mode) == mode
    assert path.read_bytes() != b"old"
    assert os.listdir(tmp_path) == [name]


def test_a_new_file_gets_the_usual_permissions(tmp_path):
    (tmp_path / "usual").write_text("")
    subrel.network("mesh:2x2").export(tmp_path / "new.csv")
    assert (tmp_path / "new.csv").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_the_draft_is_private_and_on_disk_before_it_replaces_the_file(tmp_path, monkeypatch):
    path, steps, replace = tmp_path / "secret.txt", [], os.replace
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", lambda _: steps.append("sync"))
    monkeypatch.setattr(os, "replace", lambda *paths: (steps.append("replace"), replace(*paths)))
    write_file(path, lambda draft: steps.append(stat.S_IMODE(draft.stat().st_mode)))
    assert steps == [0o600, "sync", "replace"]
