"""Slurm's topology.yaml."""

import cluster_files as files
import pytest
from racks_of_files import rack_members, racks

import subrel


def test_entries_of_yaml(write):
    path = write(files.YAML)
    assert racks(path) == {"a": "007 no"}
    assert racks(path, "2", "tr") == {"no": "n1 n2 n3"}
    assert racks(path, None, "ri") == {"p": "p3 p1 p2", "q": "007 no"}
    for name, cause in (("fl", "names no nodes"), ("x", "tr, bl, fl, ri")):
        with pytest.raises(subrel.InputError, match=cause):
            racks(path, None, name)


@pytest.mark.parametrize("flat", ["false", "False", "{}", "{alpha_step_rank: false}"])
def test_yaml_may_hold_the_kinds_that_are_not_in_use(flat, write):
    unused = f"- topology: t\n  flat: {flat}\n  block: {{}}\n  torus3d: {{toruses: []}}\n"
    ring = "  ring: {rings: [{ring: r, nodes: 'c[1-2]'}]}\n"
    assert rack_members(write(unused + ring)) == [["c1", "c2"]]
    with pytest.raises(subrel.InputError, match="is flat" if "{" in flat else "exactly one"):
        rack_members(write(unused))
    with pytest.raises(subrel.InputError, match="exactly one"):
        rack_members(write(unused.replace(f"flat: {flat}", "flat: true") + ring))
