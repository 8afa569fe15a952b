"""Nested values from JSON or YAML.

YAML is built from the events of PyYAML's safe parser. So no tag is obeyed, every scalar but null
stays text (010 and no are names), and the size that aliases stand for is known as it grows.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from subrel.errors import InputError, plain, quote
from subrel.model import limits

JSON = re.compile(r'\s*+(?:\[\s*+)?\{\s*+"[^"]*+"\s*+:')
_DEEPEST = 60
_NULLS = ("", "~", "null", "Null", "NULL")


class _Builder:
    """Makes values of the events of one text."""

    def __init__(self, events: Iterator[Any], name: str, length: int) -> None:
        self.events, self.name, self.size, self.limit = events, name, 0, 10**6 + 20 * length
        self.anchors: dict[str, tuple[object, int]] = {}

    def error(self, event: Any, problem: str, advice: str) -> InputError:
        return InputError(f"{self.name}, line {event.start_mark.line + 1}: {problem}", advice)

    def children(self, depth: int) -> list[object]:
        """The values up to the end of a list, a mapping or a document."""
        values = []
        while not type(event := next(self.events)).__name__.endswith("EndEvent"):
            values.append(self.value(event, depth + 1))
        return values

    def mapping(self, event: Any, parts: list[object]) -> dict[object, object]:
        found: dict[object, object] = {}
        for key, value in zip(parts[::2], parts[1::2], strict=True):
            if not isinstance(key, str) or key in found:
                raise self.error(event, f"the key {quote(key)} is repeated or no text", "rename it")
            found[key] = value
        bases = found.pop("<<", [])
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, dict):
                raise self.error(event, "<< merges only mappings", "write the keys out")
            found = base | found
        return found

    def value(self, event: Any, depth: int) -> object:
        kind, before = type(event).__name__, self.size
        if depth > _DEEPEST:
            raise self.error(event, "this nests too deeply", "check the brackets")
        if kind == "AliasEvent":
            if event.anchor not in self.anchors:
                raise self.error(event, f"no anchor {quote(event.anchor)} ends above", "add it")
            value, size = self.anchors[event.anchor]
            self.size += size
            limits.require(self.size, self.limit, "characters in YAML", "use fewer aliases")
            return value
        self.size += 1
        if kind == "ScalarEvent":
            self.size += len(event.value)
            value = None if event.implicit[0] and event.value in _NULLS else event.value
        else:
            parts = self.children(depth)
            value = self.mapping(event, parts) if kind == "MappingStartEvent" else parts
        if event.anchor:
            self.anchors[event.anchor] = value, self.size - before
        return value


def load(text: str, name: str) -> list[object]:
    """The documents in a text that are not empty. JSON is one."""
    if JSON.match(text):
        from subrel.io.graphs import json_forms

        return [json_forms.load(text, name)]
    import yaml

    found: list[object] = []
    try:
        events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        builder = _Builder(events, name, len(text))
        for event in events:
            found += builder.children(0) if isinstance(event, yaml.DocumentStartEvent) else []
    except (yaml.YAMLError, UnicodeError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        raise InputError(
            f"{name}{f', line {mark.line + 1}' if mark else ''}: this is not YAML "
            f"({plain(problem or 'a control character')})",
            "indent with spaces, and quote host lists",
        ) from None
    return [document for document in found if document is not None]


def dig(value: object, *keys: str) -> object:
    """The value under some keys, one inside the other, or None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def listed(value: object) -> list[object]:
    """A value as a list: its items, or itself, or nothing for null."""
    return value if isinstance(value, list) else [] if value is None else [value]


def is_true(value: object, where: str) -> bool:
    """A boolean of JSON or YAML. Null is false."""
    said = str(value).lower()
    if said not in ("true", "yes", "on", "1", "false", "no", "off", "0", "none"):
        raise InputError(f"{where} is {quote(value)}", "write true or false")
    return said in ("true", "yes", "on", "1")
