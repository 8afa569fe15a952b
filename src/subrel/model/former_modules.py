"""Modules of the model that earlier releases had. Results that users pickled name them."""

import sys
from importlib import import_module
from types import ModuleType

# Each former module, and the one that has its classes now.
_MOVED = {
    "errors": "errors",
    "estimate": "results.answers",
    "operations": "results.operations",
    "real": "numeric.real",
    "record": "results.record",
    "results": "results.answers",
}


class _FormerModule(ModuleType):
    """Stands for a former module, and fetches each name from where it is now."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):  # tools that walk over all modules must not load anything
            raise AttributeError(name)
        home = _MOVED[self.__name__.rpartition(".")[2]]
        return getattr(import_module(f"subrel.{home}"), name)


def register() -> None:
    """Let the former modules be imported."""
    for former in _MOVED:
        name = f"subrel.model.{former}"
        sys.modules.setdefault(name, _FormerModule(name))
