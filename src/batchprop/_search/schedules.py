"""The form in which the searches pass schedules to each other."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from batchprop._check.costs import Batches, costs_of
from batchprop._check.shops import NOWHERE
from batchprop._model.inputs import Integers
from batchprop._model.schedule_table import Legend
from batchprop._model.shop import ShopProblem
from batchprop._model.solution import Solution, SolveStatus
from batchprop._model.vocabulary import NEVER
from batchprop._search.goal import Goal

MODE, OPENS, START, END = range(4)
NO_ROWS: Integers = np.empty((0, 4), np.int64)


class Schedule(NamedTuple):
    objective: int
    # A row for each activity that runs: its mode, whether it opens a batch, its start and its end. The rows of a batch
    # are adjacent, and the batches of a machine in sequence.
    table: Integers


def table_by_time(shop: ShopProblem, mode: Integers, start: Integers, end: Integers) -> Integers:
    """Those of one family share a batch if they have the same times on a batch machine. That may overfill it."""
    machine, family = shop.modes.machine[mode], shop.mode_family[mode]
    order = np.lexsort((family, end, start, machine))
    keys = np.column_stack([machine, start, end, family])[order]
    opens = np.array([it.capacity == 1 for it in shop.machines])[keys[:, 0]]
    opens[:1], opens[1:] = True, opens[1:] | (keys[1:] != keys[:-1]).any(axis=1)
    return np.column_stack([mode[order], opens, start[order], end[order]])


def times_in(shop: ShopProblem, table: Integers, otherwise: Integers | int = 0) -> Integers:
    """The start and the end of each activity."""
    times = np.empty((2, len(shop)), np.int64)
    times[:] = otherwise
    times[:, shop.modes.activity[table[:, MODE]]] = table[:, START], table[:, END]
    return times


def batches_in(shop: ShopProblem, table: Integers) -> Batches:
    modes, firsts = shop.modes.take(table[:, MODE]), np.flatnonzero(table[:, OPENS])
    family = shop.activities.family[modes.activity[firsts]]
    return Batches(modes.machine[firsts], family, np.maximum.reduceat(modes.duration, firsts))


def objective_of(goal: Goal, table: Integers) -> int:
    ends = np.full(len(goal.shop), NEVER)
    ends[goal.shop.modes.activity[table[:, MODE]]] = table[:, END]
    costs = costs_of(goal.shop, goal.weights, ends, batches_in(goal.shop, table))
    return sum(weight * costs[term] for term, weight in goal.weights.items())


def columns_of(goal: Goal, table: Integers) -> Integers:
    """The start, the end and the machine of each activity of the whole problem."""
    modes = goal.shop.modes.take(table[:, MODE])
    columns = np.array([[NEVER], [NEVER], [NOWHERE]]).repeat(len(goal.whole), axis=1)
    columns[:, goal.running[modes.activity]] = table[:, START], table[:, END], modes.machine
    return columns


def solution_of(goal: Goal, schedule: Schedule, bound: int, nodes: int) -> Solution:
    table, whole = schedule.table, goal.whole
    activity, firsts = goal.running[goal.shop.modes.activity[table[:, MODE]]], np.flatnonzero(table[:, OPENS])
    starts, ends, machine = columns_of(goal, table)
    members = activity[np.lexsort((activity, table[:, OPENS].cumsum()))].tolist()
    batches = [members[a:b] for a, b in pairwise([*firsts.tolist(), len(table)])]
    solution = Solution(
        SolveStatus.OPTIMAL if schedule.objective == bound else SolveStatus.FEASIBLE,
        starts.copy(),
        [batches[i] for i in np.argsort(table[firsts, START], kind="stable").tolist()],
        goal.value(schedule.objective),
        goal.value(bound),
        nodes,
        costs_of(whole, goal.terms, ends, batches_in(goal.shop, table)),
        ends.copy(),
        [None if m == NOWHERE else whole.machine_names[m] for m in machine.tolist()] if goal.is_shop else None,
    )
    vars(solution)["_legend"] = Legend(whole.labels, whole.activities.due, whole)
    return solution
