"""Instance files: JSON, tables from spreadsheets, and the TSPTW benchmark format. See docs/formats.md."""

import os
from decimal import Decimal
from pathlib import Path

from batchprop._model.vocabulary import InputError
from batchprop.formats import _jobs_table, _json_reader, _json_writer, _text, _tsptw
from batchprop.resource import Resource

__all__ = ["read", "write"]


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
    source = _text.load(path, encoding)
    if _json_reader.recognises(source):
        reader = _json_reader.read
    elif _tsptw.recognises(source):
        reader = _tsptw.read
    else:
        return _jobs_table.read(source, None if setup is None else _text.load(setup, encoding), capacity)
    if setup is not None or capacity is not None:
        raise InputError(f"{source.name}: a setup file and a capacity go with a CSV table; this file has its own")
    return reader(source)


def write(resource: Resource, path: str | os.PathLike[str]) -> None:
    """Write a resource as JSON, with its current windows, relations and presences.

    An existing file is replaced only once the new one is complete.
    """
    if not isinstance(resource, Resource):
        raise TypeError(f"write(resource, path) needs a Resource first, not a {type(resource).__name__}")
    _text.replace_file(Path(path), _json_writer.encode(resource))
