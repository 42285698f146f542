"""Instance files: JSON, tables from spreadsheets, and the formats of public benchmarks. See docs/formats.md."""

import os
from decimal import Decimal
from pathlib import Path

from batchprop._model.vocabulary import InputError
from batchprop.formats import _json_writer, _text
from batchprop.formats._reading import read_instance
from batchprop.formats._records import records_of
from batchprop.resource import Resource
from batchprop.shop import Shop

__all__ = ["read", "read_shop", "write"]


def read(
    path: str | os.PathLike[str],
    *,
    setup: str | os.PathLike[str] | None = None,
    capacity: float | Decimal | str | None = None,
    encoding: str | None = None,
) -> Resource:
    """Read a resource from a JSON, CSV or TSPTW file. The content tells which.

    Parameters
    ----------
    path
        The file. For CSV, the table of jobs.
    setup, capacity
        For CSV only: the file with the setup matrix, and the capacity that makes it a batch machine.
    encoding
        For files that are neither Unicode nor Windows-1252.

    Raises
    ------
    InputError
        If the content cannot be read. The message names the file, the row and the column.
    OSError
        If a file cannot be opened.
    """
    problem, objective = read_instance(path, setup, capacity, encoding)
    if isinstance(problem, Shop) or objective is not None:
        more = "a shop" if isinstance(problem, Shop) else "an objective"
        raise InputError(f"{os.fsdecode(path)}: the file holds {more}, which a Resource cannot; use read_shop")
    return problem


def read_shop(
    path: str | os.PathLike[str],
    *,
    setup: str | os.PathLike[str] | None = None,
    capacity: float | Decimal | str | None = None,
    encoding: str | None = None,
) -> Shop:
    """Read a shop from JSON, from a benchmark file, or from anything that `read` takes, with the same arguments.

    Activities keep the file's order, job by job, and machines keep theirs.
    """
    problem, objective = read_instance(path, setup, capacity, encoding)
    return problem if isinstance(problem, Shop) else records_of(problem, objective).build(os.fsdecode(path))


def write(resource: Resource | Shop, path: str | os.PathLike[str]) -> None:
    """Write a resource or a shop as JSON, with its current windows, machines, relations and presences.

    An existing file is replaced only once the new one is complete.
    """
    if not isinstance(resource, Resource | Shop):
        raise TypeError(f"write(resource, path) needs a Resource or a Shop first, not a {type(resource).__name__}")
    _text.replace_file(Path(path), _json_writer.encode(resource))
