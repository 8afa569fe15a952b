"""One whole study of a system, as a page and as LaTeX.

`family` and `machine` each list the parts of a study. A part puts its questions through the
`StudyContext` of `context`, at the points that `conditions` chooses.
"""

from __future__ import annotations

from typing import Unpack

from subrel.api.network import NetworkSource, ShapeOptions
from subrel.api.signatures import FaultOptions
from subrel.io.text import PathLike
from subrel.model.numbers import Number, Numbers
from subrel.networks.standard import StandardSubnetworks
from subrel.numeric.precision import with_flint_lock
from subrel.options.calls import Call
from subrel.options.keywords import answers
from subrel.results.answers import Report


class ReportOptions(ShapeOptions, FaultOptions[Numbers], total=False):
    """What a study is about, for a user's type checker."""

    topology: str | None
    seed: Number | None
    workers: Number | None


@answers("report")
@with_flint_lock
def report(
    source: NetworkSource,
    *,
    out: PathLike,
    m: Number | None = None,
    p: Numbers | None = None,
    **options: Unpack[ReportOptions],
) -> Report:
    """Write ``report.html`` and ``report.tex``, with their tables and figures.

    The study is about the reliability R, the probability that enough subnetworks are intact. A
    family gets a researcher's study: closed forms, bounds, the curve of R, its tails, mean times to
    failure and preclusion. Anything else gets an operator's: capacity, risk, preclusion, and the
    importance of its elements.

    Args:
        source, topology: As in `network`.
        out: The folder to write into.
        m, copies, block, rotate, aligned, pattern, induced, pattern_from, pattern_columns, from_,
            columns, encoding, segment, level, job_nodes, at_least, disjoint, policy, positions,
            budget: What must survive, as in `Network.subnetworks`.
        p, q, rate, time, fault_count, link_p, link_rate, node_p, domain_p, domain_rate, domains,
            repair_rate: How things fail, as in `System.reliability`. A list gives the points of
            the curves; otherwise they are chosen to span the fall of R.
        seed: The seed of the Monte Carlo samples. Default 1.
        workers: The most threads. Default all cores.

    Returns:
        The page's path, and the parts that were out of reach.

    Raises:
        InputError: An option is wrong, or the folder cannot be written.
        TooLargeError: The subnetworks themselves cannot be found.

    Example:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     report("racks:2x3", segment=2, out=folder).out_of_reach
        []
    """
    from subrel import pages
    from subrel.reports import family, machine
    from subrel.reports.context import StudyContext

    study = StudyContext(Call.of("report", source, m=m, p=p, **options))
    folder = pages.prepare(out)
    is_family = isinstance(study.requirement.subnetworks, StandardSubnetworks)
    document = study.write(family.PARTS if is_family else machine.PARTS)
    return Report(report=str(pages.write(document, folder)), out_of_reach=study.out_of_reach)
