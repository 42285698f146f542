"""Tells the formats apart by their content."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from batchprop._model.objective import Objective
from batchprop._model.vocabulary import InputError
from batchprop.formats import _batch_lateness, _job_shops, _minizinc, _ovens, _setup_tardiness, _tsptw
from batchprop.formats._json import parts as json_parts
from batchprop.formats._json import reader as json_reader
from batchprop.formats._json import shop_reader as json_shop_reader
from batchprop.formats._json import tree as json_tree
from batchprop.formats._records import records_of
from batchprop.formats._tables.opening import Opened, opened
from batchprop.formats._tables.options import Given, Options
from batchprop.formats._text import Source
from batchprop.resource import Resource
from batchprop.shop import Shop


class Instance(NamedTuple):
    problem: Resource | Shop  # a shop only where the file has one, or the caller wants one
    objective: Objective | None = None
    name: str = ""  # for messages
    notes: Sequence[str] = ()  # how tables were understood
    warnings: Sequence[str] = ()  # what was left out of them, or could be meant otherwise
    against_weights: str | None = None  # the error, if the objective should come to need weights


def read_instance(given: Given, options: Options, *, as_shop: bool = False) -> Instance:
    warnings: list[str] = []
    source = opened(given, "path", options, warnings)
    if not isinstance(source, Source) or (reader := _reader_of(source)) is None:
        with _collector_paused():
            return _of_tables(source, options, warnings, as_shop)
    for name in options.only_for_tables():
        what = "a setup file and a capacity go" if name in ("setup", "capacity") else f"the option {name} goes"
        raise InputError(f"{source.name}: {what} with a CSV table or a workbook; this file has its own")
    problem, objective, *_ = reader()
    if as_shop and isinstance(problem, Resource):
        problem = records_of(problem, objective).build(source.name)
    return Instance(problem, objective, source.name)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Tables make millions of objects and no garbage, and it would walk them all again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _of_tables(jobs: Opened, options: Options, warnings: list[str], as_shop: bool) -> Instance:
    from batchprop.formats._tables import assembly, notes  # these are slow to import, and no other format needs them
    from batchprop.formats._tables.plan import Plan

    plan = Plan(jobs, options, warnings)
    single = not as_shop and assembly.fits_a_resource(plan)
    problem = assembly.resource_of(plan) if single else assembly.records_of(plan).build(plan.name)
    return Instance(problem, None, plan.name, notes.notes_on(plan), plan.warnings, notes.against_weights(plan))


def _reader_of(source: Source) -> Callable[[], Instance] | None:
    """None for a table."""
    if json_tree.recognises(source):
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
    root = json_tree.parse(source)
    json_parts.check_version(root)
    if json_shop_reader.recognises(root):
        return _of_shop(json_shop_reader.read(root).build(source.name))
    return Instance(*json_reader.read(root))


def _of_shop(shop: Shop) -> Instance:
    return Instance(shop, shop.objective)
