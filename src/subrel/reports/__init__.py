"""One whole study of a system, as a page and as LaTeX.

`family`, `machine` and the package `cluster` each list the parts of a study. A part puts its
questions through the `StudyContext` of `context`, at the points that `conditions` chooses.
"""

from __future__ import annotations

from functools import partial
from typing import Unpack

from subrel.api.network import NetworkSource, ShapeOptions
from subrel.api.signatures import Columns, FaultOptions
from subrel.errors import InputError, option
from subrel.io.arguments.histories import Moment, NamePlacing
from subrel.io.text import PathLike
from subrel.model.numbers import Number, Numbers
from subrel.networks.segments import Placements, Segments
from subrel.networks.standard import StandardSubnetworks
from subrel.numeric.precision import with_flint_lock
from subrel.options.calls import Call
from subrel.options.keywords import answers
from subrel.options.table import HISTORY
from subrel.results.answers import Report

_DEFAULT_FOLDER = "subrel-report"


class ReportOptions(ShapeOptions, FaultOptions[Numbers], total=False):
    """What a study is about, for a user's type checker."""

    topology: str | None
    target: Number | None
    history: PathLike | None
    history_columns: Columns | None
    start: Moment
    end: Moment
    place: NamePlacing
    seed: Number | None
    workers: Number | None


@answers("report")
@with_flint_lock
def report(
    source: NetworkSource,
    *,
    out: PathLike | None = None,
    m: Number | None = None,
    p: Numbers | None = None,
    **options: Unpack[ReportOptions],
) -> Report:
    """Write ``report.html`` and ``report.tex``, with their tables and figures.

    The study is about the reliability R, the probability that enough subnetworks are intact. A
    family gets a researcher's study: closed forms, bounds, the curve of R, its tails, mean times to
    failure and preclusion. A cluster gets a manager's: how long in a year the job has no place, the
    spares that meet a target, and where the risk comes from. Anything else gets an operator's:
    capacity, risk, preclusion, and the importance of its elements.

    Args:
        source, topology: As in `network`.
        out: The folder to write into. By default a new one: ``subrel-report``, or if that is
            taken ``subrel-report-2``, and so on.
        m, copies, block, rotate, aligned, pattern, induced, pattern_from, pattern_columns, from_,
            columns, encoding, segment, level, job_nodes, at_least, disjoint, policy, positions,
            budget: What must survive, as in `Network.subnetworks`.
        p, q, rate, time, fault_count, link_p, link_rate, node_p, domain_p, domain_rate, domains,
            repair_rate: How things fail, as in `System.reliability`. A list gives the points of
            the curves; otherwise they are chosen to span the fall of R.
        target: For a cluster, the one reliability to meet, such as ``"99.9%"``.
        history, history_columns, start, end, place: For a cluster, recorded faults, as in
            `System.replay`. Without options on faults, the model takes their MTBF and MTTR.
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
    from subrel.reports import cluster, family, machine
    from subrel.reports.context import StudyContext

    call = Call.of("report", source, m=m, p=p, **options)
    study = StudyContext(call)
    subnetworks = study.requirement.subnetworks
    if isinstance(subnetworks, Segments | Placements):
        write = partial(cluster.write, cluster.ClusterStudy(study, call))
    else:
        _refuse_options_for_clusters(call)
        is_family = isinstance(subnetworks, StandardSubnetworks)
        write = partial(study.write, family.PARTS if is_family else machine.PARTS)
    folder = pages.new_folder(_DEFAULT_FOLDER) if out is None else pages.prepare(out)
    document = write()
    return Report(report=str(pages.write(document, folder)), out_of_reach=study.out_of_reach)


def _refuse_options_for_clusters(call: Call) -> None:
    for name in sorted(call.among(HISTORY | {"target"})):
        command = "reliability or threshold" if name == "target" else "replay"
        raise InputError(
            f"only the report of a job on a cluster takes {option(name)}",
            f"leave it out, or ask {command}",
        )
