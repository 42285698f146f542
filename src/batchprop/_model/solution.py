"""What `solve` returns."""

from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from batchprop._model.inputs import Integers
from batchprop._model.labels import Context, Labels
from batchprop._model.pickles import opening
from batchprop._model.schedule_table import Legend, details, schedule_table


class SolveStatus(Enum):
    """How far `solve` got."""

    __module__ = "batchprop"

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"  # time ran out after a schedule was found
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"  # time ran out before


@dataclass(frozen=True, eq=False)
class Solution:
    """The result of `solve`.

    Attributes
    ----------
    status
        How far the search got.
    starts
        The start of each activity, or `NEVER` for one that does not run. None without a schedule.
    batches
        The activities of each batch, in the order of their starts. Empty without a schedule.
    objective
        The value of what was minimised. None without a schedule.
    bound
        No schedule has a lower objective. None if there is no schedule at all.
    nodes
        The decisions that the complete search tried.
    costs
        The value of each term of the objective, without its weight. Empty without a schedule.
    ends
        The end of each activity's batch, like `starts`.
    machines
        For a shop, the name of each activity's machine, or None for one that does not run.
    """

    __module__ = "batchprop"

    status: SolveStatus
    starts: Integers | None
    batches: list[list[int]]
    objective: int | None
    bound: int | None
    nodes: int
    costs: dict[str, int] = field(default_factory=dict)
    ends: Integers | None = None
    machines: list[str | None] | None = None

    _legend = Legend()  # no field, so that `asdict` and `repr` leave it out

    def table(self) -> dict[str, list[Any]]:
        """The schedule as a list for each column, which `pandas.DataFrame` takes.

        The columns are name, machine, batch, start and end; then due and lateness, if there are due dates; then those
        carried from a table; then order, step, family, load, setup and tools, where the problem has them, and the unit.
        The rows are in the order of the starts, and end with the activities that do not run.
        Times are in the unit of the file, or are its dates.
        """
        return schedule_table(self, self._legend)

    def __getstate__(self) -> dict[str, Any]:
        labels, due = self._legend.labels, self._legend.due
        legend = vars(labels) | {"context": vars(labels.context)}, due
        return vars(self) | {"_legend": legend, "_details": details(self, self._legend)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        with opening("Solution", state, None):
            Solution.__init__(self, *(state[name] for name in self.__match_args__[:6]))  # the oldest hold only these
            labels, due = state.get("_legend", ({"context": {}}, None))
            labels = Labels(**labels | {"context": Context(**labels["context"])})
            vars(self).update(state, _legend=Legend(labels, due, None, state.get("_details")))
            vars(self).pop("_details", None)
