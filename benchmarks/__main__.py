"""`python -m benchmarks`."""

import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import click

from benchmarks.cases import DEFAULT_SEED
from benchmarks.comparison import Plan, find_suites, peer_key, run_suite
from benchmarks.kept import KeptResults
from brickwork import InputError
from brickwork.search.settings import usable_cores


@click.command(context_settings={"show_default": True})
@click.option(
    "--only", multiple=True, metavar="PATTERN", help="Run the cases whose suite/name contains this."
)
@click.option("--peers", default="all", metavar="LIST", help="all, none, or names such as highs,scip.")
@click.option("--cap", default=60.0, type=click.FloatRange(0, min_open=True), help="Seconds for each run.")
@click.option("--data", default="../shared/data", type=Path, help="The folder of public instances.")
@click.option("--seed", default=DEFAULT_SEED, type=click.IntRange(0), help="For generated instances.")
@click.option(
    "--keep", type=Path, metavar="FILE", help="Keep the peers' results here, and reuse those that it holds."
)
@click.option("--threads", default=usable_cores(), type=click.IntRange(1), help="For every solver.")
@click.option("--method", default="auto", help="The method of `brickwork solve`.")
@click.option("--gcg", type=Path, metavar="PYTHON", help="An interpreter that has PyGCGOpt.")
@click.option("--profile", type=Path, metavar="FILE", help="Draw the public instances proved against time.")
@click.option("--list", "list_only", is_flag=True, help="Name the cases, and run nothing.")
def main(
    only: tuple[str, ...],
    peers: str,
    cap: float,
    data: Path,
    seed: int,
    keep: Path | None,
    threads: int,
    method: str,
    gcg: Path | None,
    profile: Path | None,
    list_only: bool,
) -> None:
    """Run brickwork and its peers, each in a fresh process, and print Markdown tables.

    The exit status is 1 if a run fails or two answers contradict each other.
    """
    found = list(find_suites(only, data))
    if not found:
        raise click.UsageError("no case matches --only; --list names them all")
    if list_only:
        click.echo("\n".join(f"{suite}/{case.name}" for suite, _, cases in found for case in cases))
        return
    try:
        kept = KeptResults(keep)
    except InputError as error:
        raise click.UsageError(str(error)) from None
    plan = Plan(
        peers=_chosen_peers(peers),
        cap=cap,
        data=data,
        seed=seed,
        threads=threads,
        method=method,
        gcg_python=gcg,
        kept=kept,
    )
    machine = f"{platform.system()} {platform.machine()}, {usable_cores()} cores, {threads} threads"
    click.echo(f"{machine}; {', '.join(_versions())}; seed {seed}; at most {cap:g} s for each run.")
    sound = [run_suite(title, cases, plan) for _, title, cases in found]
    if profile:
        from benchmarks.proved_by_time import proved_by_time

        proved_by_time(plan.public_answers, cap).savefig(profile, dpi=120)
    raise SystemExit(0 if all(sound) else 1)


def _chosen_peers(listed: str) -> list[str] | None:
    if listed in ("all", "none"):
        return None if listed == "all" else []
    known = {peer_key(peer) for _, _, cases in find_suites() for case in cases for peer in case.peers}
    names = listed.lower().split(",")
    if unknown := set(names) - known:
        raise click.UsageError(f"there is no peer {min(unknown)!r}; there are {', '.join(sorted(known))}")
    return names


def _versions() -> list[str]:
    versions = [f"Python {platform.python_version()}"]
    for package in ("brickwork", "highspy", "pyscipopt"):
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    return versions


if __name__ == "__main__":
    main()
