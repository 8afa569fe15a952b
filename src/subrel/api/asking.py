"""What all questions of a `System` have in common: automatic points, and labelled results."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

from subrel.api import auto_points
from subrel.options import keywords
from subrel.options.entries import Command, Sweeping
from subrel.options.table import COMMANDS, OPTIONS, names
from subrel.options.values import shown
from subrel.results.record import Record, Records

P = ParamSpec("P")
T = TypeVar("T")

# Beside the options that a sweep can vary, these tell one case from another.
_FILES_AND_WINDOWS = names("node_p", "history", "history_columns", "start", "end")


def case_labels(options: Mapping[str, Any]) -> dict[str, object]:
    """Those of the `options` that tell a case from others, as `Record.case` has them."""
    labels = {}
    for name, entry in OPTIONS.items():
        value = options.get(name)
        is_given = value is not None and value is not False
        if is_given and (entry.sweeping is not Sweeping.NEVER or name in _FILES_AND_WINDOWS):
            labels[name] = shown(entry, value)
    return labels


def lists_of(command: Command) -> frozenset[str]:
    """The options of which one call of `command` takes a whole list, such as p."""
    many = {name for name, entry in OPTIONS.items() if entry.many}
    return ((command.keywords | command.extras) & many) - command.single


def answers(name: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Make a method of `System` answer the command `name`, and take its keywords.

    If the command sweeps, its results are labelled with their case, and p may be "auto".
    """
    command = COMMANDS[name]
    lists = lists_of(command)

    def decorate(method: Callable[P, T]) -> Callable[P, T]:
        signature = inspect.signature(method)

        @functools.wraps(method)
        def ask(*arguments: Any, **options: Any) -> Any:
            asked = signature.bind(*arguments, **options).arguments
            asked |= asked.pop("options", {})
            system = asked.pop("self")
            question: Callable[..., Any] = functools.partial(method, system)
            if along := auto_points.option_with_auto(command, asked):
                subnetworks = system.requirement.subnetworks
                rise = auto_points.rise_of(question, subnetworks, along, asked)
                del asked[along]
                asked |= auto_points.points_spanning([rise])
            answer = question(**asked)
            single = {key: value for key, value in asked.items() if key not in lists}
            if single.get("method") == "auto":  # the same case as without it
                del single["method"]
            labels = {
                "_case": system.case | case_labels(single),
                "_subnetworks_per_j": system.requirement.with_j(1).needed,
            }
            if isinstance(answer, Record):
                return answer.labelled(**labels)
            return Records(record.labelled(**labels) for record in answer)

        return keywords.answers(name)(ask if command.sweeps else method)

    return decorate
