"""Slurm's topology files, and what scontrol prints of them: every line is accounted for."""

import random

import pytest
from slurm_oracle import Blocks, names

import subrel
from subrel.io.clusters.recognition import read_cluster

PRINTED = """\
BlockName=k1 BlockIndex=0 Nodes=c[1-3] BlockSize=2
BlockName=k2 BlockIndex=1 Nodes=c[4-5] BlockSize=2
BlockName=k3 BlockIndex=2 BlockSize=2
BlockName=k4 BlockIndex=3 Nodes=c[6-7] BlockSize=2
AggregatedBlock=k[1-2] BlockIndex=4 Nodes=c[1-5] BlockSize=4
AggregatedBlock=k[3-4] BlockIndex=6 Nodes=c[6-7] BlockSize=4
AggregatedBlock=k[1-4] BlockIndex=5 Nodes=c[1-7] BlockSize=8
"""
TREE = """\
SwitchName=a Level=0 LinkSpeed=1 Nodes=c[1-2]
SwitchName=b Level=0 LinkSpeed=1 Nodes=c[3-5]
SwitchName=top Level=1 LinkSpeed=1 Nodes=c[1-5] Switches=a,b
"""


def racks(path):
    wiring = read_cluster(path)
    return [[wiring.labels[node] for node in nodes] for nodes in wiring.racks(None).values()]


def as_scontrol_prints(machine):
    """Slurm prints no size above the first that joins all blocks, and no lone last part."""
    first, count = machine.sizes[0], len(machine.racks)
    lines = [
        f"BlockName=b{i} BlockIndex={i} Nodes={names(rack)} BlockSize={first}"
        for i, rack in enumerate(machine.racks)
    ]
    for smaller, size in zip(machine.sizes, machine.sizes[1:], strict=False):
        for start in range(0, count - smaller // first, size // first):
            run = range(start, min(start + size // first, count))
            nodes = names(set().union(*(machine.racks[i] for i in run)))
            lines.append(
                f"AggregatedBlock=b[{run[0]}-{run[-1]}] BlockIndex={len(lines)} Nodes={nodes} "
                f"BlockSize={size}"
            )
    return lines


@pytest.mark.parametrize("seed", range(20))
def test_printed_blocks_admit_what_their_file_does(seed, write):
    rng = random.Random(seed)
    sizes = [2, *(size for size in (4, 8, 16, 32) if rng.random() < 0.6)]
    machine = Blocks([rng.randint(1, 4) for _ in range(rng.randint(1, 9))], sizes)
    lines = as_scontrol_prints(machine)
    rng.shuffle(lines)
    printed = subrel.network(f"cluster:{write(chr(10).join(lines))}")
    configured = subrel.network(f"cluster:{write(machine.text, 'topology.conf')}")
    for size in range(1, len(machine.nodes) + 1):
        assert printed.subnetworks(segment=size).count == configured.subnetworks(segment=size).count


def test_printed_blocks_from_the_command(cli, write):
    write(PRINTED, "shown.txt")
    result = cli("reliability cluster:shown.txt --job-nodes 4 -p 0.5 --format json")
    assert result.json["results"][0]["reliability"] == 6 / 32  # four of c1 to c5
    assert "block sizes 2,4,8" in result.err


def test_older_output_needs_its_block_sizes(write):
    text = "BlockName=a BlockIndex=0 Nodes=c[1-3]\nBlockName=b BlockIndex=1 Nodes=c[4-6]\n"
    with pytest.raises(subrel.InputError, match="add the BlockSizes line"):
        read_cluster(write(text))
    assert list(read_cluster(write(text + "BlockSizes=2,4")).block_sizes) == [2, 4]


def test_printed_rings_and_trees(write, caplog):
    assert racks(write("RingName=r RingIndex=0 Nodes=c[3,1-2] RingSize=3")) == [["c3", "c1", "c2"]]
    assert racks(write(TREE)) == [["c1", "c2"], ["c3", "c4", "c5"]]
    assert "warning" not in caplog.text
    racks(write(TREE.replace("c[1-5]", "c[1-4]")))
    assert "'top' lacks 'c5'" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PRINTED.replace("BlockIndex=1", "BlockIndex=9"), "no block has BlockIndex=1"),
        (PRINTED.replace("c[4-5] BlockSize=2", "c4"), "differ in their BlockSize"),
        (PRINTED.replace("c[1-5]", "c[1-6]"), "'c6' lies in no part"),
        (PRINTED.replace("k[3-4]", "k[2-3]"), "no run of the base blocks"),
        (PRINTED.replace("BlockName=k4", "#"), "no run of the base blocks"),
        (PRINTED.replace("BlockSize=8", "BlockSize=6"), "power of two"),
        (PRINTED + "BlockSizes=3", "contradicts"),
        (PRINTED + "BlockName=k5 Weight=2", "'weight' does not belong"),
        (TREE.replace(" Switches=a,b", ""), "lacks its Switches"),
        (TREE.replace("c[3-5]", "c3"), "'c4' lies in no part"),
        (TREE.replace("Level=1", "Level=top"), "no whole number"),
        (TREE.replace("LinkSpeed=1 Nodes=c[1-2]", "LinkSpeed= Nodes=c[1-2]"), "another key"),
        ("SwitchName=a Nodes=c1\nSwitchName=b,Nodes=c2", "another key"),
        ('SwitchName=a Nodes=c1\nSwitchName="b Nodes=c2"', "another key"),
        ("RingName=r Nodes=c[1-4] RingSize=3", "RingSize"),
        ("TorusName=t Dims=2x1x1 Nodes=c[1-2]\n  TorusName=t Anchors=1", "give topology.yaml"),
    ],
    ids=lambda text: text[-25:],
)
def test_output_that_was_cut_or_filtered_is_refused(text, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        read_cluster(write(text))


def test_every_include_starts_from_the_main_folder(write, tmp_path, caplog):
    (tmp_path / "sub").mkdir()
    main = write("Include sub/all.conf\n", "main.conf")
    write("Include leaf.conf\n", "sub/all.conf")
    write("SwitchName=a Nodes=beside\n", "sub/leaf.conf")
    assert racks(main) == [["beside"]]
    assert "Slurm looks for it in the main file's folder" in caplog.text
    write("SwitchName=a Nodes=top\n", "leaf.conf")
    assert racks(main) == [["top"]]
    write("Include sub/leaf.conf\n", "sub/all.conf")
    assert racks(main) == [["beside"]]


@pytest.mark.parametrize("flat", ["false", "False", "{}", "{alpha_step_rank: false}"])
def test_yaml_may_hold_the_kinds_that_are_not_in_use(flat, write):
    unused = f"- topology: t\n  flat: {flat}\n  block: {{}}\n  torus3d: {{toruses: []}}\n"
    ring = "  ring: {rings: [{ring: r, nodes: 'c[1-2]'}]}\n"
    assert racks(write(unused + ring)) == [["c1", "c2"]]
    with pytest.raises(subrel.InputError, match="is flat" if "{" in flat else "exactly one"):
        racks(write(unused))
    with pytest.raises(subrel.InputError, match="exactly one"):
        racks(write(unused.replace(f"flat: {flat}", "flat: true") + ring))


@pytest.mark.parametrize(
    ("text", "tool"),
    [
        ('caguid=0x77\nCa\t1 "H-77"\t\t# "c1"\n[1](77) \t"S-55"[3]\n', "ibnetdiscover"),
        ('Switch\t8 "S-55"\t\t# "edge" base port 0\n[3]\t"H-77"[1](77)\n', "ibnetdiscover"),
        (
            "CA     4  1 0x0000000000000077 4x EDR - SW     2  3 0x55 ( 'c1' - 'edge' )",
            "ibnetdiscover",
        ),
        (
            'Switch: 0x55 edge:\n  2 3[  ] ==( 4X 10.0 Gbps Active/ LinkUp)==>  4 1[  ] "c1" ( )',
            "iblinkinfo",
        ),
        ('Ca\t: 0x0000000000000077 ports 1 "c1"\n', "ibhosts"),
        ('Switch\t: 0x0000000000000055 ports 8 "edge" base port 0 lid 2 lmc 0\n', "ibswitches"),
        ("START_LINKS\r\nNodeGuid1,PortNum1,NodeGuid2,PortNum2\r\n0x55,3,0x77,1\r\n", "ibdiagnet"),
        ("{ CA Ports:01 SystemGUID:77 } { SW Ports:08 SystemGUID:55 } PHY=4x\n", "ibdiagnet"),
        ("CA 'mlx5_0'\n\tCA type: MT4123\n", "ibstat"),
    ],
    ids=lambda text: text[:12],
)
def test_the_tools_of_infiniband_are_named(text, tool, cli, write):
    write(text, "fabric.txt")
    for network in ("cluster:fabric.txt", "fabric.txt"):
        refusal = cli(f"info {network}")
        assert refusal.code == 2
        assert tool in refusal.err


def test_named_columns_still_read_the_ports_of_ibnetdiscover(cli, write):
    write("".join(f"CA {lid} 1 0x7{lid} 4x EDR - SW 2 {lid} 0x55\n" for lid in (4, 5)), "ports.txt")
    assert cli("export ports.txt --columns 2,9 --to csv").out.split()[1:] == ["4,0x55", "0x55,5"]
