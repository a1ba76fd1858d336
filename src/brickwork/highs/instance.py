"""Makes and runs HiGHS's solver objects."""

from collections.abc import Mapping
from typing import TypeAlias

from highspy import Highs, HighsModelStatus, HighsStatus

Options: TypeAlias = Mapping[str, bool | int | float | str]


def lp_tolerances(tolerance: float) -> Options:
    return {"primal_feasibility_tolerance": tolerance, "dual_feasibility_tolerance": tolerance}


def new_highs(options: Options) -> Highs:
    highs = Highs()  # type: ignore[no-untyped-call]
    set_options(highs, {"output_flag": False, **options})
    return highs


def set_options(highs: Highs, options: Options) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) == HighsStatus.kError:
            raise ValueError(f"HiGHS refuses the option {name}={value!r}")


def accepts_option(name: str, value: bool | float | str) -> bool:
    """Whether HiGHS has this option, and allows this value for it."""
    try:
        new_highs({name: value})
    except (TypeError, ValueError):
        return False
    return True


def run_to_status(highs: Highs) -> HighsModelStatus:
    if highs.run() == HighsStatus.kError and highs.getModelStatus() == HighsModelStatus.kNotset:
        # This thread's scheduler is already running, and refuses another thread count.
        highs.resetGlobalScheduler(True)
        highs.run()
    return highs.getModelStatus()
