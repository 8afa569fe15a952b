"""Which subrel this is, for workers and checkpoints to compare."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path


@cache
def _source_digest() -> str:
    """The same for equal source, wherever it is installed and whatever ends its lines."""
    root = Path(__file__).parent.parent
    files = sorted(
        (path.relative_to(root).parts, path.read_bytes().splitlines())
        for path in root.rglob("*.py")
        if path.stem.isidentifier()
    )
    return hashlib.sha256(repr(files).encode()).hexdigest()[:12]


def version() -> str:
    """The version number, which the top of the package holds."""
    return str(import_module("subrel").__version__)


def release() -> str:
    """This process's subrel. Code changes between versions, so the number is not enough."""
    return f"subrel {version()} (source {_source_digest()})"
