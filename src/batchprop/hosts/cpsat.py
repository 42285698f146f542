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

    The model has variables of its own, so CP-SAT may list one schedule more than once.
    """
    guest = Guest(
        resource,
        starts,
        presences,
        ends,
        filters,
        host="CP-SAT",
        limit=MAX_TIME // (len(resource) + 2 if isinstance(resource, Resource) else 1),  # all domains sum in 64 bits
        is_integer=partial(_is_variable, model),
        is_boolean=partial(_is_literal, model),
    )
    size, capacity = guest.problem.activities.size.tolist(), guest.problem.machine.capacity
    if capacity > 1 and sum(size) > MAX_TIME:
        raise InputError(f"the sizes add up to {sum(size)}, but CP-SAT can take at most 2**61; use a coarser unit")
    domains = [list(time.proto.domain) for time in guest.times]
    guest.cut_windows([domain[0] for domain in domains], [domain[-1] for domain in domains])
    if guest.resource.propagate(guest.filters):
        Encoding(model, guest).post()
    else:
        model.add_bool_or([])


def _is_variable(model: Any, value: Any) -> bool:
    """CP-SAT knows a variable by its number, so it would take one of another model for one of its own."""
    variables = model.proto.variables
    return isinstance(value, cp_model.IntVar) and value.index < len(variables) and value.proto is variables[value.index]


def _is_literal(model: Any, value: Any) -> bool:
    if not isinstance(value, cp_model.IntVar) and isinstance(value, cp_model.LinearExpr) and hasattr(value, "negated"):
        value = value.negated()
    return _is_variable(model, value) and set(value.proto.domain) <= {0, 1}
