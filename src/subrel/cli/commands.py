"""Carrying out a call: the API answers it, and a view prints the reply."""

from __future__ import annotations

import subrel
from subrel.api import calls, exports
from subrel.cli.views import VIEWS
from subrel.errors import InputError
from subrel.options.calls import Call


def carry_out(call: Call) -> int:
    """Print the answer to a call, and return the exit code."""
    if "load" in call.options:
        subrel.load(call.options["load"])
    call = _settled(call)
    picture = call.options.get("plot")
    if picture is not None:
        exports.check_picture(picture)  # before any work

    if call.command.system_method is None:
        function = getattr(subrel, call.command.api)
        reply = calls.Reply(function(call.argument, **call.among(call.command.keywords)))
    else:
        reply = calls.answer(call)

    view = VIEWS[call.command.view](call, reply)
    print(getattr(view, call.options.get("format", "table"))())
    if picture is not None:
        subrel.plot(reply.result, picture, title=f"{call.command.plot_title} {reply.about}")
    return view.exit_code


def _settled(call: Call) -> Call:
    """The call without the short cuts that only the command line has."""
    form = call.options.get("format")
    if "to" in call.command.options and form in exports.KINDS:
        if call.options.get("to") not in (None, form):
            raise InputError("--format and --to name different kinds", "give one of them")
        return call.changed(to=form, format=None)
    if form == "csv" and "time" in call.among(call.command.extras):
        raise InputError(
            "--time adds a second table", "use JSON, or the CSV of 'subrel reliability'"
        )
    if call.options.get("formula", "").startswith("@"):
        from subrel.io.text import read_text

        return call.changed(formula=read_text(call.options["formula"][1:]))
    return call
