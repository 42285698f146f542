"""Opens what a caller gives: as text, as a workbook, or as the DataFrame that it is."""

import os

from batchprop._model.inputs import show
from batchprop._model.pandas_labels import is_pandas
from batchprop.formats import _text
from batchprop.formats._tables import workbook
from batchprop.formats._tables.options import Given, Options
from batchprop.formats._tables.workbook import Workbook
from batchprop.formats._text import Source

Opened = Source | Workbook | Given


def opened(given: Given, name: str, options: Options, warnings: list[str]) -> Opened:
    """`name` is that of the argument."""
    if is_pandas(given):
        return given
    if not isinstance(given, str | bytes | os.PathLike | int):
        raise TypeError(f"{name} is {show(given)}, not a path or a pandas DataFrame")
    file, data = _text.load_bytes(given)
    return Workbook(file, data, warnings) if workbook.recognises(data) else _text.decoded(file, data, options.encoding)
