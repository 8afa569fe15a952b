"""Carrying out a call: the API answers it, and a view prints the reply."""

from __future__ import annotations

import subrel
from subrel.api import calls, exports, sweeps
from subrel.api.sweep_cases import is_sweep
from subrel.cli.across_option import with_checked_across
from subrel.cli.views import view_of
from subrel.errors import InputError, SubrelError
from subrel.options.calls import Call


def carry_out(call: Call) -> int:
    """Print the answer to a call, and return the exit code."""
    if "load" in call.options:
        subrel.load(call.options["load"])
    call = with_checked_across(_without_shortcuts(call))
    plot_path = call.options.get("plot")
    if plot_path is not None:
        exports.check_picture(plot_path)  # before any work

    if call.command.system_method is None:
        function = getattr(subrel, call.command.api)
        reply = calls.Reply(function(call.argument, **call.among(call.command.keywords)))
    elif is_sweep(call):
        reply = sweeps.answer(call, SubrelError.command_message)
    else:
        reply = calls.answer(call)

    view = view_of(call, reply)
    render = getattr(view, call.options.get("format", "table"))  # each format is a method
    print(render())
    if plot_path is not None:
        # A sweep is about no one system. Its legend names them, and a paper has its own caption.
        title = f"{call.command.plot_title} {reply.about}" if reply.about else ""
        subrel.plot(reply.result, plot_path, title=title)
    return view.exit_code


def _without_shortcuts(call: Call) -> Call:
    """`call` with the shortcuts of the command line spelled out.

    For export, ``--format graphml`` stands for ``--to graphml``. For check, ``--formula @FILE``
    stands for the file's text. The ``--time`` of mttf is refused in CSV, which holds one table.
    """
    output_format = call.options.get("format")
    if "to" in call.command.options and output_format in exports.KINDS:
        if call.options.get("to") not in (None, output_format):
            raise InputError("--format and --to name different kinds", "give one of them")
        return call.changed(to=output_format, format=None)
    if output_format == "csv" and "time" in call.among(call.command.extras):
        raise InputError(
            "--time adds a second table", "use JSON, or the CSV of 'subrel reliability'"
        )
    if call.options.get("formula", "").startswith("@"):
        from subrel.io.text import read_text

        return call.changed(formula=read_text(call.options["formula"][1:]))
    return call
