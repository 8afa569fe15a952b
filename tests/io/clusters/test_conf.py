"""Slurm's topology.conf."""

from subrel.io.clusters.recognition import read_cluster


def named(wiring, groups):
    return {name: " ".join(wiring.labels[i] for i in nodes) for name, nodes in groups.items()}


def racks(path, level=None, topology=None):
    wiring = read_cluster(path, None, topology)
    return named(wiring, wiring.racks(level))


def test_includes_and_scontrol(write):
    write("SwitchName=a Nodes=n1,n\\#2\n", "more.conf")
    assert racks(write("# all\nInclude more.conf\n")) == {"a": "n1 n#2"}
    text = "SwitchName=a Level=0 Nodes=n1\nSwitchName=b Level=1 Nodes=n1 Switches=a"
    assert racks(write(text)) == {"a": "n1"}


def racks_by_name(path):
    wiring = read_cluster(path)
    return [[wiring.labels[node] for node in nodes] for nodes in wiring.racks(None).values()]


def test_every_include_starts_from_the_main_folder(write, tmp_path, caplog):
    (tmp_path / "sub").mkdir()
    main = write("Include sub/all.conf\n", "main.conf")
    write("Include leaf.conf\n", "sub/all.conf")
    write("SwitchName=a Nodes=beside\n", "sub/leaf.conf")
    assert racks_by_name(main) == [["beside"]]
    assert "Slurm looks for it in the main file's folder" in caplog.text
    write("SwitchName=a Nodes=top\n", "leaf.conf")
    assert racks_by_name(main) == [["top"]]
    write("Include sub/leaf.conf\n", "sub/all.conf")
    assert racks_by_name(main) == [["beside"]]
