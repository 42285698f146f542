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

    def __setstate__(self, state: dict[str, Any]) -> None:
        Solution.__init__(self, *(state[name] for name in self.__match_args__[:6]))  # older pickles hold only these
        vars(self).update(state)
