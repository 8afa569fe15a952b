"""What scontrol show topology prints."""

import random

import pytest
from racks_of_files import rack_members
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
    assert rack_members(write("RingName=r RingIndex=0 Nodes=c[3,1-2] RingSize=3")) == [
        ["c3", "c1", "c2"]
    ]
    assert rack_members(write(TREE)) == [["c1", "c2"], ["c3", "c4", "c5"]]
    assert "warning" not in caplog.text
    rack_members(write(TREE.replace("c[1-5]", "c[1-4]")))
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
