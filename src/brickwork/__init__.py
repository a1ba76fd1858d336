"""Proves optima of block-structured integer programs."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from brickwork.adapters.scipy import milp
    from brickwork.allocation.allocating import allocate
    from brickwork.formats.reading import read
    from brickwork.model.errors import InputError
    from brickwork.model.program import Program
    from brickwork.model.result import Result, Status
    from brickwork.model.stochastic import StochasticProgram
    from brickwork.model.two_stage import two_stage
    from brickwork.packs import pack
    from brickwork.plots.labels.labelling import label
    from brickwork.solving import solve

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Program",
    "Result",
    "Status",
    "StochasticProgram",
    "allocate",
    "label",
    "milp",
    "pack",
    "read",
    "solve",
    "two_stage",
]

# Names load on first use, so that `brickwork --help` does not wait for NumPy and HiGHS.
_HOMES = {
    "InputError": "model.errors",
    "Program": "model.program",
    "Result": "model.result",
    "Status": "model.result",
    "StochasticProgram": "model.stochastic",
    "allocate": "allocation.allocating",
    "label": "plots.labels.labelling",
    "milp": "adapters.scipy",
    "pack": "packs",
    "read": "formats.reading",
    "solve": "solving",
    "two_stage": "model.two_stage",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'brickwork' has no attribute {name!r}")
        return getattr(import_module(f"brickwork.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
