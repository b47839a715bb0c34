"""Evolutionary neurodynamics: selection, Hebbian learning and the rewiring of synapses.

The public interface is what `__all__` lists here and in `plot`, `stats` and `paper`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from ._chain import Chain
from ._evolve import evolve
from ._groups import Groups
from ._integration import IntegrationError, Stats, instruction_set
from ._landscapes import Custom, Directional, Landscape, Pairwise, Pattern, Stabilizing, Weighted
from ._learn import learn, learn_many
from ._model import Model
from ._plasticity import Plasticity
from ._schedule import Switch
from ._state import State, Trajectory
from ._topology import Topology

if TYPE_CHECKING:
    from . import plot, stats
    from ._files.again import rerun, resume
    from ._files.loading import load
    from ._readers import read_graph
    from ._studies import rerun_cell, sweep

__version__ = "0.1.0"

__all__ = [
    "Chain",
    "Custom",
    "Directional",
    "Groups",
    "IntegrationError",
    "Landscape",
    "Model",
    "Pairwise",
    "Pattern",
    "Plasticity",
    "Stabilizing",
    "State",
    "Stats",
    "Switch",
    "Topology",
    "Trajectory",
    "Weighted",
    "evolve",
    "instruction_set",
    "learn",
    "learn_many",
    "load",
    "plot",
    "read_graph",
    "rerun",
    "rerun_cell",
    "resume",
    "stats",
    "sweep",
]

# These need heavy libraries, so they are imported on first use.
_LAZY_MODULES = ("plot", "stats")
_LAZY_NAMES = {
    "load": "._files.loading",
    "rerun": "._files.again",
    "resume": "._files.again",
    "read_graph": "._readers",
    "rerun_cell": "._studies",
    "sweep": "._studies",
}


def __getattr__(name: str) -> Any:
    if name in _LAZY_MODULES:
        return importlib.import_module(f".{name}", __name__)
    if name in _LAZY_NAMES:
        return getattr(importlib.import_module(_LAZY_NAMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
