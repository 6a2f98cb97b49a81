"""`molasses optimize` and `molasses fit`, alone or under mpirun. The program itself makes their runs."""

import argparse
import json
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

from ._engine import Program, thread_count
from ._fit_result import Fit
from ._goal import GOALS
from ._optimum import Optimum
from ._progress import showing
from ._runs import Team
from ._scenario import Refused, read_scenario

FAILED, REFUSED = 1, 2
BOUNDS = '"key=2:20 unit", or "key=2:20:log unit"'


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="molasses")
    commands = parser.add_subparsers(dest="command", required=True)
    optimize = commands.add_parser("optimize", description="Finds the best values of up to six keys.")
    fit = commands.add_parser("fit", description="Finds the values of keys that explain a table of measurements.")
    for command in (optimize, fit):
        command.add_argument("file", metavar="FILE", help="A scenario in TOML, or a result in JSON")

    add = optimize.add_argument
    add("--vary", metavar="KEY=BOUNDS", action="append", required=True, help=f"A key and its bounds: {BOUNDS}")
    add("--goal", help=f"One of {', '.join(GOALS)}. The first that the scenario has, if left out.")
    add("--require", metavar="TEXT", action="append", default=[], help='A constraint, as in "signal_counts >= 50"')
    add("--tolerance", metavar="FACTOR", type=float, help="By how much the goal may worsen as a key drifts")

    add = fit.add_argument
    add("data", metavar="DATA", type=Path, help="A CSV file of survival, loss, temperature, counts or lifetime")
    unknown = f"An unknown and its bounds: {BOUNDS}. The key may be scale(key) or offset(key)."
    add("--find", metavar="KEY=BOUNDS", action="append", required=True, help=unknown)
    add("--against", metavar="[HEADING=]KEY", action="append", default=[], help="The key that a column scans")
    meaning = "What a column holds, as in survival, error or shots. With no meaning it is left out."
    add("--column", metavar="HEADING=MEANING", action="append", default=[], help=meaning)

    for add in (optimize.add_argument, fit.add_argument):
        add("--out", metavar="DIR", type=Path, required=True, help="The folder. The same command goes on from it.")
        add("--points", metavar="N", type=int, help="The most points that the search tries")
        add("--set", metavar="TABLE.KEY=VALUE", action="append", default=[], help="Changes a key")
        add("--threads", metavar="N", type=int, default=0, help="For each run. All cores if left out.")
        add("--json", action="store_true", help="Writes JSON in place of the table")
    return parser


def _bounds(options: Sequence[str]) -> dict[str, str]:
    bounds: dict[str, str] = {}
    for option in options:
        key, equals, text = option.partition("=")
        if not equals or key in bounds:
            raise Refused(f"{option}: " + ("the key is given twice" if equals else f"write {BOUNDS}"))
        bounds[key] = text
    return bounds


def _launcher_rank() -> int | None:
    """As the program reads it. None for a process that is alone."""
    ranks = [os.environ[name] for name in ("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK") if name in os.environ]
    sizes = [
        os.environ[name] for name in ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS") if name in os.environ
    ]
    if not ranks and int(os.environ.get("SLURM_PROCID", "0")) > 0:
        raise Refused("srun started its tasks without MPI, so they cannot share a search: give it --mpi=pmix")
    return int(ranks[0]) if ranks and sizes[:1] != ["1"] else None


@contextmanager
def _team(engine: Program) -> Iterator[Team | None]:
    """Ranks other than the first serve it until it has ended, and then get None."""
    if _launcher_rank() is None:
        yield Team(engine)
        return
    try:
        from mpi4py import MPI
        from mpi4py.futures import MPICommExecutor
    except ImportError:
        raise RuntimeError(f"under mpirun this needs mpi4py: run {sys.executable} -m pip install mpi4py") from None
    ranks: Any = MPICommExecutor(MPI.COMM_WORLD)
    with ranks as others:
        yield None if others is None else Team(engine, others, MPI.COMM_WORLD.Get_size())


def _answer(given: argparse.Namespace, team: Team) -> Optimum | Fit:
    try:
        scenario = read_scenario(given.file).changed(given.set)
        if given.command == "fit":
            given.data.open("rb").close()
    except OSError as fault:
        raise Refused(f"{fault.filename}: it cannot be read: {fault.strerror}") from None
    with showing(True) as show:
        common = {"points": given.points, "folder": given.out, "team": team, "show": show}
        if given.command == "fit":
            from ._fit import find_fit

            columns = {"against": given.against, "column": given.column}
            return find_fit(scenario, given.data, _bounds(given.find), **columns, **common)
        from ._optimize import find_optimum

        aims = {"goal": given.goal, "require": given.require, "tolerance": given.tolerance}
        return find_optimum(scenario, _bounds(given.vary), **aims, **common)


def _printable(text: str) -> str:
    """So that nothing from a file can drive the terminal."""
    return "".join(sign if sign.isprintable() or sign == "\n" else "?" for sign in text)


def _interrupt(number: int, _frame: FrameType | None) -> None:
    raise KeyboardInterrupt(number)


def main(words: Sequence[str], program: str) -> int:
    given = _parser().parse_args(words)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    try:
        with _team(Program(program, thread_count(given.threads))) as team:
            if team is not None:
                found = _answer(given, team)
                print(json.dumps(found.to_dict(), indent=2) if given.json else _printable(repr(found)), flush=True)
    except KeyboardInterrupt as interruption:
        print("\nmolasses: interrupted. The finished runs are kept: the same command goes on.", file=sys.stderr)
        number = interruption.args[0]
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)  # only then does a shell stop the loop that it is in
    except (Refused, RuntimeError, OSError) as fault:
        print(f"molasses: {_printable(str(fault))}", file=sys.stderr)
        return REFUSED if isinstance(fault, Refused) else FAILED
    return 0
