"""Results laid out for a person at a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Collection, Iterator, Mapping, Sequence

from subrel.errors import plain
from subrel.io.writers.output import to_table
from subrel.model.faults import WAYS_TO_FAIL
from subrel.numeric.real import Real
from subrel.results.answers import (
    Check,
    Estimate,
    Importance,
    MeanTime,
    ReliabilityPolynomial,
    Search,
    Validity,
)
from subrel.results.display import OutputRows, text_of
from subrel.results.operations import Capacity, Replay

_EXACT_DIGITS = 15  # what a double holds
_INTERVAL_DIGITS = 6
_LINE_WIDTH = 100
_LONGEST_NUMBER = 70  # characters; a longer one is shown by its two ends
_NO_BREAK_SPACE = "\xa0"

_INTERVAL_ENDS = ("lower", "upper", "unreliability_lower", "unreliability_upper")
_HEADERS = {
    "reliability": "R",
    "unreliability": "1-R",
    "unreliability_lower": "1-R lower",
    "unreliability_upper": "1-R upper",
}
# Fields that get no column: the footnotes, the notes or JSON have them.
_WITHOUT_A_COLUMN = (
    "seed",
    "confidence",
    "successes",
    "engine",
    "warning",
    "precision_reached",
    "order",
    "value_is",
    "policy",
    "per_job",
    "distribution",
    "tails",
    "goodput_lower",
    "goodput_upper",
)
_VALIDITY_CONDITIONS = (
    "lower_nonnegative",
    "upper_at_most_one",
    "gap_within",
    "midpoint_nonnegative",
)


def fields(values: Mapping[str, object], indent: str = "") -> str:
    """One line for each field that has a value. A mapping's own fields are indented below it."""
    present = {name: value for name, value in values.items() if value is not None}
    width = max(map(len, present))
    lines = []
    for name, value in present.items():
        if isinstance(value, Mapping):
            lines.append(f"{name}\n{fields(value, '  ')}")
        else:
            lines.append(f"{indent}{name:{width}}  {plain(text_of(value))}")
    return "\n".join(lines)


def with_guarantees(
    results: Sequence[Estimate | MeanTime | Importance | Capacity],
    tolerances: str = "--atol or --rtol",
    hidden: Collection[str] = (),
) -> str:
    """A table with one row for each result, less the `hidden` fields, and its footnotes.

    `tolerances` names the flags that set the precision, for the footnote on a missed one.
    """
    left_out = {*hidden, *_WITHOUT_A_COLUMN}
    if any(result.guarantee in ("proven", "confidence") for result in results):
        digits = _INTERVAL_DIGITS
    else:
        digits = _EXACT_DIGITS
        left_out.update(_INTERVAL_ENDS)
    rows = []
    for result in results:
        texts = result.to_text(digits, left_out)
        if result.precision_reached is False:
            texts["guarantee"] += "*"
        rows.append({_HEADERS.get(name, name): text for name, text in texts.items()})
    return "\n".join([to_table(rows), *_footnotes(results, tolerances)])


def _footnotes(
    results: Sequence[Estimate | MeanTime | Importance | Capacity], tolerances: str
) -> Iterator[str]:
    for result in results:
        if result.confidence:  # all samples of a call share their level and their seed
            yield f"confidence: {100 * result.confidence:.12g}% at each point; seed {result.seed}"
            break
    if any(result.precision_reached is False for result in results):
        yield f"*: wider than {tolerances}"
    if any(getattr(result, "open_trials", None) for result in results):
        yield "open_trials: left unsettled by the packer, and counted on both sides"
    if results[0].guarantee == "none":
        yield "none: an approximation that treats the subnetworks as independent"


def _unasked_chances(options: Collection[str]) -> set[str]:
    """Which of the columns p and q to hide, for a call with these `options`."""
    hidden = {"p", "q"}
    if "q" in options:
        hidden.remove("q")
    # q and fault_count have their own columns. Any other option on nodes shows in p.
    shown_in_p = set(WAYS_TO_FAIL["node"]) - {"q", "fault_count"}
    if shown_in_p.intersection(options):
        hidden.remove("p")
    return hidden


def estimates(results: Sequence[Estimate], options: Collection[str]) -> str:
    """A table of R, with the columns that matter to a call with these `options`."""
    hidden = {"expected_intact", *_unasked_chances(options)}
    if "at_least" not in options and "job_nodes" not in options:
        hidden.add("at_least")
    if all(estimate.outage_guarantee in (None, estimate.guarantee) for estimate in results):
        hidden.add("outage_guarantee")
    if any(estimate.method != "bounds" for estimate in results):
        hidden |= {"lower_from", "upper_from"}
    return with_guarantees(results, hidden=hidden)


def capacities(results: Sequence[Capacity], options: Collection[str]) -> str:
    """The mean numbers of jobs. For one point, also the likely part of its distribution."""
    hidden = _unasked_chances(options)
    if not any(capacity.open_trials for capacity in results):
        hidden.add("open_trials")
    means = with_guarantees(results, "--rtol", hidden)
    if len(results) > 1:
        return means

    likely_rows = results[0].likely()
    counts = len(results[0].distribution)
    lines = [means, "", to_table(likely_rows)]
    if len(likely_rows) < counts:
        lines.append(f"{len(likely_rows)} of {counts:,} counts; JSON and CSV have all")
    return "\n".join(lines)


def capacity_rows(results: Sequence[Capacity]) -> OutputRows:
    """One row for each point, with a column for the chance of each number of jobs."""
    longest = max(len(capacity.distribution) for capacity in results)
    zeros = {f"chance_{count}": Real(0) for count in range(longest)}
    rows = []
    for capacity in results:
        scalars = {
            name: value for name, value in capacity.to_dict().items() if not isinstance(value, list)
        }
        chances = {f"chance_{count}": chance for count, chance in capacity.distribution}
        rows.append(scalars | zeros | chances)
    return rows


def replay(result: Replay) -> str:
    """The fields of a replay, less the intervals of what is exact."""
    hidden = []
    if result.guarantee == "exact":
        hidden += ["lower", "upper"]
    if result.independent_guarantee == "exact":
        hidden += ["independent_lower", "independent_upper"]
    return fields(result.to_text(10, hidden))


def search(result: Search) -> str:
    """How many subnetworks are intact or placed, and their names."""
    # Only a search for the largest size sets `subnetwork_nodes`.
    if result.subnetwork_nodes == 0:
        if result.guarantee == "exact":
            return "no subnetwork of any size is left"
        return "no subnetwork of any size is known to be left"
    lines = []
    if result.subnetwork_nodes is not None:
        lines.append(_largest_size(result))
    lines.append(_search_count(result))
    lines += result.subnetworks
    if result.sbatch is not None:
        # A script takes the last line, so that must not be a name that could pass for an option.
        lines += result.sbatch or ["there is no line for sbatch"]
    return "\n".join(map(plain, lines))


def _largest_size(result: Search) -> str:
    if result.block:
        size = result.block
    elif result.m is not None:
        size = f"m = {result.m}"
    else:
        size = "a segment"
    largest = "largest" if result.guarantee == "exact" else "largest known"
    return f"the {largest} is {size}, with {result.subnetwork_nodes:,} node(s)"


def _search_count(result: Search) -> str:
    """The line that counts the intact or placed subnetworks, and says whether they suffice."""
    if result.upper is None:  # only a placement has an upper bound
        line = f"{result.count:,} of {result.total:,} subnetworks are intact (exact)"
    else:
        subject = "subnetwork is" if result.count == 1 else "subnetworks are"
        line = f"{result.count:,} disjoint {subject} placed; "
        if result.count == result.upper:
            line += "no placement has more (exact)"
        else:
            line += f"at most {result.upper:,} can be (proven)"
    if result.at_least > 1:
        enough = {True: "enough", False: "too few", None: "not known to be enough"}[result.survives]
        line += f", {enough} for {result.at_least}"
    return line


def polynomial(result: ReliabilityPolynomial, links: bool) -> str:
    """The polynomial as it would be written, in r too if `links` fail, and any values of it."""
    terms = [_signed_term(exponents, coefficient) for *exponents, coefficient in result.terms]
    expression = " ".join(terms).removeprefix(f"+{_NO_BREAK_SPACE}") or "0"
    relation = {None: "=", "lower": ">=", "upper": "<="}[result.bound]
    lines = textwrap.wrap(
        f"R {relation} {expression}",
        _LINE_WIDTH,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    guarantee = f"a proven {result.bound} bound" if result.bound else "exact"
    footnote = f"{guarantee}; {len(terms):,} terms"
    if links:
        footnote += "; r is the link reliability"
    lines.append(footnote)
    if result.values:
        lines.append(to_table(result.values))
    return "\n".join(lines).replace(_NO_BREAK_SPACE, " ")


def _signed_term(exponents: Sequence[int], coefficient: int) -> str:
    """A term such as ``- 3*p^4*r^2``. A line cannot break between its sign and the rest."""
    factors = []
    if abs(coefficient) != 1 or not any(exponents):
        factors.append(text_of(abs(coefficient)))
    for variable, exponent in zip("pr", exponents, strict=False):
        if exponent:
            factors.append(f"{variable}^{exponent}")
    sign = "-" if coefficient < 0 else "+"
    return sign + _NO_BREAK_SPACE + "*".join(factors)


def validity_rows(result: Validity) -> OutputRows:
    """One row for each condition on the Bonferroni bounds, with the p up to which it holds."""
    rows = []
    for condition in _VALIDITY_CONDITIONS:
        row = {"condition": condition, "up_to_p": getattr(result, condition)}
        if result.times:
            row["from_time"] = result.times[condition]
        row["guarantee"] = result.guarantee
        rows.append(row)
    return rows


def _abridged(number: int | str) -> str:
    text = str(number)
    if len(text) <= _LONGEST_NUMBER:
        return text
    return f"{text[:20]}...{text[-20:]} ({len(text):,} long)"


def verdict(result: Check) -> str:
    """Whether a claimed formula holds, or else a counterexample with the terms that differ."""
    if result.counterexample is not None:
        sizes = ", ".join(f"{name} = {size}" for name, size in result.counterexample.items())
        rows = [
            {column: _abridged(number) for column, number in term.items()}
            for term in result.differences or []
        ]
        smallest = "smallest counterexample found" if result.warning else "smallest counterexample"
        lines = [
            f"The {result.claim} fails at {result.sizes_failing} of {result.sizes_checked} sizes. "
            f"The {smallest} is {sizes}:",
            to_table(rows),
        ]
    elif result.guarantee == "exact":
        lines = [f"The {result.claim} holds for {result.sizes}: proven (exact)."]
    else:
        lines = [
            f"The {result.claim} is not proven, and may fail at a size that was not tested.",
            f"It holds at the {result.sizes_checked} sizes tested: {result.sizes}.",
        ]
    if result.faults:
        lines.append(f"The claim was taken to be about faults of {result.faults}.")
    if result.warning:
        lines.append(f"Warning: {result.warning}.")
    return "\n".join(lines)
