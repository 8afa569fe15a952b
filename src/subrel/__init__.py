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
    from subrel.api.sweep_results import Sweep
    from subrel.api.sweeps import sweep
    from subrel.api.system import System
    from subrel.errors import InputError, SubrelError, TooLargeError
    from subrel.networks.arrangements import ArrangementFamily
    from subrel.networks.cubes import CubeFamily
    from subrel.networks.plugins import load
    from subrel.numeric.real import Real
    from subrel.papers import reproduce
    from subrel.questions.formula import Formula
    from subrel.reports import report
    from subrel.results.answers import (
        Check,
        Estimate,
        Importance,
        Info,
        MeanTime,
        Preclusion,
        ReliabilityPolynomial,
        Report,
        Search,
        Validity,
    )
    from subrel.results.operations import Capacity, Replay
    from subrel.results.record import Skipped
    from subrel.results.thresholds import Threshold
else:

    def __getattr__(name: str) -> object:
        """Load a public name on its first use, from the first of `_HOMES` that has it."""
        from importlib import import_module

        if name in __all__:
            for home in _HOMES:
                module = import_module(f"subrel.{home}")
                if hasattr(module, name):
                    return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'subrel' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


# The modules that hold the public names. Those that load quickly come first, and all threads load
# them in this order.
_HOMES = (
    "errors",
    "results.answers",
    "results.operations",
    "results.thresholds",
    "api.network",
    "api.exports",
    "networks.arrangements",
    "networks.cubes",
    "networks.plugins",
    "api.sweeps",
    "api.formulas",
    "reports",
    "papers",
)

__version__ = "0.3.0"

__all__ = [
    "ArrangementFamily",
    "Capacity",
    "Check",
    "CubeFamily",
    "Estimate",
    "Formula",
    "Importance",
    "Info",
    "InputError",
    "MeanTime",
    "Network",
    "Preclusion",
    "Real",
    "ReliabilityPolynomial",
    "Replay",
    "Report",
    "Search",
    "Skipped",
    "SubrelError",
    "Sweep",
    "System",
    "Threshold",
    "TooLargeError",
    "Validity",
    "check",
    "formula",
    "load",
    "network",
    "plot",
    "report",
    "reproduce",
    "sweep",
]
