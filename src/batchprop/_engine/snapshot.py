"""The way between a problem and an engine, in both directions."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from batchprop._engine import native
from batchprop._engine.native import Engine
from batchprop._engine.tables import table_for
from batchprop._model.problem import Activities, Problem

Watch: TypeAlias = Callable[[], None]  # long work calls it now and then, and it may raise to stop that


def load(engine: Engine, problem: Problem, watch: Watch | None = None) -> None:
    """Fill a new engine. Optional activities start undecided."""
    table, covered, row = table_for(problem, watch)
    initial_setup = problem.machine.initial_setup
    native.build(engine, problem, table, row, None if initial_setup is None else initial_setup[covered], watch)
    Engine.set_windows(engine, problem.activities.release, problem.activities.deadline)
    native.add_relations(engine, problem.relations)


def loaded(problem: Problem, watch: Watch | None = None) -> Engine:
    if watch is not None:
        watch()
    engine = Engine()
    load(engine, problem, watch)
    return engine


def problem_of(engine: Engine) -> Problem:
    """All that the caller has said so far, without what propagation made of it."""
    _, _, release, deadline, _, presence = native.record_rows(engine).T
    problem = engine._problem.with_columns(release=release, deadline=deadline, presence=presence)
    return replace(problem, relations=native.relation_rows(engine))


def narrowed(engine: Engine) -> Activities:
    """The activities with their current windows and presences."""
    release, deadline, _, _, presence, _ = native.record_rows(engine).T
    return replace(engine._problem.activities, release=release, deadline=deadline, presence=presence)
