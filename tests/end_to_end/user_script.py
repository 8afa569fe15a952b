"""A user's program that calls everything public. It runs, and passes the strictest mypy."""

# mypy: disallow-any-expr

from pathlib import Path
from typing import assert_type

import subrel


def main(folder: Path) -> list[float]:
    network = subrel.network("nk-star:4,3")
    system = network.subnetworks(m=1, copies="standard", at_least=1)
    one = assert_type(system.reliability(0.9, method="exact"), subrel.Estimate)
    curve = assert_type(system.reliability([0.8, 0.9]), list[subrel.Estimate])
    assert_type(system.reliability(q=0.1, link_p=0.9), subrel.Estimate)
    assert_type(system.reliability(rate=1, time=(0.1, 0.2)), list[subrel.Estimate])
    assert_type(system.reliability(0.9, at_least=range(1, 3)), list[subrel.Estimate])
    assert_type(system.reliability("0.8:0.9:3"), subrel.Estimate | list[subrel.Estimate])
    assert_type(system.expected_intact(0.9), subrel.Real)
    assert_type(system.expected_intact(fault_count=[1, 2]), list[subrel.Real])
    life = assert_type(system.mttf(1), subrel.MeanTime)
    assert_type(system.mttf(1, at_least=[1, 2]), list[subrel.MeanTime])
    law = assert_type(system.capacity(0.9, per_job=2), subrel.Capacity)
    assert_type(system.capacity(rate=1, repair_rate=9, time=[1, 2]), list[subrel.Capacity])
    (folder / "down.csv").write_text("node,start,end\n123,1,2\n")
    past = assert_type(system.replay(folder / "down.csv", start=0), subrel.Replay)
    ranks = assert_type(system.importance(0.9), list[subrel.Importance])
    values = assert_type(system.polynomial(p=0.9), subrel.ReliabilityPolynomial).values or []
    forms = assert_type(subrel.formula("star", order=2), subrel.Formula)
    verdict = assert_type(subrel.check("star", "n", order=1, claim="count"), subrel.Check)
    report = subrel.reproduce("abulimaiti-yin", out=folder)
    study = assert_type(subrel.report("racks:1x2", segment=1, out=folder), subrel.Report)
    texts: list[str] = [
        study.report,
        one.method + one.guarantee + one.reliability.text(3),
        network.name + network.nodes[0] + network.links[0][1] + network.info().notation,
        network.export(to="csv") + system.export(p=0.9) + system.members()["X1X"][0],
        system.search(["123"]).subnetworks[0] + system.preclusion().faults[0] + ranks[0].node,
        forms.latex() + forms.types(1)[0]["pattern"] + forms.to_dict()["sums"][0]["text"],
        report["report"] + (system.info().methods or {})["exact"],
    ]
    subrel.plot(curve, folder / "curve.png")
    system.draw(folder / "system.png", faults=["123"])
    network.draw(folder / "network.png")
    return [
        one.lower.log10 + (one.trials or 0) + curve[0].unreliability + life.mttf,
        law.distribution[0][1] + past.availability + (network.search(largest=True).m or 0),
        values[0]["value"] + system.validity().gap_within + system.count + network.node_count,
        forms.at(1, n=4)[0][1] + (verdict.counterexample or {})["n"],
        report["papers"][0]["compared"] + len(texts),
    ]
