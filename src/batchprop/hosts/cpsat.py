"""A resource as constraints of CP-SAT, which has no hook for a propagator. The model is exact."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ortools.sat.python import cp_model

from batchprop._model.inputs import MAX_TIME
from batchprop._model.vocabulary import Filter, InputError
from batchprop.hosts._cpsat_order import Encoding
from batchprop.hosts._guest import Guest
from batchprop.resource import Resource

__all__ = ["post"]

_SAFE_TIME = 2**32  # up to which no sum of domains can overflow in a model that fits the memory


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

    A start or an end may also be a linear expression. The model has variables of its own, so CP-SAT may list one
    schedule more than once.
    """
    guest = Guest(
        resource,
        starts,
        presences,
        ends,
        filters,
        host="CP-SAT",
        limit=MAX_TIME // (len(resource) + 2 if isinstance(resource, Resource) else 1),  # all domains sum in 64 bits
        is_integer=partial(_is_expression, model),
        is_boolean=partial(_is_literal, model),
    )
    size, capacity = guest.problem.activities.size.tolist(), guest.problem.machine.capacity
    if capacity > 1 and sum(size) > MAX_TIME:
        raise InputError(f"the sizes add up to {sum(size)}, but CP-SAT can take at most 2**61; use a coarser unit")
    domains = list(map(_range_of, guest.times))
    guest.cut_windows([low for low, _ in domains], [high for _, high in domains])
    if not guest.resource.propagate(guest.filters):
        model.add_bool_or([])
        return
    if max((abs(time) for domain in domains for time in domain), default=0) > _SAFE_TIME:
        _try_on_a_clone(model, guest, domains)
    _encode(model, guest, domains)


def _encode(model: Any, guest: Guest, domains: list[tuple[int, int]]) -> None:
    """The encoding needs variables, so each expression gets one."""
    times = list(guest.times)
    for place, time in enumerate(guest.times):
        if not isinstance(time, cp_model.IntVar):
            times[place] = model.new_int_var(*domains[place], "")
            model.add(times[place] == time)
    Encoding(model, guest.with_times(times)).post()


def _try_on_a_clone(model: Any, guest: Guest, domains: list[tuple[int, int]]) -> None:
    """CP-SAT would only say MODEL_INVALID, and by then the model is spoilt."""
    _encode(clone := model.clone(), guest, domains)
    if clone.validate() and not model.validate():
        place = max(range(len(domains)), key=lambda place: max(map(abs, domains[place])))
        name = f"{'starts' if place < len(guest.starts) else 'ends'}[{guest.activity[place]}]"
        low, high = domains[place]
        raise InputError(
            f"{name} ranges from {low} to {high}, so that CP-SAT's sums could overflow; "
            "give the variables narrower domains, or the activities deadlines"
        )


def _terms(expression: Any) -> tuple[list[tuple[Any, int]], int]:
    """Each variable with its factor, and the constant."""
    if isinstance(expression, cp_model.IntVar):
        return [(expression, 1)], 0
    flat = cp_model.cmh.FlatIntExpr(expression)  # type: ignore[attr-defined]
    return list(zip(flat.vars, flat.coeffs, strict=True)), flat.offset


def _range_of(expression: Any) -> tuple[int, int]:
    terms, low = _terms(expression)
    high = low
    for variable, factor in terms:
        domain = list(variable.proto.domain)
        least, most = sorted((factor * domain[0], factor * domain[-1]))
        low, high = low + least, high + most
    return max(low, -cp_model.INT_MAX), min(high, cp_model.INT_MAX)


def _is_expression(model: Any, value: Any) -> bool:
    if not (isinstance(value, cp_model.LinearExpr) and value.is_integer()):
        return False
    return all(_is_variable(model, variable) for variable, _ in _terms(value)[0])


def _is_variable(model: Any, value: Any) -> bool:
    """CP-SAT knows a variable by its number, so it would take one of another model for one of its own."""
    variables = model.proto.variables
    return isinstance(value, cp_model.IntVar) and value.index < len(variables) and value.proto is variables[value.index]


def _is_literal(model: Any, value: Any) -> bool:
    if not isinstance(value, cp_model.IntVar) and isinstance(value, cp_model.LinearExpr) and hasattr(value, "negated"):
        value = value.negated()
    return _is_variable(model, value) and set(value.proto.domain) <= {0, 1}
