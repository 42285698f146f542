"""A resource as a propagator in Choco, through pychoco.

pychoco prints an exception that is raised inside a propagator and then searches on, with wrong answers. So importing
this module wraps the search methods of ``pychoco.solver.Solver``. On a model with a posted resource they stop at such
an exception and raise it, then and on every later call. ``ParallelPortfolio`` is wrapped too, to refuse such a model:
its threads would wait for the GIL for ever. Other models are not affected.
"""

import sys
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from pychoco.exceptions import Contradiction
from pychoco.parallel_portfolio import ParallelPortfolio
from pychoco.propagator import Propagator
from pychoco.solver import Solver
from pychoco.variables.intvar import IntVar

from batchprop._model.vocabulary import Filter, InputError
from batchprop.hosts._guest import Guest
from batchprop.resource import Resource

__all__ = ["post"]

_LIMIT = 2**31 - 2  # Choco's values are Java ints, without the two extremes
_NO_PORTFOLIO = "a model with a resource cannot run in a ParallelPortfolio; use a process for each model"
_SEARCHES = (
    "solve",
    "find_solution",
    "find_all_solutions",
    "find_optimal_solution",
    "find_all_optimal_solutions",
    "_propagate",
)


def post(
    model: Any,
    starts: Sequence[Any],
    resource: Resource,
    presences: Sequence[Any] | None = None,
    *,
    ends: Sequence[Any] | None = None,
    filters: Filter = Filter.ALL,
) -> None:
    """Constrain `starts` to be a schedule of `resource`. `batchprop.hosts` describes the arguments.

    A model with lazy clause generation is refused. The propagator cannot explain itself, so Choco would learn
    clauses that are false.
    """

    def is_integer(variable: Any) -> bool:
        return isinstance(variable, IntVar) and variable.model is model

    def is_boolean(variable: Any) -> bool:
        return is_integer(variable) and variable.get_lb() >= 0 and variable.get_ub() <= 1

    guest = Guest(
        resource,
        starts,
        presences,
        ends,
        filters,
        host="Choco",
        limit=_LIMIT,
        is_integer=is_integer,
        is_boolean=is_boolean,
    )
    if guest.starts:
        if not hasattr(model, "_batchprop_errors") and _learns_clauses(model):
            raise InputError("a resource cannot be posted on a Model(lcg=True), which would lose schedules")
        if hasattr(model, "_batchprop_in_portfolio"):
            raise InputError(_NO_PORTFOLIO)
        vars(model).setdefault("_batchprop_errors", [])
        _ResourcePropagator(model, guest).post()


def _learns_clauses(model: Any) -> bool:
    """pychoco does not tell. But only with lazy clause generation does a unit clause fix its variable at once."""
    probe = model.boolvar()
    model.add_clause_true(probe)
    return bool(probe.is_instantiated())


class _ResourcePropagator(Propagator):  # type: ignore[misc]
    """It keeps pychoco's `is_entailed`, which always agrees.

    Choco asks that only to check a solution, and aborts the process on a no. After a swallowed exception it can reach
    a false solution before it stops, and the caller must get the exception instead.
    """

    def __init__(self, model: Any, guest: Guest) -> None:
        super().__init__([*guest.times, *guest.presences.values()], priority=7)  # after the cheap ones
        self.model, self.guest = model, guest

    def propagate(self) -> None:
        if self.model._batchprop_errors:
            raise Contradiction
        try:
            self._run_to_fixpoint()
        except Contradiction:
            raise
        except BaseException as error:
            _stop(self.model, error)
            raise Contradiction from None

    def _bounds(self) -> tuple[list[int], list[int], dict[int, bool]]:
        presences = self.guest.presences.items()
        decided = {i: bool(presence.get_lb()) for i, presence in presences if presence.is_instantiated()}
        return [time.get_lb() for time in self.guest.times], [time.get_ub() for time in self.guest.times], decided

    def _run_to_fixpoint(self) -> None:
        """Choco does not wake a propagator for its own changes, and a hole or a shared variable can add to them."""
        earliest, latest, decided = self._bounds()
        while True:
            narrowed = self.guest.narrow(earliest, latest, decided)
            if narrowed is None:
                raise Contradiction
            if not any(narrowed):
                return
            for i, low, high in narrowed.times:
                if low > latest[i] or high < earliest[i]:
                    raise Contradiction
                earliest[i], latest[i] = low, min(high, latest[i])
                self.guest.times[i].update_lb(earliest[i])
                self.guest.times[i].update_ub(latest[i])
            for present, activities in ((False, narrowed.absent), (True, narrowed.present)):
                for i in activities:
                    self.guest.presences[i].instantiate_to(int(present))
                    decided[i] = present
            asked_for, (earliest, latest, decided) = (earliest, latest, decided), self._bounds()
            if asked_for == (earliest, latest, decided) and earliest != latest:
                return


def _stop(model: Any, error: BaseException) -> None:
    model._batchprop_errors.append(error)
    model.get_solver().limit_time("0.001s")  # "0s" would abort the process: Choco cannot parse it


def _raising(search: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(search)
    def guarded(solver: Any, *arguments: Any, **keywords: Any) -> Any:
        errors = getattr(solver.model, "_batchprop_errors", None)
        if errors is None:
            return search(solver, *arguments, **keywords)
        previous_hook = sys.unraisablehook

        # A Ctrl-C usually strikes in pychoco's own adapter, before the propagator can catch it.
        def hook(unraisable: Any) -> None:
            if "ctypes callback" in (unraisable.err_msg or ""):
                _stop(solver.model, unraisable.exc_value)
            else:
                previous_hook(unraisable)

        sys.unraisablehook = hook
        try:
            result = None if errors else search(solver, *arguments, **keywords)
        finally:
            sys.unraisablehook = previous_hook
        if errors:
            raise errors[0]
        return result

    return guarded


def _refusing(add_model: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(add_model)
    def guarded(portfolio: Any, model: Any, *arguments: Any, **keywords: Any) -> Any:
        if hasattr(model, "_batchprop_errors"):
            raise InputError(_NO_PORTFOLIO)
        model._batchprop_in_portfolio = True
        return add_model(portfolio, model, *arguments, **keywords)

    return guarded


ParallelPortfolio.add_model = _refusing(ParallelPortfolio.add_model)
for _name in _SEARCHES:
    if hasattr(Solver, _name):
        setattr(Solver, _name, _raising(getattr(Solver, _name)))
