"""
Hot loops on flat arrays. This stub is made by `python -m nanobind.stubgen`.
"""

class Stopped(Exception):
    pass

class Workers:
    """The threads a kernel may use, and the flag that stops it."""

    def __init__(self, threads: int) -> None: ...
    @property
    def threads(self) -> int: ...
    @property
    def stopped(self) -> bool: ...
    def stop(self) -> None: ...
