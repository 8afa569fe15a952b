"""Checking ``--across`` before any work is done."""

from __future__ import annotations

from subrel.api.network import reads_file
from subrel.errors import note, option
from subrel.options.calls import Call, each_of
from subrel.options.table import OPTIONS
from subrel.options.values import is_listed, with_ranges_expanded
from subrel.tabulation.pivot import does_not_vary, keyword_of


def with_checked_across(call: Call) -> Call:
    """`call`, with the keyword for what ``--across`` names. That must be written as a list."""
    if "across" not in call.options:
        return call
    name = keyword_of(call.options["across"])
    listed = _listed_names(call)
    if name not in listed:
        raise does_not_vary(name, listed)
    if call.options.get("format") == "json":
        note(f"{option('across')} has no effect on JSON, which lists the results")
        return call.changed(across=None)
    return call.changed(across=name)


def _listed_names(call: Call) -> list[str]:
    """The network if there are several, and each option that is given as a list or a range."""
    first, *others = each_of(call.argument)
    sizes = first.partition(":")[2]
    has_range = not reads_file(first) and with_ranges_expanded(sizes) != [sizes]
    names = ["network"] if others or has_range else []
    for name, value in call.options.items():
        stands_for_a_list = OPTIONS[name].many and str(value).strip() in ("all", "auto")
        if stands_for_a_list or is_listed(OPTIONS[name], value):
            names.append(name)
    return names
