"""Subnetwork reliability of interconnection networks.

>>> import subrel
>>> subrel.network("nk-star:6,5").subnetworks(m=1).reliability(0.99)
<Estimate p=0.99: R=0.992914616378945 (exact)>

The names in ``__all__`` are the public interface. The modules inside the package are not.
"""

from subrel.api.exports import plot
from subrel.api.formulas import check, formula
from subrel.api.network import Network, network
from subrel.api.system import System
from subrel.model.errors import InputError, SubrelError, TooLargeError
from subrel.model.estimate import Estimate
from subrel.networks.arrangements import ArrangementFamily
from subrel.networks.cubes import CubeFamily
from subrel.papers import reproduce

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
