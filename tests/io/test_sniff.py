"""Formats that announce themselves."""

import pytest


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
