"""What `solve` returns."""

from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from batchprop._model.inputs import Integers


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
        The activities of each batch, in sequence. Empty without a schedule.
    objective
        The makespan or the greatest lateness. None without a schedule.
    bound
        No schedule has a lower objective. None if there is no schedule at all.
    nodes
        The batches that the search placed.
    costs
        The value of the objective, under its name. Empty without a schedule.
    ends
        The end of each activity's batch, like `starts`.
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

    def __setstate__(self, state: dict[str, Any]) -> None:
        Solution.__init__(self, *(state[name] for name in self.__match_args__[:6]))  # older pickles hold only these
        vars(self).update(state)
