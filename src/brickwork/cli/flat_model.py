"""A model as one matrix, whatever file it came from."""

from brickwork.model.program import Program
from brickwork.model.stochastic import StochasticProgram


def flat(model: Program | StochasticProgram) -> Program:
    """The program whose columns a solution file names."""
    return model.extensive_form if isinstance(model, StochasticProgram) else model
