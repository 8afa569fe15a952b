"""Every option once, and the decorator that makes a command from some of them.

Values stay text here. The library reads them, so the command and the API accept the same things.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import typer

from subrel.model.errors import InputError, quote
from subrel.questions.settings import flag

Given = dict[str, Any]

_SURVIVE, _FAIL, _HOW, _OTHER = "What must survive", "How things fail", "Method", "Options"
# For each option: its panel, the name of its value (None for a switch), and its help.
_OPTIONS: dict[str, tuple[str, str | None, str]] = {
    "m": (_SURVIVE, "M", "A subnetwork M sizes down. Default 1."),
    "block": (_SURVIVE, "2x2", "A box in a mesh or torus."),
    "rotate": (_SURVIVE, None, "The box may lie in any orientation."),
    "aligned": (_SURVIVE, None, "The box lies only at multiples of its size."),
    "pattern": (_SURVIVE, "NETWORK", "A copy of this graph. Extra links are allowed."),
    "induced": (_SURVIVE, None, "The copy may have no extra links."),
    "copies": (_SURVIVE, "standard|all", "Which copies of the smaller network count."),
    "at_least": (
        _SURVIVE,
        "J",
        "J intact, which may overlap. For reliability and mttf also a list, or all.",
    ),
    "p": (_FAIL, "P", "Node reliability: 0.9, 99.9%, 0.9,0.95 or start:stop:count."),
    "q": (_FAIL, "Q", "The same, as the chance of failure."),
    "rate": (_FAIL, "L", "Node failure rate, so that p = exp(-L t)."),
    "time": (_FAIL, "T", "Times, as a list or a range."),
    "fault_count": (_FAIL, "F", "Exactly F faulty nodes, at random; a list or a range."),
    "link_p": (_FAIL, "P", "Link reliability. Without a node option, only links fail."),
    "link_rate": (_FAIL, "L", "Link failure rate."),
    "node_p": (_FAIL, "FILE", "A reliability for each node; -p covers those not listed."),
    "links": (_FAIL, None, "Links fail: for preclusion instead of nodes, else as well."),
    "faults": (_FAIL, "LIST|FILE", "Faulty nodes, and links written a--b."),
    "link_faults": (_FAIL, "LIST|FILE", "Faulty links: a--b, or two nodes on a line."),
    "method": (
        _HOW,
        "NAME",
        "auto, exact or monte-carlo; for reliability also bounds, bonferroni, independent "
        "or rare-event.",
    ),
    "order": (_HOW, "R", "Terms of inclusion-exclusion."),
    "gap": (_HOW, "D", "The widest useful gap between the bounds. Default 0.01."),
    "trials": (_HOW, "N", "Sample this many trials, instead of until the precision is reached."),
    "seed": (_HOW, "N", "The same seed gives the same digits."),
    "confidence": (_HOW, "C", "The level of sampled intervals. Default 0.95."),
    "atol": (_HOW, "A", "The half-width wanted. Default 0.001."),
    "rtol": (
        _HOW,
        "R",
        "The half-width wanted, over the smaller of R and 1 - R. Default 0.1; for mttf 0.001.",
    ),
    "max_time": (_HOW, "SECONDS", "Stop then. Default 8 for sampling and 30 for preclusion."),
    "budget": (
        _HOW,
        "SECONDS",
        "The longest predicted time for exact work or a subgraph search. Default 60.",
    ),
    "workers": (_HOW, "N", "Threads. Default all cores."),
    "checkpoint": (_HOW, "FILE", "Keep finished batches here; the same command resumes."),
    "scheduler": (_HOW, "ADDRESS", "Run batches on this Dask scheduler."),
    "formula": (_OTHER, "TEXT", "The claimed closed form; @FILE reads it from a file."),
    "claim": (
        _OTHER,
        "sum|bound|count",
        "What the formula stands for. Default: what it resembles.",
    ),
    "type": (_OTHER, "R.I", "The formula counts this intersection type."),
    "start": (_OTHER, "n=4", "The least sizes at which the formula is claimed."),
    "limit": (_OTHER, "N", "Name at most N subnetworks. Default 1,000,000."),
    "top": (_OTHER, "N", "Show only the first N nodes."),
    "plot": (_OTHER, "FILE", "Also draw the curve, as PNG, SVG or PDF."),
    "out": (_OTHER, "PATH", "Where to write."),
    "to": (_OTHER, "KIND", "graphml, edgelist, csv or dimacs. Default: by the ending of --out."),
    "from_": (
        _OTHER,
        "FORMAT",
        "What a network file is: edgelist, counted, edge-index, matrix, adjlist, neighbours, "
        "metis, dimacs, pajek, matrix-market, graphml, gml, graph6 or json.",
    ),
    "columns": (
        _OTHER,
        "A,B",
        "The columns of a link's ends or a set's elements, by name or number.",
    ),
    "pattern_from": (_OTHER, "FORMAT", "--from for the pattern, if the network is a file too."),
    "pattern_columns": (_OTHER, "A,B", "--columns for the pattern, likewise."),
    "encoding": (_OTHER, "NAME", "The encoding of input files that do not mark theirs."),
}

SHAPE = ("m", "block", "rotate", "aligned", "pattern", "induced", "copies")
LAYOUT = ("from_", "columns")
PATTERN_LAYOUT = ("pattern_from", "pattern_columns")
READING = (*LAYOUT, *PATTERN_LAYOUT, "encoding")
SURVIVAL = (*SHAPE, "at_least", "budget", *READING)
ONE_POINT = ("p", "q", "rate", "time", "link_p", "link_rate", "node_p")
RUNNING = ("workers", "checkpoint", "scheduler")
SAMPLING = ("method", "trials", "seed", "confidence", "rtol", "max_time", *RUNNING)

app = typer.Typer(
    help="Subnetwork reliability of interconnection networks: when processors or links fail at "
    "random, how likely is it that a whole smaller copy of the network still works?",
    epilog="Example: subrel reliability nk-star:7,4 -m 2 -p 0.7:0.9:5",
    add_completion=False,
    no_args_is_help=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
TAKEN_BY: dict[str, list[str]] = {}  # the commands that take each flag


def flag_of(name: str) -> str:
    """An option's spelling."""
    return f"-{name}" if len(name) == 1 else flag(name.rstrip("_"))


def _parameter(name: str, panel: str, value: str | None, text: str) -> inspect.Parameter:
    flags = [flag_of(name), *(["-o"] if name == "out" else [])]
    default = typer.Option(
        None if value else False, *flags, metavar=value, help=text, rich_help_panel=panel,
        show_default=False,
    )  # fmt: skip
    kind = list[str] | None if value else bool  # a list, so that a repeated option is seen
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)


def command(
    argument: tuple[str, str], names: Sequence[str], formats: Sequence[str], example: str
) -> Callable[[Callable[[str, Given, str], int | None]], None]:
    """Register ``function(argument, options given, format)`` as the command of its name."""

    def register(function: Callable[[str, Given, str], int | None]) -> None:
        def run(subject: str, **values: Any) -> int | None:
            given: Given = {}
            for name, value in values.items():
                if isinstance(value, list) and len(value) > 1:
                    raise InputError(
                        f"{flag_of(name)} is given twice; give it once, with commas if a list"
                    )
                if value:
                    given[name] = value[0] if isinstance(value, list) else value
            form = given.pop("format", "table")
            if form not in formats:
                raise InputError(
                    f"--format {quote(form)} does not fit here; use {', '.join(formats)}"
                )
            return function(subject, given, form)

        default = "" if argument[0].startswith("[") else ...
        subject = typer.Argument(default, metavar=argument[0], help=argument[1], show_default=False)
        parameters = [
            inspect.Parameter(
                "subject", inspect.Parameter.KEYWORD_ONLY, default=subject, annotation=str
            ),
            _parameter("format", _OTHER, "|".join(formats[:3]), "The form of the output."),
            *(_parameter(name, *_OPTIONS[name]) for name in _OPTIONS if name in names),
        ]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        name = function.__name__
        app.command(name, help=function.__doc__, epilog=f"Example: subrel {name} {example}")(run)
        for option in names:
            TAKEN_BY.setdefault(flag_of(option), []).append(name)

    return register
