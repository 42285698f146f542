"""Which goals the searches of this folder serve."""

from batchprop._model.inputs import MAX_TIME
from batchprop._model.vocabulary import NEVER, PRESENT
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.parallel.native import MOST_ENUMERATED

OF_ENDS = frozenset({"completion", "tardiness", "late_jobs"})
OF_BATCHES = frozenset({"busy_time", "setup_time", "setup_cost"})


def suits_market(goal: Goal) -> bool:
    """It ignores what else may tie the activities together. With links, that would leave little."""
    shop = goal.shop
    return bool(
        goal.weights.keys() & (OF_ENDS | OF_BATCHES)
        and len(shop) <= parameters.MOST_INDEPENDENT
        and not len(shop.links)
        and (shop.activities.presence == PRESENT).all()
        and shop.modes.duration.all()
        and goal.most(goal.weights) < 2**52
    )


def is_independent(goal: Goal) -> bool:
    shop, given = goal.shop, goal.shop.activities
    return bool(
        suits_market(goal)
        and goal.weights.keys() <= OF_ENDS | OF_BATCHES | {"left_out"}
        and not (shop.ties() or shop.tools or shop.has_rules())
        and (given.latest_start == NEVER).all()
        and (given.earliest_end == -MAX_TIME).all()
    )


def suits_enumeration(goal: Goal) -> bool:
    shop = goal.shop
    return max(len(shop), len(shop.machines)) <= MOST_ENUMERATED and is_independent(goal) and shop.work() < 2**52


def suits_reinsertion(goal: Goal) -> bool:
    return goal.weights.keys().isdisjoint({"completion", "tardiness"}) and is_independent(goal)


def suits_exchanges(goal: Goal) -> bool:
    shop, given, machine = goal.shop, goal.shop.activities, goal.shop.machines[0]
    return bool(
        len(shop.machines) == machine.capacity == 1
        and 3 <= len(shop) <= min(parameters.MOST_EXCHANGED, parameters.OF_ONE_FAMILY * machine.families)
        and machine.longest_setup
        and not len(machine.breaks)
        and "late_jobs" not in goal.weights
        and (given.deadline == NEVER).all()
        and (given.release == given.release[0] if machine.initial_setup is None else given.release <= 0).all()
        and is_independent(goal)
    )
