"""How many spare nodes a rack needs.

A rack's *spares* are its nodes beyond the fewest with which the job fits while nothing is down.
The risk only falls as racks grow, or as there are more of them, so bisection finds what is enough.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from subrel import pages
from subrel.options.values import Repeated
from subrel.reports.cluster import causes
from subrel.reports.cluster.amounts import count_text, sentence_case
from subrel.reports.cluster.answer import outage_amounts
from subrel.reports.cluster.equal_racks import EqualRacks, equal_racks
from subrel.reports.cluster.study import ClusterStudy
from subrel.reports.conditions import OptionValues
from subrel.reports.context import Finding
from subrel.results.answers import Estimate

# Choices: the rows that a table has at least, and at most in one run of sizes
_LEAST_ROWS = 4
_MOST_ROWS = 10
_SPARES_ALWAYS_TRIED = 7  # a choice, for a job that takes few nodes of each rack


class _Resizing:
    """The risk with other numbers and sizes of racks than the study's own."""

    def __init__(self, study: ClusterStudy, racks: EqualRacks) -> None:
        self.study = study
        self.racks = racks
        self.spares = racks.size - racks.bare_size  # negative if the job never fits
        # A rack of twice the bare size could take over from another, which is no longer a spare.
        self.most_spares = max(racks.bare_size - 1, self.spares + 1, _SPARES_ALWAYS_TRIED)
        self.finding = cache(self._finding)

    def ask(self, count: int, size: int, point: OptionValues) -> Finding:
        """The finding for `count` racks of `size` nodes at `point`."""
        options = self.racks.shape | point | self.study.target_option
        options.pop("encoding", None)  # no file is read
        call = self.study.context.call("reliability", f"racks:{count}x{size}", **options)
        return self.study.estimate(call)

    def _finding(self, count: int, size: int) -> Finding:
        return self.ask(count, size, self.study.point)

    def with_spares(self, spares: int) -> Finding:
        """The finding with so many spares in each rack."""
        return self.finding(self.racks.count, self.racks.bare_size + spares)

    def with_more_racks(self, more: int) -> Finding:
        """The finding with so many more racks of the present size."""
        return self.finding(self.racks.count + more, self.racks.size)


def _least_that_meets(finding_for: Callable[[int], Finding], most: int) -> int | None:
    """The least count from 0 to `most` that meets the target, if any does."""

    def meets(count: int) -> bool:
        return finding_for(count).results[0].meets is True

    # Doubling first keeps to small counts, which are the likely answers.
    low = 0
    high = 0
    while not meets(high):
        if high == most:
            return None
        low = high + 1
        high = min(2 * high + 1, most)
    return bisect_left(range(high + 1), True, low, high, key=meets)


def _agree(first: Estimate, second: Estimate) -> bool:
    """Whether two estimates may be of one risk. A sample may miss, so it contradicts nothing."""
    if "confidence" in (first.guarantee, second.guarantee):
        return True
    return not (
        first.unreliability_lower.exceeds(second.unreliability_upper)
        or second.unreliability_lower.exceeds(first.unreliability_upper)
    )


def spares(study: ClusterStudy) -> Iterator[pages.Block]:
    """The table of spares, or why there is none."""
    racks = equal_racks(study)
    if isinstance(racks, EqualRacks):
        resizing = _Resizing(study, racks)
        as_it_is = resizing.finding(racks.count, racks.size).results[0]
        if _agree(as_it_is, study.answer.results[0]):
            yield from _spares_of_equal_racks(resizing)
            return
        racks = f"racks:{racks.count}x{racks.size} has another risk than this cluster"
    study.headlines.append(pages.Paragraph(f"There is no table of spares, since {racks}."))


def _spares_of_equal_racks(resizing: _Resizing) -> Iterator[pages.Block]:
    study = resizing.study
    racks = resizing.racks
    enough = None
    if study.target is not None:
        enough = _least_that_meets(resizing.with_spares, resizing.most_spares)
    text = (
        f"While nothing is down, the job fits on racks of {racks.bare_size:,}. Each further node "
        "of a rack is a spare."
    )
    if study.cluster.name != f"racks:{racks.count}x{racks.size}":
        text += f" For this job the cluster is the same as racks:{racks.count}x{racks.size}."
    yield pages.Paragraph(text)
    yield from _table(resizing, enough)
    if study.target is None:
        study.headlines.append(_one_more(resizing))
        return

    remedies: list[tuple[str, Finding]] = []
    if enough is None:
        remedies += _floor(resizing)
    if study.answer.results[0].meets is not True:
        remedies += _more_racks(resizing)
    study.headlines.append(_headline(resizing, enough, [text for text, _ in remedies]))
    for text, finding in remedies:
        yield pages.Paragraph(text)
        yield from study.footer([finding])


def _rows_to_show(resizing: _Resizing, enough: int | None) -> list[int]:
    """Numbers of spares: those around what is `enough`, and the cluster's own."""
    present = max(resizing.spares, 0)
    last = max(present + 1, (enough or 0) + 1, _LEAST_ROWS - 1)
    if last >= _MOST_ROWS:
        centre = present if enough is None else enough
        shown = {*range(max(centre - 2, 0), centre + 3), present}
    else:
        shown = set(range(last + 1))
    if resizing.study.target is not None and enough is None:
        shown.add(resizing.most_spares)
    return sorted(shown)


def _specs(count: int, sizes: list[int]) -> Repeated:
    """The networks of `count` racks with these rising sizes, each run of sizes as one range."""
    firsts = [size for size in sizes if size - 1 not in sizes]
    lasts = [size for size in sizes if size + 1 not in sizes]
    return Repeated(
        f"racks:{count}x{first}" + (f"..{last}" if last > first else "")
        for first, last in zip(firsts, lasts, strict=True)
    )


def _table(resizing: _Resizing, enough: int | None) -> Iterator[pages.Block]:
    study = resizing.study
    racks = resizing.racks
    counts = _rows_to_show(resizing, enough)
    sizes = [racks.bare_size + count for count in counts]
    findings = list(map(resizing.with_spares, counts))
    rows = []
    for count, size, finding in zip(counts, sizes, findings, strict=True):
        estimate = finding.results[0]
        label = f"{count:,} (now)" if count == resizing.spares else f"{count:,}"
        row: dict[str, object] = {"spares": pages.Shown(label, count), "rack size": size}
        row |= study.risk_cells(estimate)
        # An outage's own interval would need further columns, so only exact ones are shown.
        for name, amount in outage_amounts(study, estimate).items():
            if amount.guarantee == estimate.guarantee == "exact":
                row |= amount.cells(name)
        row["guarantee"] = row.pop("guarantee")  # it is the last column
        rows.append(row)
    marked = [index for index, count in enumerate(counts) if count == resizing.spares]
    yield study.table("spares", rows, "The risk for each number of spares in a rack.", marked)
    sweep = replace(findings[0].call, argument=_specs(racks.count, sizes))
    yield from study.footer(findings, sweep)


def _present(resizing: _Resizing) -> str:
    if resizing.spares < 0:
        return f"Each rack now lacks {count_text(-resizing.spares, 'node')} for the job to fit."
    return f"Each rack now has {count_text(resizing.spares, 'spare')}."


def _one_more(resizing: _Resizing) -> pages.Headline:
    """The headline on spares where there is no target."""
    count = max(resizing.spares + 1, 0)
    risk = resizing.study.risk_in_words(resizing.with_spares(count).results[0])
    text = f" With {count_text(count, 'spare')}, it would be {risk}."
    return pages.Headline(_present(resizing), text)


def _headline(resizing: _Resizing, enough: int | None, remedies: list[str]) -> pages.Headline:
    """The headline on the spares that meet the target. `remedies` are further sentences."""
    rest = " ".join([_present(resizing), *remedies])
    if enough is None:
        most = count_text(resizing.most_spares, "spare")
        if resizing.with_spares(resizing.most_spares).results[0].meets is None:
            return pages.Headline(f"Whether even {most} in a rack would do is open.", f" {rest}")
        return pages.Headline(
            "No number of spares would do", f", up to {resizing.most_spares:,} in a rack. {rest}"
        )
    risk = resizing.study.risk_in_words(resizing.with_spares(enough).results[0])
    racks = f"racks of {resizing.racks.bare_size + enough:,}"
    if enough == 0:
        return pages.Headline(
            f"{sentence_case(racks)} would do", f", with no spare, at {risk}. {rest}"
        )
    if resizing.with_spares(enough - 1).results[0].meets is None:
        rest = f"Whether fewer would do is open. {rest}"
    lead = f"{sentence_case(count_text(enough, 'spare'))} would do"
    return pages.Headline(lead, f", at {risk}, in {racks}. {rest}")


def _floor(resizing: _Resizing) -> Iterator[tuple[str, Finding]]:
    """A sentence and its finding, if whole racks alone miss the target, whatever the spares."""
    study = resizing.study
    case = study.case
    if case.domains is None:
        return
    size = resizing.racks.bare_size + resizing.most_spares
    finding = resizing.ask(resizing.racks.count, size, causes.with_only(study, "domain"))
    if finding.results[0].meets is False:
        risk = study.risk_in_words(finding.results[0])
        text = (
            f"Whole racks are the risk: with racks of {size:,} whose nodes never failed, it would "
            f"still be {risk}. It takes more racks, or racks that fail less often or are back "
            "sooner."
        )
        yield text, finding


def _more_racks(resizing: _Resizing) -> Iterator[tuple[str, Finding]]:
    """A sentence and its finding, if up to twice as many racks meet the target."""
    racks = resizing.racks
    if racks.size < racks.segment:
        return
    more = _least_that_meets(resizing.with_more_racks, max(racks.count, _LEAST_ROWS))
    if more:
        finding = resizing.with_more_racks(more)
        risk = resizing.study.risk_in_words(finding.results[0])
        added = sentence_case(count_text(more, "more rack"))
        yield f"{added} of the present size would meet the target, at {risk}.", finding
