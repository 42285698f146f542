"""The ``batchprop`` command."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from decimal import Decimal
from importlib import metadata, util
from pathlib import Path
from typing import Any, NoReturn

from batchprop._engine.snapshot import Watch, problem_of
from batchprop._model.inputs import show
from batchprop._model.objective import TERMS, checked_weights, in_ticks
from batchprop._model.solution import SolveStatus
from batchprop._model.vocabulary import InputError
from batchprop._network import snapshot as shops
from batchprop._present import json_report, text_report
from batchprop._present.findings import Conflict
from batchprop._present.progress import Progress
from batchprop._present.text import printable
from batchprop._search.conflict import ConflictSearch
from batchprop._search.goal import Goal
from batchprop._search.run import Run
from batchprop._search.time_limit import OutOfTime, TimeLimit
from batchprop.formats._reading import Instance, read_instance
from batchprop.formats._text import replace_file
from batchprop.resource import Resource
from batchprop.shop import Shop

_OK, _INFEASIBLE, _BAD_INPUT, _NO_ANSWER = 0, 1, 2, 3
_INTERRUPTED, _BROKEN_PIPE = 130, 141  # as shells report the signals
_PICTURES = (".png", ".svg", ".pdf")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_BAD_INPUT, f"batchprop: {printable(message)} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="batchprop",
        description="Narrow the time windows of a machine or a shop with batches and setups, or schedule it.",
        epilog="exit status: 0 consistent or solved, 1 infeasible, 2 bad input, 3 no answer in time",
    )
    parser.add_argument("--version", action="version", version=f"batchprop {metadata.version('batchprop')}")
    commands = parser.add_subparsers(dest="command", required=True)
    propagate = commands.add_parser("propagate", help="narrow the windows and list the precedences")
    solve = commands.add_parser("solve", help="find a best schedule")
    for command, run in ((propagate, _propagate), (solve, _solve)):
        command.set_defaults(run=run)
        command.add_argument("file", metavar="FILE", help="a JSON file, a CSV table of jobs, or a benchmark file")
        command.add_argument("--setup", metavar="FILE", help="with a CSV table: the from-to matrix of setup times")
        command.add_argument("--capacity", metavar="C", help="with a CSV table: the capacity (default: no batches)")
        command.add_argument("--encoding", metavar="NAME", help="if the files are neither Unicode nor Windows-1252")
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.add_argument("--plot", metavar="OUT.png", type=Path, help="also draw a picture (PNG, SVG or PDF)")
    solve.add_argument(
        "--objective",
        metavar="TERMS",
        help=f"one of {', '.join(TERMS)}, or a sum such as late_jobs=9,setup_time=1 (default: the file's, or makespan)",
    )
    solve.add_argument("--workers", metavar="N", type=int, default=1, help="the number of threads (default: 1)")
    solve.add_argument("--seed", metavar="N", type=int, default=0, help="for the search's random choices (default: 0)")
    solve.add_argument("--time-limit", metavar="S", type=float, help="stop after S seconds with the best so far")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _check_picture(options.plot)
        instance = read_instance(options.file, options.setup, options.capacity, options.encoding)
        status: int = options.run(instance, options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        _complain("interrupted")
        return _INTERRUPTED
    except (InputError, OSError, MemoryError) as error:
        if isinstance(error, OSError) and error.filename is not None:
            _complain(f"{error.filename}: {error.strerror}")
        else:
            _complain(str(error) or "out of memory")
        return _BAD_INPUT
    return status


def _complain(message: str) -> None:
    print(f"batchprop: {printable(message)}", file=sys.stderr)


def _propagate(instance: Instance, options: argparse.Namespace) -> int:
    problem = instance.problem
    status = problem.propagate()
    conflict = None if status else _conflict(problem, None)
    report = json_report.of_propagation if options.json else text_report.of_propagation
    sys.stdout.write(report(problem, status, conflict))
    _draw_windows(options.plot, problem, conflict)
    return _OK if status else _INFEASIBLE


def _solve(instance: Instance, options: argparse.Namespace) -> int:
    problem = instance.problem
    given = shops.problem_of(problem) if isinstance(problem, Shop) else problem_of(problem)
    objective = instance.objective or "makespan"
    if options.objective is not None:
        objective = in_ticks(_weights(options.objective), given.labels)
    with closing(Progress()) as progress:
        watch = TimeLimit(options.time_limit, progress.draw)
        run = Run(Goal(given, objective), watch, workers=options.workers, seed=options.seed)
        progress.follow(run)
        with suppress(KeyboardInterrupt):  # like the time limit: the best so far is the answer
            run.search()
    solution = run.solution()
    infeasible = solution.status is SolveStatus.INFEASIBLE
    conflict = _conflict(problem, watch) if infeasible and run.goal.keeps_deadlines else None
    report = json_report.of_solution if options.json else text_report.of_solution
    sys.stdout.write(report(problem, solution, run.goal.terms, conflict))
    if solution.starts is None:
        _draw_windows(options.plot, problem, conflict)
        return _INFEASIBLE if infeasible else _NO_ANSWER
    _draw(options.plot, lambda plot, ax: plot.plot_schedule(problem, solution, ax=ax))
    return _OK


def _weights(text: str) -> dict[str, int]:
    """From "late_jobs=100,setup_time"."""
    weights: dict[str, object] = {}
    for term, sign, weight in (part.partition("=") for part in text.replace(" ", "").split(",") if part):
        if term in weights:
            raise InputError(f"--objective names {show(term)} twice")
        weights[term] = weight if sign else 1
        with suppress(ArithmeticError):
            weights[term] = int(weight) if re.fullmatch(r"-?\d{1,30}", weight) else Decimal(weight)
    return checked_weights(weights)


def _conflict(problem: Resource | Shop, watch: Watch | None) -> Conflict | None:
    """After the time limit or a Ctrl-C, the smallest so far."""
    search = ConflictSearch(problem, watch)
    try:
        search.run()
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        if search.smallest is None:
            raise
    return None if search.smallest is None else Conflict(search.smallest, search.minimal)


def _check_picture(path: Path | None) -> None:
    """Before the work, which may be long."""
    if path is None:
        return
    if path.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot {path}: the name must end in one of {', '.join(_PICTURES)}")
    if not path.parent.is_dir():
        raise InputError(f"--plot {path}: there is no folder {path.parent}")
    if util.find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib; install it, or batchprop with its 'plot' extra")


def _draw_windows(path: Path | None, problem: Resource | Shop, conflict: Conflict | None) -> None:
    marked = [] if conflict is None else conflict.activities
    _draw(path, lambda plot, ax: plot.plot_windows(problem, conflict=marked, ax=ax))


def _draw(path: Path | None, paint: Callable[[Any, Any], object]) -> None:
    if path is None:
        return
    from matplotlib.figure import Figure

    from batchprop import plot
    from batchprop._present.canvas import fit_figure

    figure, picture = Figure(layout="constrained"), io.BytesIO()
    ax = figure.subplots()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        paint(plot, ax)
        fit_figure(figure, ax)
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=110)
    replace_file(path, picture.getvalue())
    if any("missing from" in str(warning.message) for warning in caught):
        _complain("the picture's font lacks some characters of the names; set font.family in matplotlibrc")
