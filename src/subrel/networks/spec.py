"""Reading a network's spec, such as ``nk-star:7,4`` or ``torus:16x16x16``."""

import difflib
import re
import unicodedata
from collections.abc import Sequence

from subrel.errors import InputError, quote
from subrel.networks.cluster import Racks
from subrel.networks.family import REGISTRY, Family, load_built_in
from subrel.networks.grid import Grid, parse_shape
from subrel.networks.plugins import load_entry_points
from subrel.networks.topology import Topology

_SHAPED = ("mesh", "torus", "racks")  # the networks whose size is a shape like 8x18


def family_names() -> list[str]:
    """The names of all families with standard copies."""
    load_built_in()
    load_entry_points()
    return sorted(REGISTRY)


def _is_family(name: str) -> bool:
    load_built_in()
    return name in REGISTRY or name in family_names()  # the second also loads the plugins


def _split(spec: str) -> tuple[str, str]:
    """The name in its usual spelling, and the text of the sizes."""
    name, _, sizes = unicodedata.normalize("NFKC", spec).partition(":")
    return name.strip().lower().replace("_", "-"), sizes.strip()


def is_spec(text: str) -> bool:
    """Whether `text` starts with the name of a built-in network."""
    name, _ = _split(text)
    load_built_in()
    if name in REGISTRY or name in _SHAPED:
        return True
    return ":" in text and _is_family(name)  # a plain path is no reason to load the plugins


def _unknown_name(text: str, what: str, names: list[str]) -> InputError:
    """The error that `text` is `what`, with the nearest of the valid `names` or else all."""
    name, _ = _split(text[:200])  # comparing a long text would be slow
    nearest = difflib.get_close_matches(name, names, 1)
    advice = f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(names)}"
    return InputError(f"{quote(text)} is {what}", advice)


def names_family(text: str) -> bool:
    """Whether `text` starts with the name of a family with standard copies."""
    name, _ = _split(text)
    return _is_family(name)


def find_family(text: str) -> type[Family]:
    """The family whose name `text` starts with."""
    name, _ = _split(text)
    if not _is_family(name):
        raise _unknown_name(text, "not a family with standard copies", family_names())
    return REGISTRY[name]


def fixed_sizes(spec: str) -> dict[str, int]:
    """Those sizes of a family's `spec` that are numbers, and not left as their letters.

    >>> fixed_sizes("nk-star:n,4"), fixed_sizes("nk-star:k=4"), fixed_sizes("nk-star")
    ({'k': 4}, {'k': 4}, {})
    """
    name, sizes = _split(spec)
    parameters = find_family(spec).parameters
    if not parameters:
        return {}
    parts = [part.strip() for part in sizes.lower().split(",")] if sizes else []
    if all("=" in part for part in parts):  # those that are not named stay letters
        named = [part.partition("=")[0].strip() for part in parts]
        parts += [f"{parameter}=0" for parameter in parameters if parameter not in named]
        letters = set(parameters) - set(named)
    else:
        letters = {part for part, here in zip(parts, parameters, strict=False) if part == here}
        parts = [f"{part}=0" if part in letters else part for part in parts]
    values = _parameter_values(",".join(parts), parameters)
    if values is None:
        form = f"{name}:{','.join(parameters)}"
        raise InputError(f"{quote(spec)} needs the form {form}, with a whole number for any letter")
    return {
        parameter: value
        for parameter, value in zip(parameters, values, strict=True)
        if parameter not in letters
    }


def parse_spec(spec: str) -> Topology:
    """The built-in network that `spec` names."""
    name, sizes = _split(spec)
    if name == "racks":
        return Racks(parse_shape(sizes, name))
    if name in _SHAPED:
        return Grid(parse_shape(sizes, name), wraps=name == "torus")
    if not _is_family(name):
        names = [*family_names(), *_SHAPED]
        raise _unknown_name(spec, "neither a known network nor a file", names)
    family = REGISTRY[name]
    if not family.parameters:
        return family.from_text(sizes)
    values = _parameter_values(sizes, family.parameters)
    if values is None:
        form = f"{name}:{','.join(family.parameters).upper()}"
        raise InputError(f"{quote(spec)} needs whole numbers in the form {form}")
    return family(*values)


def _parameter_values(sizes: str, parameters: Sequence[str]) -> list[int] | None:
    """The values of the `parameters` in a text like ``7,4`` or ``k=4,n=7``; None if it is wrong."""
    parts = sizes.lower().split(",")
    if len(parts) != len(parameters):
        return None
    value_of: dict[str, int] = {}
    for parameter_here, part in zip(parameters, parts, strict=True):
        match = re.fullmatch(r"(?:([a-z]+)\s*=\s*)?([0-9]{1,12})", part.strip())
        if not match:
            return None
        explicit_name, digits = match.groups()
        value_of[explicit_name or parameter_here] = int(digits)
    if set(value_of) != set(parameters):
        return None
    return [value_of[parameter] for parameter in parameters]
