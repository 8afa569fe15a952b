"""Every column of a table of faults is used, harmless or named, and each refusal has a way out."""

import json
import random
import re
import shlex

import pytest
from printouts import BHOSTS, FLUX, KUBECTL, KUBECTL_WIDE, PBSNODES, SCONTROL

import subrel

NODES = [f"w{number}" for number in range(1, 7)]
SEARCH = "search cluster:topology.conf --segment 1 --format json --faults states.txt"


@pytest.fixture
def search(cli, write):
    """Runs the command on a file of states. `down` is what it then takes for faulty."""
    write("BlockName=only Nodes=w[1-6]\n", "topology.conf")

    def run(text, *flags):
        write(text, "states.txt")
        result = cli(SEARCH, *flags)
        result.down = None
        if result.code == 0:
            result.down = " ".join(x for x in NODES if x not in result.json["subnetworks"])
        return result

    return run


# In each, w2 and w5 are down.
READ_WITHOUT_FLAGS = {
    "kubectl": KUBECTL,
    "kubectl, wide": KUBECTL_WIDE,
    "kubectl, no header": "w1  Ready  a,b  9d\nw2  NotReady  a,b  9d\nw5  NotReady  a,b  9d",
    "scontrol": SCONTROL,
    "flux": FLUX,
    "sinfo -h": "a* up infinite 4 mix w[1,3-4,6]\na* up infinite 2 drng w[2,5]\nb up 5:00 0 n/a",
    "sinfo -hN": "w1 1 a* idle~\nw2 1 a* idle*\nw2 1 b idle*\nw5 1 a* maint\ngate 1 a* down",
    "sinfo, own columns": "w1|none|Unknown|planned\nw2|psu|Unknown|inval\nw5|x|Unknown|drained",
    "pbsnodes -l": "w2      offline\nw5      down,offline",
    "one space": "w2 down,offline\nw5 state-unknown,down",
    "a negation in two words": "w1 ready\nw2 not ready\nw5 not responding",
    "a flag beside the state": "node,status,drain\nw1,up,no\nw2,up,yes\nw5,down,no",
    "a flag of health": "host,state,schedulable\nw1,ok,1\nw2,ok,0\nw5,failed,1",
    "a flag of jobs": "node,status,busy\nw1,up,false\nw2,down,false\nw3,up,true\nw5,down,true",
    "an earlier state": "node,previous_state,state\nw1,down,up\nw2,up,down\nw5,up,down",
    "a name like a state": "node,partition\nw2,normal\nw5,normal",
    "reasons": "w2 fan\nw5 fan",
    "places in capitals": "NODE,RACK,SLOT,SERIAL\nw2,r1,4,A\nw5,r1,5,B",
    "a repeated header": "node,state\nw2,down\nnode,state\nw5,down",
    "JSON": json.dumps([{"name": x, "up": x not in ("w2", "w5")} for x in NODES]),
}


@pytest.mark.parametrize("form", READ_WITHOUT_FLAGS)
def test_forms_that_need_no_flag(form, search):
    assert search(READ_WITHOUT_FLAGS[form]).down == "w2 w5"


PBS_BUSY = "".join(f"{x}   {'down,' * (x in ('w2', 'w5'))}job-exclusive\n" for x in NODES)
ALL_SIX = "".join(f"{x} {'gone' if x in ('w2', 'w5') else 'there'}\n" for x in NODES)
# Each with the states that its owner would fill in
REFUSED = {
    "all busy": (PBS_BUSY, "job-exclusive"),
    "no known word": (ALL_SIX, "there"),
    "unknown words beside down": ("w1 heil\nw2 down\nw3 heil\nw5 down", "heil"),
    "bhosts": (BHOSTS, "closed_full"),
    "pbsnodes -a": (PBSNODES, "free,job-exclusive"),
    "0 and 1": ("node,state\nw1,0\nw2,1\nw5,1", "0"),
    "an unknown flag": ("node,state,held\nw1,up,no\nw2,up,yes\nw5,down,no", "no"),
    "two flags": ("node,state,alive,held\nw1,up,yes,no\nw2,up,no,no\nw5,up,yes,yes", "no"),
    "a second state": ("node,state,gpu health\nw1,up,ok\nw2,up,hot\nw5,down,ok", "ok"),
    "a part that failed": ("node,state,disk\nw1,up,ok\nw2,up,failed\nw5,down,ok", "ok"),
    "an unknown header": ("node;zustand\nw1;heil\nw2;kaputt\nw5;kaputt", "heil"),
    "a comma in a header": ('node,"so, then"\nw1,heil\nw2,kaputt\nw5,kaputt', "heil"),
    "sinfo with a flag": ("NODELIST STATE HELD\nw1 idle no\nw2 idle yes\nw5 down no", "no"),
    "flux resource status": ("STATE UP NNODES NODELIST\navail ✔ 1 w1\navail ✗ 2 w[2,5]", "avail"),
}


def advised(message, index):
    """The flags that a refusal offers first, or last, as words."""
    word = r"(?:'[^']*'|[^\s';]*[^\s';,])"
    return shlex.split(re.findall(rf"--state-columns {word}(?: --up {word})?", message)[index])


@pytest.mark.parametrize("form", REFUSED)
def test_the_advice_of_a_refusal_gives_the_right_reading(form, search):
    text, up = REFUSED[form]
    refusal = search(text)
    assert refusal.code == 2
    assert "The columns are" in refusal.err
    *flags, states = advised(refusal.err, 0)
    assert "--up is not filled in" in search(text, *flags, states).err
    assert search(text, *flags, states.replace("...", up)).down == "w2 w5"


@pytest.mark.parametrize(
    "text",
    [
        "node,state,held\nw1,up,yes\nw2,down,no\nw5,down,no",
        "node,severity\nw2,high\nw5,low\nw5,low",
        "HOSTNAME ARCH NCPU LOAD\n--------\nw2 x86 4 -\nw5 x86 4 0.2",
    ],
)
def test_the_other_advice_leaves_the_column_out(text, search):
    assert search(text, *advised(search(text).err, -1)).down == "w2 w5"


def test_a_table_that_is_not_understood_shows_the_general_way(search):
    text = "idle w[1,3-4,6]\ndrain w[2,5]"
    message = search(text).err
    assert "1 ('idle', 'drain'), 2 ('w[1,3-4,6]', 'w[2,5]')" in message
    assert "--state-columns NODE,STATE" in message
    assert search(text, "--state-columns", "2,1").down == "w2 w5"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("HOSTNAME ARCH NCPU LOAD\nglobal - - -\nw1 x86 4 0.1", "no column holds a state"),
        ("node,rack\n" + "".join(f"{x},r1\n" for x in NODES), "no column holds a state"),
        ("".join(f"{x} working-hard\n" for x in NODES), "up or down"),
        ("w1 job-busy\nw2 job-busy", "up or down"),
        ("node,state,resolved\nw1,down,yes\nw2,down,yes", "'resolved'"),
        ("w2 w9\nw5 w8", "'w9' is not a node"),
        ("node,state\nw1,up\nw9,down", "'w9' is not a node"),
        ("NodeName=w[1-6] Sockets=2 State=UNKNOWN", "Slurm's settings"),
        (SCONTROL + "exit\n", "belongs to no node"),
        (FLUX.replace("w[2,5]", "w2"), "does not name 2 nodes"),
    ],
)
def test_refusals(text, cause, search):
    assert cause in search(text).err


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (PBS_BUSY, "--up job-exclusive"),
        (BHOSTS, "--up OK,closed_Full"),
        (BHOSTS, "--state-columns 1,2 --up ok,closed_Full"),
        ("Hosts of cluster 7\n" + BHOSTS, "--state-columns host_name,status --up ok,closed_Full"),
        (FLUX, "--state-columns NODELIST,STATE --up free,allocated"),
        (FLUX, "--state-columns 4,1 --up free"),
        (KUBECTL, "--up Ready"),
        (KUBECTL, "--state-columns 1,2"),
        (SCONTROL, "--state-columns NodeName,State"),
        ("w1 idle\nw2 mix\nw5 idle+drain", "--up idle"),
        ("gate x free\nw2 x gone\nw5 y gone\nw6 y free", "--state-columns 1,3 --up free"),
        ("w1,0\nw2,1\nw5,1", "--up 0"),
        ("node,failed\nw1,1\nw2,0\nw5,0", "--up 1"),
        ("queue,node,states\nq,w1,\nq,w2,au\nq,w5,d", "--state-columns node,states --up ,"),
        (
            '{"nodes": [{"name": "w2", "state": ["MIXED"]}, {"name": "w5", "state": ["X"]}]}',
            "--up a",
        ),
    ],
)
def test_the_flags(text, flags, search):
    assert search(text, *flags.split()).down == "w2 w5"


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("w2\nw5", "--up ok", "which column holds the states"),
        ("node,a,b\nw1,ok,ok", "--up ok", "several columns could hold"),
        (BHOSTS, "--state-columns host,state", "no header with one column each"),
        (BHOSTS, "--state-columns 1,9", "does not fit"),
        (BHOSTS, "--state-columns 1,1", "twice"),
        (BHOSTS, "--state-columns 1 --up ok", "needs a column of states"),
        (BHOSTS, "--state-columns 2,1 --up ok", "another machine"),
        (BHOSTS, "--up okay", "warning: states.txt has no node in a state that --up names"),
        ('{"nodes": []}', "--state-columns 1,2", "has no columns"),
    ],
)
def test_flags_that_do_not_fit(text, flags, message, search):
    assert message in search(text, *flags.split()).err


def test_the_keywords_serve_each_function_that_takes_faults(write):
    network = subrel.network("mesh:4")
    path = write("n,s\n0,fine\n1,gone\n2,fine\n")
    keywords = {"state_columns": ["n", "s"], "up": ["fine"]}
    assert network.search(path, largest=True, **keywords).block == "2"
    assert network.search(path, block="2", **keywords).count == 1
    pictures = network.subnetworks(block="2").draw(faults=path, **keywords)
    assert "1 of 3" in pictures.axes[0].get_title()
    assert network.draw(faults=path, **keywords).axes
    with pytest.raises(subrel.InputError, match="`up` describes a file"):
        network.search(["1"], block="2", up="fine")


VALID_TABLES = [
    [["node"], ["w2"], ["w5"]],
    [["host", "reason"], ["w2", "fan"], ["w5", "disk"], ["w5", "psu"]],
    [["node", "state"], ["w1", "up"], ["w2", "down"], ["w3", "up"], ["w5", "down"]],
    [["name", "failed"], ["w1", "0"], ["w2", "1"], ["w4", "0"], ["w5", "1"]],
    [["NODELIST", "NODES", "STATE"], ["w[1,3]", "2", "idle"], ["w[2,5]", "2", "drng"]],
    [line.split() for line in KUBECTL.replace("e,m", "e-m").replace(",", "+").splitlines()],
]
UNKNOWN_CELLS = {
    "one value": ["zork"],
    "a few values": ["zork", "blip", "quux"],
    "numbers": ["0", "3", "17", "0.25"],
    "numbers like chances": ["0.5", "0.25"],
    "truth values": ["true", "false"],
    "0 and 1": ["0", "1"],
}


@pytest.mark.parametrize("cells", UNKNOWN_CELLS)
@pytest.mark.parametrize("rows", VALID_TABLES, ids=range(len(VALID_TABLES)))
def test_a_column_of_unknown_meaning_is_named_and_changes_no_result(rows, cells, search):
    rng = random.Random(f"{rows}{cells}")
    for _ in range(6):
        place = rng.randint(0, len(rows[0]))
        column = ["WIBBLE", *rng.choices(UNKNOWN_CELLS[cells], k=len(rows) - 1)]
        wider = [[*row[:place], x, *row[place:]] for row, x in zip(rows, column, strict=True)]
        delimiter = rng.choice([" ", "|", "\t"] if rows[0][0].isupper() else " ,;|\t")
        result = search("\n".join(map(delimiter.join, wider)))
        assert result.down in ("w2 w5", None), wider
        assert result.down or cells != "one value", (wider, result.err)
        assert re.search("(warning|subrel): .*'WIBBLE'", result.err), (wider, result.err)


@pytest.mark.parametrize("cells", UNKNOWN_CELLS)
def test_the_same_holds_for_faulty_links(cells, cli, write):
    rng = random.Random(cells)
    rows = [f"{a},{a + 1},{rng.choice(UNKNOWN_CELLS[cells])}" for a in (0, 2, 3)]
    write("\n".join(["source,target,wibble", *rows]), "links.csv")
    result = cli("search mesh:5 --block 2 --format json --link-faults links.csv")
    assert result.code == 2 or result.json["count"] == 1
    assert result.code == 0 or cells != "one value"
    assert re.search("(warning|subrel): .*'wibble'", result.err)
