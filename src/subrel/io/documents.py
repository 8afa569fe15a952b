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
_DEEPEST = 60  # far above any real file, and far below Python's limit on recursion
_NULLS = ("", "~", "null", "Null", "NULL")


class _Builder:
    """Builds values from the events that PyYAML's parser gives for one text."""

    def __init__(self, events: Iterator[Any], name: str, length: int) -> None:
        self.events = events
        self.name = name
        # Aliases of aliases let a few lines stand for gigabytes. `size` counts the characters and
        # values that the text would have with all aliases written out.
        self.size = 0
        self.most_size = 10**6 + 20 * length
        self.anchors: dict[str, tuple[object, int]] = {}  # each one's value, and its size

    def error(self, event: Any, problem: str, advice: str) -> InputError:
        return InputError(f"{self.name}, line {event.start_mark.line + 1}: {problem}", advice)

    def children(self, depth: int) -> list[object]:
        """The values up to the end of a list, a mapping or a document."""
        values = []
        for event in self.events:
            if type(event).__name__.endswith("EndEvent"):
                break
            values.append(self.value(event, depth + 1))
        return values

    def mapping(self, event: Any, keys_and_values: list[object]) -> dict[object, object]:
        """A mapping, with those that its key << merges in. Its own keys win."""
        mapping: dict[object, object] = {}
        for key, value in zip(keys_and_values[::2], keys_and_values[1::2], strict=True):
            if not isinstance(key, str) or key in mapping:
                raise self.error(event, f"the key {quote(key)} is repeated or no text", "rename it")
            mapping[key] = value
        bases = mapping.pop("<<", [])
        if not isinstance(bases, list):
            bases = [bases]
        for base in bases:
            if not isinstance(base, dict):
                raise self.error(event, "<< merges only mappings", "write the keys out")
            mapping = base | mapping
        return mapping

    def alias(self, event: Any) -> object:
        """The value that an alias such as *name stands for."""
        if event.anchor not in self.anchors:
            raise self.error(event, f"no anchor {quote(event.anchor)} ends above", "add it")
        value, size = self.anchors[event.anchor]
        self.size += size
        limits.require(self.size, self.most_size, "characters in YAML", "use fewer aliases")
        return value

    def value(self, event: Any, depth: int) -> object:
        """The value that begins with `event`."""
        if depth > _DEEPEST:
            raise self.error(event, "this nests too deeply", "check the brackets")
        kind = type(event).__name__
        if kind == "AliasEvent":
            return self.alias(event)

        size_before = self.size
        self.size += 1
        value: object
        if kind == "ScalarEvent":
            self.size += len(event.value)
            is_unquoted = event.implicit[0]
            value = None if is_unquoted and event.value in _NULLS else event.value
        elif kind == "MappingStartEvent":
            value = self.mapping(event, self.children(depth))
        else:
            value = self.children(depth)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.size - size_before)
        return value


def _not_yaml(name: str, error: Exception) -> InputError:
    mark = getattr(error, "problem_mark", None)
    where = f"{name}, line {mark.line + 1}" if mark else name
    cause = getattr(error, "problem", None) or "a control character"
    return InputError(
        f"{where}: this is not YAML ({plain(cause)})", "indent with spaces, and quote host lists"
    )


def load(text: str, name: str) -> list[object]:
    """The documents in a text of YAML that are not empty. A text of JSON is one document."""
    if JSON.match(text):
        from subrel.io.graphs import json_forms

        return [json_forms.load(text, name)]
    import yaml

    documents: list[object] = []
    try:
        events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        builder = _Builder(events, name, len(text))
        for event in events:
            if isinstance(event, yaml.DocumentStartEvent):
                documents += builder.children(0)
    except (yaml.YAMLError, UnicodeError) as error:
        raise _not_yaml(name, error) from None
    return [document for document in documents if document is not None]


def dig(value: object, *keys: str) -> object:
    """The value under some keys, one inside the other, or None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def listed(value: object) -> list[object]:
    """A value as a list: its items, or itself, or nothing for null."""
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def is_true(value: object, where: str) -> bool:
    """A boolean of JSON or YAML. Null is false."""
    spelling = str(value).lower()
    if spelling in ("true", "yes", "on", "1"):
        return True
    if spelling in ("false", "no", "off", "0", "none"):
        return False
    raise InputError(f"{where} is {quote(value)}", "write true or false")
