"""Several machines, and activities that are linked across them."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from batchprop._engine.facade import Facade
from batchprop._engine.native import Network
from batchprop._model.labels import Context
from batchprop._model.objective import Objective, checked_weights
from batchprop._model.pickles import opening
from batchprop._model.records import Activity, Link, Machine, Tool, plain, with_own_mappings, without_pandas
from batchprop._model.shop_arguments import MAX_LINKS, MAX_MACHINES, MAX_SHOP_ACTIVITIES, listed, shop_from
from batchprop._model.tools import MAX_TOOLS
from batchprop._network import pickling, snapshot

__all__ = ["Activity", "Link", "Machine", "Shop", "Tool"]

_PICKLE_VERSION = 2
_KINDS: dict[str, Any] = {"machines": Machine, "activities": Activity, "links": Link, "tools": Tool}


class Shop(Network, Facade):
    """Machines, activities that each run on one of them, and links between the activities.

    It answers like a `Resource`. An activity is given by its index or its name, and its bounds are the hull over the
    machines that are still possible.

    Parameters
    ----------
    machines, activities, links
        Lists of `Machine`, `Activity` and `Link`.
    objective
        What `solve` minimises unless it is told otherwise.
    tools
        A list of `Tool`, which the activities name.
    decimals, size_decimals, cost_decimals, weight_decimals
        Only for messages, files and pictures. They show a time t as t / 10**decimals, and the others likewise.

    Raises
    ------
    InputError
        If the data is malformed. Data that merely admits no schedule is no error: `propagate` reports it.
    """

    __module__ = "batchprop"
    __slots__ = ("__dict__", "__weakref__", "_made_with")

    def __init__(
        self,
        machines: Sequence[Machine],
        activities: Sequence[Activity],
        links: Sequence[Link] = (),
        objective: Objective | None = None,
        *,
        tools: Sequence[Tool] = (),
        decimals: int = 0,
        size_decimals: int = 0,
        cost_decimals: int = 0,
        weight_decimals: int = 0,
    ) -> None:
        activities = tuple(map(with_own_mappings, listed(activities, "activities", Activity, MAX_SHOP_ACTIVITIES)))
        self._fill(machines, activities, links, tools, objective, locals(), Context(), [])

    def _fill(
        self,
        machines: Any,
        activities: Any,
        links: Any,
        tools: Any,
        objective: Any,
        scales: dict[str, Any],
        context: Context,
        relations: Any,
    ) -> None:
        """`relations` come only from a file."""
        machines = tuple(map(without_pandas, listed(machines, "machines", Machine, MAX_MACHINES)))
        activities = listed(activities, "activities", Activity, MAX_SHOP_ACTIVITIES)
        links = listed(links, "links", Link, MAX_LINKS)
        tools = listed(tools, "tools", Tool, MAX_TOOLS)
        if objective is not None:
            objective = (
                objective if checked_weights(objective) and isinstance(objective, str) else checked_weights(objective)
            )
        problem = shop_from(machines, activities, links, tools, scales, context)
        snapshot.load(self, replace(problem, relations=np.array(relations, np.int64).reshape(-1, 3)))
        self._made_with = {
            "machines": tuple(Machine(*(plain(getattr(it, key.name)) for key in fields(Machine))) for it in machines),
            "activities": activities,
            "links": links,
            "tools": tools,
            "objective": objective,
        }

    @property
    def machines(self) -> tuple[Machine, ...]:
        """The machines that it was made with."""
        return tuple(self._made_with["machines"])

    @property
    def activities(self) -> tuple[Activity, ...]:
        """The activities that it was made with."""
        return tuple(self._made_with["activities"])

    @property
    def links(self) -> tuple[Link, ...]:
        """The links that it was made with."""
        return tuple(self._made_with["links"])

    @property
    def tools(self) -> tuple[Tool, ...]:
        """The tools that it was made with."""
        return tuple(self._made_with["tools"])

    @property
    def objective(self) -> Objective | None:
        """The objective that it was made with, if any."""
        objective: Objective | None = plain(self._made_with["objective"])
        return objective

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each activity."""
        return self._problem.labels.names or ()

    def check(
        self,
        starts: ArrayLike | Sequence[float | None],
        machines: Sequence[str | None],
        *,
        ends: ArrayLike | Sequence[float | None] | None = None,
    ) -> list[str]:
        """Say in words why these starts on these machines are no schedule. The list is empty if they are one.

        `machines` has a name for each activity, or None for one that does not run. All is judged by what was given
        and decided, not by anything that propagation derived. `ends` is as for a `Resource`.
        """
        from batchprop._check.shops import shop_violations  # like the search below, only for those who use it

        return shop_violations(snapshot.problem_of(self), starts, machines, ends)

    def conflict(self) -> list[int] | None:
        """Activities that `propagate` refutes by themselves, none of which can be left out.

        Returns None if `propagate` does not refute the shop. The shop stays as it is.
        """
        from batchprop._search.conflict import ConflictSearch

        search = ConflictSearch(self)
        search.run()
        return search.smallest

    def _own_objective(self) -> Objective:
        return self.objective or "makespan"

    def _bound_without_due_dates(self, weights: dict[str, int]) -> int | None:
        from batchprop._search.relaxed_bound import bound_without_deadlines

        return bound_without_deadlines(snapshot.problem_of(self), weights)

    def __repr__(self) -> str:
        if self._problem is None:
            return "<Shop: not initialised>"
        counts = len(self.machines), len(self), len(self.links), *filter(None, [len(self.tools)])
        nouns = ("machine", "machines"), ("activity", "activities"), ("link", "links"), ("tool", "tools")
        return f"<Shop: {', '.join(f'{count} {noun[count != 1]}' for count, noun in zip(counts, nouns, strict=False))}>"

    def _clone(self) -> Self:
        twin = super()._clone()
        twin._made_with = self._made_with
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        state = {
            "version": _PICKLE_VERSION,
            **pickling.save(self),
            **{
                name: {key.name: [plain(getattr(it, key.name)) for it in self._made_with[name]] for key in fields(kind)}
                for name, kind in _KINDS.items()
            },
            "objective": self.objective,
            "scales": self._problem.labels.scales(),
            "context": vars(self._problem.labels.context),
            "relations": self._problem.relations.tolist(),
        }
        return self._reduced(state)

    def __setstate__(self, state: dict[str, Any]) -> None:
        with opening("Shop", state, _PICKLE_VERSION):
            state = {"tools": {"name": []}} | state  # format 1 has none
            machines, activities, links, tools = (list(map(kind, *state[key].values())) for key, kind in _KINDS.items())
            objective, context = state["objective"], Context(**state["context"])
            self._fill(machines, activities, links, tools, objective, state["scales"], context, state["relations"])
            pickling.restore(self, state)
            vars(self).update(state["attributes"])
