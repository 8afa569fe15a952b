"""The shares of the risk that come from nodes and from whole racks.

Let U be the risk, D the risk if only whole racks failed, and N the risk if only nodes did. The two
kinds fail independently, and a further fault never gives a job its place back. So each moment
without a place is of one of three kinds:

- the racks that are down would be enough on their own, with the chance D;
- they would not, but the nodes that are down would, with the chance N (1 - D);
- it takes both, with the chance U - D - N (1 - D).
"""

from __future__ import annotations

from collections.abc import Iterator
from decimal import MIN_EMIN, Decimal, localcontext
from typing import Literal

from subrel import pages
from subrel.errors import flag
from subrel.model.fault_model import WAYS_TO_FAIL
from subrel.reports.cluster.amounts import as_decimal
from subrel.reports.cluster.setting import domain_word
from subrel.reports.cluster.study import ClusterStudy
from subrel.reports.conditions import OptionValues
from subrel.results.answers import Estimate

_SHARE_PLACES = 12  # the risks have 17 digits, and their difference loses some


def with_only(study: ClusterStudy, element: Literal["node", "domain"]) -> OptionValues:
    """The study's point, changed so that only elements of one kind fail."""
    if element == "node":
        dropped = {"domains", *WAYS_TO_FAIL["domain"]}
    else:
        dropped = {"node_p", *WAYS_TO_FAIL["node"]}
    return study.context.conditions.leaving_out(dropped, study.point)


def shares(both: Estimate, domains: Estimate, nodes: Estimate) -> list[Decimal]:
    """The shares of the three kinds of moment, from the risk with `both` and with each alone."""
    with localcontext(Emin=MIN_EMIN):
        risk = as_decimal(both.unreliability)
        from_domains = as_decimal(domains.unreliability)
        from_nodes = as_decimal(nodes.unreliability) * as_decimal(domains.reliability)
        alone = [round(part / risk, _SHARE_PLACES) for part in (from_domains, from_nodes)]
        return [*alone, max(1 - sum(alone, Decimal(0)), Decimal(0))]


def _in_percent(parts: list[Decimal]) -> list[str]:
    """Shares to a tenth of a percent. Those with the largest remainders round up, to make 100."""
    tenths = [int(1000 * part) for part in parts]
    by_remainder = sorted(range(len(parts)), key=lambda index: -(1000 * parts[index] % 1))
    for index in by_remainder[: 1000 - sum(tenths)]:
        tenths[index] += 1
    return [f"{count / 10:.1f}%" for count in tenths]


def causes(study: ClusterStudy) -> Iterator[pages.Block]:
    """The three shares, and the risks that they follow from."""
    case = study.case
    both: Estimate = study.answer.results[0]
    domains = f"whole {domain_word(study)}s"
    if case.domains is None:
        name = "domain_mtbf" if "mtbf" in study.point else "domain_p"
        yield pages.Paragraph(
            "All of this risk comes from nodes, since no rack was assumed to fail as a whole. If "
            f"racks do, as when they lose power, add {flag(name)}: no spare node mends that."
        )
        return
    if not case.nodes_fail:
        yield pages.Paragraph(f"All of this risk comes from {domains}, since no node fails alone.")
        return
    if 0 in (as_decimal(both.unreliability_upper), as_decimal(both.upper)):
        return  # there is no risk to share out, or the job never fits

    findings = [
        study.estimate(study.question(with_only(study, kind))) for kind in ("domain", "node")
    ]
    of_domains, of_nodes = (finding.results[0] for finding in findings)
    if {both.guarantee, of_domains.guarantee, of_nodes.guarantee} == {"exact"}:
        yield from _shares(domains, shares(both, of_domains, of_nodes))
    else:
        yield pages.Paragraph("These risks are not all exact, so no shares are taken from them.")
    for what, finding in zip((domains, "nodes"), findings, strict=True):
        risk = study.risk_in_words(finding.results[0])
        yield pages.Paragraph(f"If only {what} failed, the risk would be {risk}.")
        yield from study.footer([finding])


def _shares(domains: str, parts: list[Decimal]) -> Iterator[pages.Block]:
    names = (f"{domains} alone", "nodes alone", "only both together")
    rows = [
        {"cause": name, "share of the risk": pages.Shown(text, float(part)), "guarantee": "exact"}
        for name, text, part in zip(names, _in_percent(parts), parts, strict=True)
    ]
    yield pages.Paragraph(
        f"Take any moment without a place. It counts for {domains} if those that are down would "
        "be enough on their own. If not, it counts for nodes if those would be. Otherwise it "
        "takes both together, and ending either kind of fault would end it."
    )
    caption = (
        "The shares add up to 100%. With the whole risk U, and the two below as chances D and N, "
        "they are D / U, N (1 - D) / U, and the rest."
    )
    yield pages.DataTable("causes", rows, caption)
