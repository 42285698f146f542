"""A resource or a shop as a propagator in CaDiCaL, through python-sat."""

import operator
from collections.abc import Callable, Mapping
from functools import wraps
from itertools import count
from types import FunctionType, SimpleNamespace
from typing import Any, NoReturn

from pysat.formula import IDPool
from pysat.solvers import Cadical195, Solver

from batchprop._learning.native import PysatCallbacks
from batchprop._learning.posted import Posted, Theory
from batchprop._model.facts import Fact
from batchprop._model.inputs import show
from batchprop._model.vocabulary import Filter, InputError
from batchprop.resource import Resource
from batchprop.shop import Shop

__all__ = ["post"]

_MAX_VARIABLE = 2**27  # CaDiCaL takes memory for every number up to the greatest, and aborts without it


def post(
    host: Any, problem: Resource | Shop, literals: Mapping[Fact, int], *, pool: Any = None, filters: Filter = Filter.ALL
) -> Posted:
    """Make each literal of a `Cadical195` true exactly if its fact is true of some schedule of the problem.

    It may need variables of its own. It takes them from `pool`, an `IDPool`, or else the numbers above all in use. It
    works on a copy of the problem, and `filters` can add ``Filter.DIAGRAM``.
    """
    solver, theory = _checked_solver(host), Theory(problem, filters)
    theory.check_facts(literals)
    given = [(fact, _checked_literal(fact, literal)) for fact, literal in literals.items()]
    if not (pool is None or isinstance(pool, IDPool)):
        raise InputError(f"pool is {show(pool)}, not an IDPool")
    guest: _Guest = vars(solver).get("_batchprop") or _Guest(solver)
    guest.check_state()
    for fact, literal in given:
        if abs(literal) in guest.own:
            raise InputError(f"{fact} has the literal {literal}, which an earlier post took; give each the same pool")
    guest.add(theory, given, pool)
    return theory.posted


def _checked_solver(host: Any) -> Any:
    solver = host.solver if isinstance(host, Solver) else host
    if solver is None or (isinstance(solver, Cadical195) and not solver.cadical):
        raise InputError("the solver has been deleted")
    if not isinstance(solver, Cadical195):
        raise InputError(f"host is {type(solver).__name__}, not a Cadical195")
    if solver.pengine is not None and not isinstance(solver.pengine, PysatCallbacks):
        raise InputError("the solver has a propagator already, and python-sat takes only one")
    return solver


def _checked_literal(fact: Fact, literal: Any) -> int:
    if isinstance(literal, bool) or not hasattr(literal, "__index__") or not 0 < abs(literal) <= _MAX_VARIABLE:
        raise InputError(
            f"the literal of {fact} is {show(literal)}, not a whole number from 1 to 2**27 or its negative"
        )
    return operator.index(literal)


class _Guest:
    """All problems of one solver."""

    def __init__(self, solver: Any) -> None:
        self.solver, self.callbacks = solver, PysatCallbacks(self.judge)
        self.theories: list[Theory] = []
        self.taken: set[int] = set()  # variables
        self.own: set[int] = set()
        self.is_searching = False

    def check_state(self) -> None:
        if self.is_searching:
            raise InputError("the solver is searching")
        if self.callbacks.spoilt:
            raise InputError("this solver had to be stopped with an empty clause, and is of no more use")
        if self.theories and self.solver.pengine is not self.callbacks:
            raise InputError("the propagator of batchprop has been disconnected, so the answers would be wrong")

    def add(self, theory: Theory, given: list[tuple[Fact, int]], pool: Any) -> None:
        self.taken.update(abs(literal) for _, literal in given)
        numbers = count(max(self.solver.nof_vars(), *self.taken, 0) + 1) if pool is None else iter(pool.id, None)

        def new_literal() -> int:
            self.own.add(number := next(it for it in numbers if it not in self.taken))
            self.taken.add(number)
            return number

        clauses = theory.encode(given, new_literal)
        if not self.theories:
            self.connect()
        self.theories.append(theory)
        self.callbacks.add(theory.learner())
        for variable in sorted({abs(literal) for _, literal in (*given, *theory.meanings)}):
            self.solver.observe(variable)
        self.solver.append_formula(clauses)

    def connect(self) -> None:
        solver = self.solver
        solver.connect_propagator(self.callbacks)
        solver._batchprop = self
        solver.connect_propagator = solver.ignore = solver.reset_observed = solver.disable_propagator = _refuse
        for name in ("solve", "solve_limited", "propagate"):
            setattr(solver, name, self.guarded(getattr(solver, name)))

    def guarded(self, method: Any) -> Callable[..., Any]:
        """On the main thread, python-sat answers a Ctrl-C by a jump out of whatever runs, which can crash Python.

        So its method is told that it is on another, and the callbacks look for the signal.
        """
        function = method.__func__
        names = function.__globals__ | {"MainThread": SimpleNamespace(check=lambda: False)}
        quiet = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)

        @wraps(method)
        def search(*arguments: Any, **keywords: Any) -> Any:
            if self.solver.cadical:
                self.check_state()
            self.is_searching = True
            try:
                result = quiet(self.solver, *arguments, **keywords)
            finally:
                error, self.callbacks.error, self.is_searching = self.callbacks.error, None, False
            if error is not None:
                self.solver.status = None
                raise error
            return result

        return search

    def judge(self, model: list[int]) -> list[int] | None:
        is_true, found = set(model).__contains__, []
        for theory in self.theories:
            if isinstance(verdict := theory.judge(is_true), list):
                return verdict
            found.append(verdict)
        for theory, find in zip(self.theories, found, strict=True):
            theory.posted._find = find
        return None


def _refuse(*_: Any) -> NoReturn:
    raise InputError("batchprop needs its propagator and all its variables; python-sat would drop them in silence")
