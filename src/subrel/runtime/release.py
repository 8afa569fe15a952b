"""Which subrel this is, for workers and checkpoints to compare."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path


@cache
def _source_digest() -> str:
    """A hash of the package's source. Its place on disk and its line endings do not count."""
    root = Path(__file__).parent.parent
    files = sorted(
        (path.relative_to(root).parts, path.read_bytes().splitlines())
        for path in root.rglob("*.py")
        if path.stem.isidentifier()  # not a stray copy, such as an editor's ".#jit.py"
    )
    return hashlib.sha256(repr(files).encode()).hexdigest()[:12]


def version() -> str:
    """The version number, which the top of the package holds."""
    return str(import_module("subrel").__version__)


def release() -> str:
    """This process's subrel. Code changes between versions, so the number is not enough."""
    return f"subrel {version()} (source {_source_digest()})"
