"""The libraries of the extra for workbooks and dates, which are imported only when a file needs them."""

import importlib
from typing import Any

from batchprop._model.vocabulary import InputError

_PACKAGES = {"python_calamine": "python-calamine", "xlsxwriter": "XlsxWriter", "dateutil.parser": "python-dateutil"}


def from_extra(module: str, needed_by: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{needed_by} needs batchprop's 'tables' extra; "
            f'run pip install ".[tables]" in its clone, or pip install {_PACKAGES[module]}'
        ) from None
