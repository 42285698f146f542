"""Instance files: JSON, a planner's tables, and the formats of public benchmarks. See docs/formats.md."""

import logging
import os
from pathlib import Path
from typing import Unpack, cast

from batchprop._model.vocabulary import InputError
from batchprop.formats import _text
from batchprop.formats._json import writer as json_writer
from batchprop.formats._reading import Instance, read_instance
from batchprop.formats._tables.options import Capacity, Given, Options, TableKeywords
from batchprop.resource import Resource
from batchprop.shop import Shop

__all__ = ["read", "read_shop", "write"]

_log = logging.getLogger("batchprop")


def read(
    path: Given,
    *,
    setup: Given | None = None,
    capacity: Capacity = None,
    encoding: str | None = None,
    **tables: Unpack[TableKeywords],
) -> Resource:
    """Read a resource from JSON, a TSPTW file, or tables: CSV, a workbook or a DataFrame. The content tells which.

    How tables were understood goes to the logger "batchprop", and what was skipped goes there as a warning.

    Parameters
    ----------
    path
        The file. For tables, that of the jobs, or a workbook with all of them.
    setup, machines, breaks, shifts, links, routings, tools
        The other tables; see docs/tables.md.
    capacity
        For tables: it makes the machine a batch machine.
    encoding
        For files that are neither Unicode nor Windows-1252.
    sheet, columns, ignore, unit, day_first, start, break_rule, timezone, per_piece, per_job, split, flow
        For tables, like the command's flags: ``columns={"duration": "Cycle"}``, or ``day_first=False``.

    Raises
    ------
    InputError
        If the content cannot be read. The message names the file, the row and the column.
    OSError
        If a file cannot be opened.
    """
    instance = read_instance(path, Options(setup, capacity, encoding, **tables))
    if isinstance(instance.problem, Shop) or instance.objective is not None:
        more = "a shop" if isinstance(instance.problem, Shop) else "an objective"
        raise InputError(f"{instance.name}: the file holds {more}, which a Resource cannot; use read_shop")
    _report(instance)
    return instance.problem


def read_shop(
    path: Given,
    *,
    setup: Given | None = None,
    capacity: Capacity = None,
    encoding: str | None = None,
    **tables: Unpack[TableKeywords],
) -> Shop:
    """Read a shop from JSON, from a benchmark file, or from anything that `read` takes, with the same arguments.

    Activities keep the file's order, job by job, and machines keep theirs.
    """
    instance = read_instance(path, Options(setup, capacity, encoding, **tables), as_shop=True)
    _report(instance)
    return cast(Shop, instance.problem)


def _report(instance: Instance) -> None:
    for note in instance.notes:
        _log.info("%s", note)
    for warning in instance.warnings:
        _log.warning("%s", warning)
    if (ticks := instance.problem.ticks_per_unit) != 10**instance.problem.decimals:
        _log.warning("%s: no decimal states all times; divide by ticks_per_unit, which is %d.", instance.name, ticks)


def write(resource: Resource | Shop, path: str | os.PathLike[str]) -> None:
    """Write a resource or a shop as JSON, with its current windows, machines, relations and presences.

    An existing file is replaced only once the new one is complete. A name that promises a table is refused.
    """
    if not isinstance(resource, Resource | Shop):
        raise TypeError(f"write(resource, path) needs a Resource or a Shop first, not a {type(resource).__name__}")
    if Path(path).suffix.lower() in (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"):
        raise InputError(f"{path}: write gives JSON, so end the name in .json; for a table, see Solution.table")
    _text.replace_file(Path(path), json_writer.encode(resource))
