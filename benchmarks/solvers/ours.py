"""brickwork on a program: a model file, SMPS, or arrays."""

from time import perf_counter

import brickwork
from benchmarks.cases import Answer, Solver, Trial


def solve(trial: Trial) -> Answer:
    """The case's options go to `brickwork.solve`. `dec=True` names the `.dec` file beside the model."""
    if trial.path.suffix == ".npz":
        from benchmarks.workloads.files import read_arrays

        program = brickwork.Program(**vars(read_arrays(trial.path)))
    else:
        program = brickwork.read(trial.path)
    options = {"method": trial.method, **trial.options}
    if options.pop("dec", False):
        options["dec"] = trial.path.with_suffix(".dec")
    run = brickwork.solve
    trial.start_clock()
    result = run(program, gap=trial.gap, time_limit=trial.time_limit, threads=trial.threads, **options)
    return answer_of(result, getattr(program, "core", program).maximize)


def answer_of(result, maximize: bool) -> Answer:
    fields = {name: getattr(result, name) for name in ("seconds", "objective", "bound", "method")}
    return Answer(status=str(result.status), maximize=maximize, **fields)


def read(trial: Trial) -> Answer:
    run = brickwork.read
    trial.start_clock()
    began = perf_counter()
    program = run(trial.path)
    return Answer(status="done", seconds=perf_counter() - began, method=f"{program.matrix.nnz:,} entries")


SOLVE = Solver("brickwork", solve)
READ = Solver("brickwork", read)
