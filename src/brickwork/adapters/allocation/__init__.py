"""Pickles from earlier releases name the classes of `brickwork.allocation` under this package."""

import sys
from importlib import import_module

for _name in ("ledger", "problem", "request", "result"):
    sys.modules[f"{__name__}.{_name}"] = import_module(f"brickwork.allocation.{_name}")
