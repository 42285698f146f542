"""The way between a problem and an engine, in both directions."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from batchprop._engine import native
from batchprop._engine.calendars import clocks_of
from batchprop._engine.lengths import lengths_of
from batchprop._engine.native import Engine
from batchprop._engine.tables import table_for
from batchprop._model.problem import BOUNDS, Activities, Problem

Watch: TypeAlias = Callable[[], None]  # long work calls it now and then, and it may raise to stop that


def load(engine: Engine, problem: Problem, watch: Watch | None = None, *, exact: bool = True) -> None:
    """Fill a new engine. Optional activities start undecided."""
    table, covered, row = table_for(problem, watch, exact)
    initial_setup = None if problem.machine.initial_setup is None else problem.machine.initial_setup[covered]
    lengths, clocks = lengths_of(problem, row, len(covered)), clocks_of(problem.machine)
    native.build(engine, problem, table, row, initial_setup, lengths, clocks, watch)
    native.give_bounds(engine, *(getattr(problem.activities, name) for name in BOUNDS))
    native.add_relations(engine, problem.relations)


def loaded(problem: Problem, watch: Watch | None = None, *, exact: bool = True) -> Engine:
    if watch is not None:
        watch()
    engine = Engine()
    load(engine, problem, watch, exact=exact)
    return engine


def problem_of(engine: Engine) -> Problem:
    """All that the caller has said so far, without what propagation made of it."""
    columns = native.record_rows(engine).T
    problem = engine._problem.with_columns(**dict(zip(BOUNDS, columns[4:8].copy(), strict=True)), presence=columns[9])
    return replace(problem, relations=native.relation_rows(engine))


def narrowed(engine: Engine) -> Activities:
    """The activities with their current bounds and presences."""
    columns = native.record_rows(engine).T
    return replace(engine._problem.activities, **dict(zip(BOUNDS, columns[:4], strict=True)), presence=columns[8])
