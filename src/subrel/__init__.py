"""Subnetwork reliability of interconnection networks.

>>> import subrel
>>> subrel.network("nk-star:6,5").subnetworks(m=1).reliability(0.99)
<Estimate p=0.99: R=0.992914616378945 (exact)>

The names in ``__all__`` are the public interface. The modules inside the package are not.
"""

# Nothing is imported here, not even typing, so that the command can take over Ctrl-C at once.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from subrel.api.exports import plot
    from subrel.api.formulas import check, formula
    from subrel.api.network import Network, network
    from subrel.api.system import System
    from subrel.model.errors import InputError, SubrelError, TooLargeError
    from subrel.model.estimate import Estimate
    from subrel.networks.arrangements import ArrangementFamily
    from subrel.networks.cubes import CubeFamily
    from subrel.papers import reproduce
else:

    def __getattr__(name: str) -> object:
        """The first use of a public name loads them all, in one order for every thread."""
        if name not in __all__:
            raise AttributeError(f"module 'subrel' has no attribute '{name}'")
        from importlib import import_module

        for home, names in _HOMES.items():
            module = import_module(f"subrel.{home}")
            for own in names:
                globals().setdefault(own, getattr(module, own))
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


_HOMES = {
    "api.exports": ["plot"],
    "api.formulas": ["check", "formula"],
    "api.network": ["Network", "network"],
    "api.system": ["System"],
    "model.errors": ["InputError", "SubrelError", "TooLargeError"],
    "model.estimate": ["Estimate"],
    "networks.arrangements": ["ArrangementFamily"],
    "networks.cubes": ["CubeFamily"],
    "papers": ["reproduce"],
}

__version__ = "0.1.0"

__all__ = [
    "ArrangementFamily",
    "CubeFamily",
    "Estimate",
    "InputError",
    "Network",
    "SubrelError",
    "System",
    "TooLargeError",
    "check",
    "formula",
    "network",
    "plot",
    "reproduce",
]
