from pathlib import Path

import pytest
from report_files import read

BLOCKS = "BlockName=a Nodes=n[1-3]\nBlockName=b Nodes=n[4-6]\nBlockName=c Nodes=n[7-9]\n"
LEAVES = "SwitchName=a Nodes=n[1-4]\nSwitchName=b Nodes=n[5-8]\n"
TOP = "SwitchName=top Switches=a,b\n"


@pytest.mark.parametrize(
    ("conf", "job", "spares"),
    [
        (BLOCKS + "BlockSizes=3", "--segment 2 --job-nodes 4", 1),
        (BLOCKS + "BlockSizes=3", "--job-nodes 2 --at-least 2", 1),
        (BLOCKS + "BlockSizes=1", "--job-nodes 5", 1),  # any five nodes
        (LEAVES + TOP, "--job-nodes 3 --at-least 2", 1),
        (LEAVES, "--segment 2 --job-nodes 4 --level 1", 2),
    ],
)
def test_the_row_of_the_present_size_is_the_cluster_s_own_risk(conf, job, spares, report, write):
    write(conf, "topology.conf")
    report(f"cluster:topology.conf {job} -p 0.9 --domain-p 0.95")
    (present,) = (row for row in read("spares") if int(row["spares"]) == spares)
    own = float(read("outages")[0]["value"])
    assert float(present["chance of no place"]) == pytest.approx(own, rel=1e-14)


@pytest.mark.parametrize(
    ("conf", "words", "reason"),
    [
        (LEAVES, "--segment 2 --job-nodes 4 -p 0.9", "one of several top switches"),
        (BLOCKS + "BlockSizes=3", "--job-nodes 5 -p 0.9", "rule for blocks binds the job"),
        (LEAVES.replace("5-8", "5-9") + TOP, "--segment 2 -p 0.9", "the racks differ in size"),
        (LEAVES.replace("5-8", "4-7") + TOP, "--segment 2 -p 0.9", "lie in two racks"),
        (LEAVES + TOP, "--segment 2 -p 0.9 --node-p nodes.csv", "values of their own"),
        (LEAVES + TOP, "--segment 2 --fault-count 5", "a fixed number of faults"),
    ],
)
def test_no_table_is_given_for_another_machine(conf, words, reason, report, write):
    write(conf, "topology.conf")
    write("node,p\nn1,0.5\n", "nodes.csv")
    screen = report(f"cluster:topology.conf {words} --target 0.99")
    assert reason in screen.partition("There is no table of spares, since")[2]
    assert not Path("study/spares.csv").exists()
