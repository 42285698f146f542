"""Tells the formats apart by their content."""

import os
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from batchprop._model.objective import Objective
from batchprop._model.vocabulary import InputError
from batchprop.formats import (
    _batch_lateness,
    _job_shops,
    _jobs_table,
    _json_parts,
    _json_reader,
    _json_shop_reader,
    _json_tree,
    _minizinc,
    _ovens,
    _setup_tardiness,
    _text,
    _tsptw,
)
from batchprop.formats._text import Source
from batchprop.resource import Resource
from batchprop.shop import Shop

File: TypeAlias = str | os.PathLike[str]
Capacity: TypeAlias = float | Decimal | str | None


class Instance(NamedTuple):
    problem: Resource | Shop  # a shop only where the file has one
    objective: Objective | None = None


def read_instance(path: File, setup: File | None, capacity: Capacity, encoding: str | None) -> Instance:
    source = _text.load(path, encoding)
    if (reader := _reader_of(source)) is None:
        return Instance(_jobs_table.read(source, None if setup is None else _text.load(setup, encoding), capacity))
    if setup is not None or capacity is not None:
        raise InputError(f"{source.name}: a setup file and a capacity go with a CSV table; this file has its own")
    return reader()


def _reader_of(source: Source) -> Callable[[], Instance] | None:
    """None for a table."""
    if _json_tree.recognises(source):
        return lambda: _read_json(source)
    for recognises, read in (
        (_minizinc.recognises, _ovens.read),
        (_setup_tardiness.recognises, _setup_tardiness.read),
        (_batch_lateness.recognises, _batch_lateness.read),
        (_job_shops.recognises, _job_shops.read),
    ):
        if recognises(source):
            return lambda: _of_shop(read(source).build(source.name))
    return (lambda: Instance(_tsptw.read(source))) if _tsptw.recognises(source) else None


def _read_json(source: Source) -> Instance:
    root = _json_tree.parse(source)
    _json_parts.check_version(root)
    if _json_shop_reader.recognises(root):
        return _of_shop(_json_shop_reader.read(root).build(source.name))
    return Instance(*_json_reader.read(root))


def _of_shop(shop: Shop) -> Instance:
    return Instance(shop, shop.objective)
