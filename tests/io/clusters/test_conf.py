"""Slurm's topology.conf."""

from racks_of_files import rack_members, racks


def test_includes_and_scontrol(write):
    write("SwitchName=a Nodes=n1,n\\#2\n", "more.conf")
    assert racks(write("# all\nInclude more.conf\n")) == {"a": "n1 n#2"}
    text = "SwitchName=a Level=0 Nodes=n1\nSwitchName=b Level=1 Nodes=n1 Switches=a"
    assert racks(write(text)) == {"a": "n1"}


def test_every_include_starts_from_the_main_folder(write, tmp_path, caplog):
    (tmp_path / "sub").mkdir()
    main = write("Include sub/all.conf\n", "main.conf")
    write("Include leaf.conf\n", "sub/all.conf")
    write("SwitchName=a Nodes=beside\n", "sub/leaf.conf")
    assert rack_members(main) == [["beside"]]
    assert "Slurm looks for it in the main file's folder" in caplog.text
    write("SwitchName=a Nodes=top\n", "leaf.conf")
    assert rack_members(main) == [["top"]]
    write("Include sub/leaf.conf\n", "sub/all.conf")
    assert rack_members(main) == [["beside"]]
