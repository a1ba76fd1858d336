"""Apart from the others, because it loads Dask."""

from brickwork.allocation.partitioned import _SharedAllocation

__all__ = ["_SharedAllocation"]
