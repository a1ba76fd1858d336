"""HiGHS, SCIP and GCG. Of a case's options they heed only `relax`."""

import json
import subprocess
from functools import partial
from pathlib import Path
from time import perf_counter

from benchmarks.cases import Answer, Solver, Trial
from benchmarks.solvers import scip_family
from benchmarks.solvers.scip_family import finite


def highs(trial: Trial, algorithm: str = "choose") -> Answer:
    import highspy

    from benchmarks.solvers.models import model_file

    solver = _quiet_highs()
    _read(solver, model_file(trial))
    relax = bool(trial.options.get("relax"))
    options = {"mip_rel_gap": trial.gap, "time_limit": trial.time_limit, "threads": trial.threads}
    for name, value in {**options, "solve_relaxation": relax, "solver": algorithm}.items():
        if solver.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS refuses {name}={value}")
    trial.start_clock()
    began = perf_counter()
    solver.run()
    seconds = perf_counter() - began
    info, status = solver.getInfo(), solver.modelStatusToString(solver.getModelStatus()).lower()
    feasible = info.primal_solution_status == int(highspy.kSolutionStatusFeasible)
    objective = info.objective_function_value if feasible else None
    is_mip = info.mip_node_count >= 0 and not relax
    return Answer(
        status="time_limit" if status.startswith("time limit") else status,
        seconds=seconds,
        objective=objective,
        bound=finite(info.mip_dual_bound) if is_mip else objective if status == "optimal" else None,
        maximize=solver.getObjectiveSense()[1] == highspy.ObjSense.kMaximize,
    )


def highs_read(trial: Trial) -> Answer:
    solver = _quiet_highs()
    trial.start_clock()
    began = perf_counter()
    _read(solver, trial.path)
    return Answer(status="done", seconds=perf_counter() - began)


def scip(trial: Trial) -> Answer:
    import pyscipopt

    from benchmarks.solvers.models import model_file

    model = scip_family.loaded(pyscipopt.Model(), model_file(trial), trial.gap, trial.time_limit)
    if trial.options.get("relax"):
        model.relax()
    trial.start_clock()
    return Answer(**scip_family.solved(model))


def gcg(trial: Trial) -> Answer:
    """GCG's libraries clash with those of SCIP and HiGHS, so it runs in an environment of its own."""
    from benchmarks.solvers.models import model_file

    script = Path(scip_family.__file__)
    command = [trial.gcg_python, "-P", script, model_file(trial), str(trial.gap), str(trial.time_limit)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        for line in child.stdout:
            if line == f"{scip_family.STARTED}\n":
                trial.start_clock()
            elif line.startswith("{"):
                return Answer(**json.loads(line))
    raise OSError(f"GCG ended with status {child.returncode}")


def _quiet_highs():
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    return solver


def _read(solver, path) -> None:
    import highspy

    if solver.readModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError(f"HiGHS cannot read {path}")


HIGHS = Solver("HiGHS", highs)
HIGHS_SIMPLEX = Solver("HiGHS simplex", partial(highs, algorithm="simplex"))
HIGHS_INTERIOR = Solver("HiGHS interior point", partial(highs, algorithm="ipm"))
HIGHS_READ = Solver("HiGHS", highs_read)
SCIP = Solver("SCIP", scip)
GCG = Solver("GCG", gcg)
PEERS = (HIGHS, SCIP)
