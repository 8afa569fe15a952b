"""Reading a network's spec, such as ``nk-star:7,4`` or ``torus:16x16x16``."""

import difflib
import re
import unicodedata

from subrel.errors import InputError, option, quote
from subrel.networks.cluster import Racks
from subrel.networks.family import REGISTRY, Family, load_built_in
from subrel.networks.grid import Grid, parse_shape
from subrel.networks.plugins import load_entry_points
from subrel.networks.topology import Topology

_SHAPED = ("mesh", "torus", "racks")


def family_names() -> list[str]:
    """The names of all families with standard copies."""
    load_built_in()
    load_entry_points()
    return sorted(REGISTRY)


def _is_family(name: str) -> bool:
    load_built_in()
    return name in REGISTRY or name in family_names()


def _split(spec: str) -> tuple[str, str]:
    name, _, sizes = unicodedata.normalize("NFKC", spec).partition(":")
    return name.strip().lower().replace("_", "-"), sizes.strip()


def is_spec(text: str) -> bool:
    """Whether `text` starts with the name of a built-in network."""
    name = _split(text)[0]
    load_built_in()
    return name in (*REGISTRY, *_SHAPED) or (":" in text and _is_family(name))


def unknown(text: str, what: str, names: list[str]) -> InputError:
    """The error for a name that is none of `names`."""
    close = difflib.get_close_matches(_split(text[:200])[0], names, 1)
    advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(names)}"
    return InputError(f"{quote(text)} is {what}", advice)


def find_family(text: str) -> type[Family]:
    """The family with this name, given without sizes."""
    name, sizes = _split(text)
    if not _is_family(name):
        raise unknown(text, "not a family with standard copies", family_names())
    if sizes:
        raise InputError(
            f"a closed form covers all sizes, so write {name} alone",
            f"for one size use 'subrel polynomial' with {option('order')}",
        )
    return REGISTRY[name]


def parse_spec(spec: str) -> Topology:
    """The built-in network that `spec` names."""
    name, sizes = _split(spec)
    if name == "racks":
        return Racks(parse_shape(sizes, name))
    if name in _SHAPED:
        return Grid(parse_shape(sizes, name), wraps=name == "torus")
    if not _is_family(name):
        raise unknown(spec, "neither a known network nor a file", [*family_names(), *_SHAPED])
    family = REGISTRY[name]
    form = f"{name}:{','.join(family.parameters).upper()}"
    wrong = InputError(f"{quote(spec)} needs whole numbers in the form {form}")
    values: dict[str, int] = {}
    parts = sizes.lower().split(",")
    if len(parts) != len(family.parameters):
        raise wrong
    for default, part in zip(family.parameters, parts, strict=True):
        match = re.fullmatch(r"(?:([a-z]+)\s*=\s*)?([0-9]{1,12})", part.strip())
        if not match:
            raise wrong
        values[match[1] or default] = int(match[2])
    if set(values) != set(family.parameters):
        raise wrong
    return family(*(values[parameter] for parameter in family.parameters))
