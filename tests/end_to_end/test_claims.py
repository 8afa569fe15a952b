"""Claims of closed forms, from the command and from Python."""

import subrel

NODES, LINKS = "p^(2^(n-1))", "r^((n-1)*2^(n-2))"


def test_check_from_the_command(cli, write):
    kung, li = "(k-1) C(n,4) + n C(k-1,4)", "C(k-1,4) (4 C(n,4) + n)"
    assert cli("check nk-star --order 4 --type 4.1 --formula", kung).code == 0
    verdict = cli("check nk-star --order 4 --type 4.1 --format json --formula", f"@{write(li)}")
    assert (verdict.code, verdict.json["counterexample"]) == (1, {"n": 4, "k": 2})
    assert cli("check nk-star --order 4 --formula", "C(n(k-1), 4)").code == 0


def test_what_a_claim_is_about(cli):
    def verdict(text, *flags):
        return cli("check hypercube --order 1 --format json --formula", text, *flags).json

    assert verdict(f"2n {NODES}")["holds"]
    assert verdict(f"2n {LINKS}")["holds"]
    assert verdict(f"2n {LINKS}", "--links")["holds"]
    assert verdict(f"2n {NODES} {LINKS}")["holds"]
    assert verdict("2n (p^2 r^(n-1))^(2^(n-2))")["guarantee"] == "exact"
    assert verdict("2n", "--links")["holds"]
    assert verdict(f"sum(r, 1, 2, n) {NODES}")["holds"]  # an index is no link
    assert verdict(f"sum(r, 1, 2, n) {LINKS}")["faults"] == "links"
    assert verdict(f"2n {NODES}", "--links")["differences"] == [
        {"exponent": 2, "link_exponent": 0, "claimed": 4, "true": 0},
        {"exponent": 2, "link_exponent": 1, "claimed": 0, "true": 4},
    ]
    late = verdict(f"2n {NODES} {LINKS} r^C(n,40)")
    assert (late["counterexample"], late["guarantee"]) == ({"n": 40}, "exact")
    assert not verdict("2n r^(2^(n-1))")["holds"]  # r is not another name for p


def test_a_ring_of_two_nodes_has_one_link():
    text = "n k r^((n-1) k^(n-1))"
    assert subrel.check("kary-cube", text, order=1).counterexample == {"k": 2, "n": 2}
    assert subrel.check("kary-cube", text, order=1, start="k=3").guarantee == "exact"
