"""What the commands need to know about the file that MODEL names."""

from pathlib import Path

from brickwork.model.program import Program
from brickwork.model.stochastic import StochasticProgram


def flat(model: Program | StochasticProgram) -> Program:
    """The program whose columns a solution file names."""
    return model.extensive_form if isinstance(model, StochasticProgram) else model


def files_of(model: str) -> list[Path]:
    return [Path(model)]
