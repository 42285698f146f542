"""`bound`, where the deadlines stand in for due dates and so may be missed."""

from batchprop._engine.native import Prices
from batchprop._model.problem import Problem
from batchprop._model.shop import ShopProblem
from batchprop._network.snapshot import loaded
from batchprop._search.goal import Goal


def bound_without_deadlines(problem: Problem | ShopProblem, weights: dict[str, int]) -> int | None:
    """What propagation made of them does not count, so it starts from what the caller has said."""
    goal = Goal(problem, {"left_out": 0} | weights)
    if goal.contradictory or not len(goal.shop):
        return None if goal.contradictory else goal.value(0)
    network = loaded(goal.shop)
    bound = Prices(goal.shop, goal.weights).bound(network) if network.propagate() else None
    return None if bound is None else goal.value(bound)
