"""The flags of the command."""

import argparse
import re
from contextlib import suppress
from dataclasses import fields
from decimal import Decimal
from importlib import metadata
from pathlib import Path
from typing import Any, NoReturn

import batchprop
from batchprop._model.breaks import BREAK_RULES
from batchprop._model.inputs import show
from batchprop._model.objective import TERMS, checked_weights
from batchprop._model.vocabulary import InputError
from batchprop._present.text import printable
from batchprop.formats._tables.options import Options

BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"batchprop: {printable(message)} (see {self.prog} --help)\n")


class _CMakeFolder(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *details: object, **more: object) -> NoReturn:
        try:
            print(Path(batchprop.get_library()).parent / "cmake" / "batchprop")
        except FileNotFoundError as error:
            parser.error(str(error))
        parser.exit()


def parser() -> argparse.ArgumentParser:
    whole = _Parser(
        prog="batchprop",
        description="Narrow the time windows of a machine or a shop with batches and setups, or schedule it.",
        epilog="exit status: 0 consistent or solved, 1 infeasible, 2 bad input, 3 no answer in time",
    )
    whole.add_argument("--version", action="version", version=f"batchprop {metadata.version('batchprop')}")
    whole.add_argument("--cmake-dir", action=_CMakeFolder, nargs=0, help="print the folder for find_package(batchprop)")
    commands = whole.add_subparsers(dest="command", required=True)
    propagate = commands.add_parser("propagate", help="narrow the windows and list the precedences")
    solve = commands.add_parser("solve", help="find a best schedule")
    for command in (propagate, solve):
        add = command.add_argument
        add("file", metavar="FILE", help="a workbook, a CSV table of jobs, a JSON file or a benchmark file")
        add("--encoding", metavar="NAME", help="if the files are neither Unicode nor Windows-1252")
        add("--json", action="store_true", help="print one JSON object")
        add(
            "--plot",
            metavar="OUT.png",
            type=Path,
            help="also draw a picture (PNG, SVG or PDF), or a page to zoom into (HTML)",
        )
        _add_tables(command)
    terms = f"one of {', '.join(TERMS)}, or a sum such as late_jobs=9,setup_time=1 (default: the file's, or makespan)"
    add = solve.add_argument
    add("--objective", metavar="TERMS", help=terms)
    add("--o", dest="objective", help=argparse.SUPPRESS)
    add("--out", metavar="FILE", type=Path, help="also write the schedule as a table (CSV, XLSX or JSON)")
    add("--from", metavar="OLD", dest="old", type=Path, help="start from a schedule that --out has written")
    add("--now", metavar="TIME", help="keep what OLD has started before this time, and start nothing else before it")
    add("--workers", metavar="N", type=int, default=1, help="the number of threads (default: 1)")
    add("--seed", metavar="N", type=int, default=0, help="for the search's random choices (default: 0)")
    add("--time-limit", metavar="S", type=float, help="stop after S seconds with the best so far")
    add("--t", "--ti", "--tim", "--time", dest="time_limit", type=float, help=argparse.SUPPRESS)
    return whole


def _add_tables(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("for tables")
    add = group.add_argument
    add("--capacity", metavar="C", help="the most that one batch holds (default: no batches)")
    add("--setup", metavar="FILE", help="the setup times, as a from-to matrix or as a list")
    add("--machines", metavar="FILE", help="the machines and their capacities")
    add("--breaks", metavar="FILE", help="the times at which machines stand still, dated or weekly")
    add("--shifts", metavar="FILE", help="the times of the week at which machines work")
    add("--links", metavar="FILE", help="which job comes before which, and the waits")
    add("--routings", metavar="FILE", help="the steps of each product")
    add("--tools", metavar="FILE", help="how many there are of each mould, fixture or crew (default: 1)")
    add("--split", action="store_true", help="run an order that no machine holds in several loads")
    add("--flow", action="store_true", help="a column for each machine means a step on each, from left to right")
    each = group.add_mutually_exclusive_group().add_argument
    each("--per-piece", action="store_true", help="the times are for each piece of the quantity")
    each("--per-job", action="store_true", help="the times are for the whole quantity")
    add("--break-rule", choices=BREAK_RULES, help="what a break does to the work (default: avoid)")
    add("--sheet", metavar="NAME", help="the workbook's sheet with the jobs")
    add("--column", metavar="NAME=HEADING", action="append", help='take a column for this, as in duration="Cycle"')
    add("--ignore", metavar="HEADING", action="append", help="leave out a column or a sheet")
    add("--unit", metavar="UNIT", help="of the times that name none: s, min, h, d or wk")
    add("--start", metavar="DATE", help="when the machines are ready (default: the earliest release)")
    add("--timezone", metavar="NAME", help="of the dates and shifts, such as Europe/Berlin")
    order = group.add_mutually_exclusive_group().add_argument
    order("--day-first", action="store_const", const=True, help="02/03/2026 is in March")
    order("--month-first", action="store_const", const=False, dest="day_first", help="02/03/2026 is in February")
    # Scripts may use these short forms, which more than one flag starts with.
    add("--s", "--se", dest="setup", help=argparse.SUPPRESS)
    add("--c", dest="capacity", help=argparse.SUPPRESS)
    add("--p", dest="plot", type=Path, help=argparse.SUPPRESS)


def options_of(flags: argparse.Namespace) -> Options:
    columns: dict[str, str] = {}
    for name, _, heading in (text.partition("=") for text in flags.column or ()):
        if not (name and heading) or name in columns:
            raise InputError(f'--column {show(name)} needs one heading, as in --column duration="Cycle"')
        columns[name] = heading
    given: dict[str, Any] = vars(flags) | {"columns": columns or None}
    return Options(**{field.name: given[field.name] for field in fields(Options)})


def weights_of(text: str) -> dict[str, int]:
    """From "late_jobs=100,setup_time"."""
    weights: dict[str, object] = {}
    for term, sign, weight in (part.partition("=") for part in text.replace(" ", "").split(",") if part):
        if term in weights:
            raise InputError(f"--objective names {show(term)} twice")
        weights[term] = weight if sign else 1
        with suppress(ArithmeticError):
            weights[term] = int(weight) if re.fullmatch(r"-?\d{1,30}", weight) else Decimal(weight)
    return checked_weights(weights)
