"""The ``batchprop`` command."""

import argparse
import io
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from importlib import util
from pathlib import Path
from typing import TYPE_CHECKING, Any

from batchprop._engine.loader import Watch
from batchprop._engine.snapshot import problem_of
from batchprop._model.objective import WEIGHTED, in_ticks
from batchprop._model.solution import SolveStatus
from batchprop._model.vocabulary import InputError
from batchprop._network import snapshot as shops
from batchprop._present import again, flags, json_report, page, text_report
from batchprop._present.findings import Conflict, Outcome, as_given
from batchprop._present.progress import Progress
from batchprop._present.terminal import Output, complain
from batchprop._search.conflict import ConflictSearch
from batchprop._search.errands import broken_rules
from batchprop._search.goal import Goal
from batchprop._search.initial import placement_of
from batchprop._search.run import Run
from batchprop._search.time_limit import OutOfTime, TimeLimit
from batchprop.formats import _handout
from batchprop.formats._reading import Instance, read_instance
from batchprop.formats._text import replace_file, target_of
from batchprop.resource import Resource
from batchprop.shop import Shop

if TYPE_CHECKING:
    from batchprop.formats._old_schedule import OldSchedule

_OK, _INFEASIBLE, _BAD_INPUT, _NO_ANSWER = 0, 1, flags.BAD_INPUT, 3
_INTERRUPTED, _BROKEN_PIPE = 130, 141  # as shells report the signals
_SECONDS_FOR_AN_ATTEMPT = 1  # to show, if the search has made none
_PICTURES = (".png", ".svg", ".pdf", ".html")
_INPUTS = ("file", "setup", "machines", "breaks", "shifts", "links", "routings", "tools")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    options = flags.parser().parse_args(arguments)
    try:
        output = Output()
        _check_outputs(options)
        instance = read_instance(options.file, flags.options_of(options))
        status = (_solve if options.command == "solve" else _propagate)(instance, options, output)
    except KeyboardInterrupt:
        complain("interrupted")
        return _INTERRUPTED
    except Exception as error:  # left to Python, any would exit with the status for "infeasible"
        complain(_in_words(error))
        return _BAD_INPUT
    if isinstance(output.fault, BrokenPipeError):
        return _BROKEN_PIPE
    if output.fault is not None:
        complain(f"the standard output: {output.fault.strerror}")
        return _BAD_INPUT
    return status


def _in_words(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, InputError | OSError | MemoryError):
        return str(error) or "out of memory"
    return f"a fault in batchprop: {type(error).__name__}: {error}"


@contextmanager
def _writing(flag: str, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        outcome = "not replaced" if path.is_file() else "not written"
        raise InputError(f"{flag} {path}: {error.strerror}, so the file was {outcome}") from None


def _text_of(report: str | dict[str, object], instance: Instance) -> str:
    if isinstance(report, str):
        return text_report.with_remarks(report, instance.notes, instance.warnings)
    return json_report.dumps(report, instance.notes, instance.warnings)


def _propagate(instance: Instance, options: argparse.Namespace, output: Output) -> int:
    problem = instance.problem
    status = problem.propagate()
    conflict = None if status else _conflict(problem, None)
    report = json_report.of_propagation if options.json else text_report.of_propagation
    output.write(_text_of(report(problem, status, conflict), instance))
    _draw_windows(options.plot, problem, conflict)
    return _OK if status else _INFEASIBLE


def _solve(instance: Instance, options: argparse.Namespace, output: Output) -> int:
    problem = instance.problem
    old, started = _old_schedule(problem, options)
    given = shops.problem_of(problem) if isinstance(problem, Shop) else problem_of(problem)
    objective = instance.objective or "makespan"
    if options.objective is not None:
        objective = in_ticks(flags.weights_of(options.objective), given.labels)
        if instance.against_weights and not WEIGHTED.isdisjoint(objective):
            raise InputError(instance.against_weights)
    with closing(Progress()) as progress:
        watch, goal = TimeLimit(options.time_limit, progress.draw), Goal(given, objective)
        placement = old and placement_of(again.plan_in(old, problem), goal.whole, goal.is_shop)
        run = Run(goal, watch, workers=options.workers, seed=options.seed, placement=placement)
        progress.follow(run)
        with suppress(KeyboardInterrupt):  # like the time limit: the best so far is the answer
            run.search()
    solution = run.solution()
    infeasible = solution.status is SolveStatus.INFEASIBLE
    conflict = _conflict(problem, watch) if infeasible and run.goal.keeps_deadlines else None
    outcome = Outcome(conflict, _broken_rules(run), old and again.moves_from(old, solution, started))
    report = json_report.of_solution if options.json else text_report.of_solution
    try:  # a full disk must not cost the report
        if options.out is not None and solution.starts is not None:
            with _writing("--out", options.out):
                _handout.write_schedule(options.out, solution)
    finally:
        output.write(_text_of(report(problem, solution, run.goal.terms, outcome), instance))
    if solution.starts is None:
        if options.out is not None:
            complain(f"there is no schedule, so {options.out} is not written")
        if _is_page(options.plot):
            complain(f"there is no schedule, so {options.plot} is not written")
        else:
            _draw_windows(options.plot, problem, conflict)
        return _INFEASIBLE if infeasible else _NO_ANSWER
    if _is_page(options.plot):
        with _writing("--plot", options.plot):
            replace_file(options.plot, page.page_of(as_given(problem), solution))
    else:
        _draw(options.plot, lambda plot, ax: plot.plot_schedule(problem, solution, ax=ax))
    return _OK


def _is_page(picture: Path | None) -> bool:
    return picture is not None and picture.suffix.lower() == ".html"


def _old_schedule(problem: Resource | Shop, options: argparse.Namespace) -> tuple["OldSchedule | None", int]:
    """With the number of its activities that have started. The problem is told of those."""
    if options.old is None and options.now is None:
        return None, 0
    from batchprop.formats._old_schedule import read_now, read_old_schedule  # slow to import, like all about tables

    shop, reading = as_given(problem), flags.options_of(options)
    now = None if options.now is None else read_now(options.now, shop.labels, reading)
    old = options.old and read_old_schedule(options.old, shop.labels, problem.names, shop.machine_names, reading)
    return old, 0 if now is None else again.hold_until(problem, now, old)


def _broken_rules(run: Run) -> list[str]:
    if run.standings.best is None and not run.standings.infeasible:
        with suppress(OutOfTime, KeyboardInterrupt):
            return broken_rules(run.team, TimeLimit(_SECONDS_FOR_AN_ATTEMPT))
    return []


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


def _check_outputs(options: argparse.Namespace) -> None:
    """Before the work, which may be long."""
    out, picture = getattr(options, "out", None), options.plot
    if picture is not None and picture.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot {picture}: the name must end in one of {', '.join(_PICTURES)}")
    if _is_page(picture) and options.command != "solve":
        raise InputError(f"--plot {picture}: a page shows a schedule, so it goes with solve; for windows, use .png")
    if picture is not None and util.find_spec(library := "plotly" if _is_page(picture) else "matplotlib") is None:
        raise InputError(f"--plot needs {library}; install it, or batchprop with its 'plot' extra")
    if out is not None:
        _handout.check_ending(out)
    inputs = [Path(it) for key in _INPUTS if (it := getattr(options, key)) and os.path.isfile(it)]
    for flag, path in ((flag, path) for flag, path in (("--plot", picture), ("--out", out)) if path is not None):
        with _writing(flag, path):
            target_of(path)
        if not path.parent.is_dir():
            raise InputError(f"{flag} {path}: there is no folder {path.parent}")
        if path.is_dir():
            raise InputError(f"{flag} {path}: that is a folder")
        if path.exists() and any(map(path.samefile, inputs)):
            raise InputError(f"{flag} {path}: that file is an input; choose another name")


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
    with _writing("--plot", path):
        replace_file(path, picture.getvalue())
    if any("missing from" in str(warning.message) for warning in caught):
        complain("the picture's font lacks some characters of the names; set font.family in matplotlibrc")
