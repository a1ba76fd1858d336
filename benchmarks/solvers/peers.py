"""HiGHS and SCIP. Of a case's options they heed only `relax`."""

from functools import partial
from time import perf_counter

from benchmarks.cases import Answer, Solver, Trial

# Both solvers write a missing value as a number at least this large.
INFINITE = 1e20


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
        bound=_finite(info.mip_dual_bound) if is_mip else objective if status == "optimal" else None,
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

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(model_file(trial)))
    if trial.options.get("relax"):
        model.relax()
    model.setParams({"limits/gap": trial.gap, "limits/time": trial.time_limit})
    trial.start_clock()
    began = perf_counter()
    model.optimize()
    seconds = perf_counter() - began
    return Answer(
        status={"gaplimit": "optimal", "timelimit": "time_limit"}.get(model.getStatus(), model.getStatus()),
        seconds=seconds,
        objective=_finite(model.getPrimalbound()),
        bound=_finite(model.getDualbound()),
        maximize=model.getObjectiveSense() == "maximize",
    )


def _quiet_highs():
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    return solver


def _read(solver, path) -> None:
    import highspy

    if solver.readModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError(f"HiGHS cannot read {path}")


def _finite(value: float) -> float | None:
    return value if abs(value) < INFINITE else None


HIGHS = Solver("HiGHS", highs)
HIGHS_SIMPLEX = Solver("HiGHS simplex", partial(highs, algorithm="simplex"))
HIGHS_INTERIOR = Solver("HiGHS interior point", partial(highs, algorithm="ipm"))
HIGHS_READ = Solver("HiGHS", highs_read)
SCIP = Solver("SCIP", scip)
PEERS = (HIGHS, SCIP)
