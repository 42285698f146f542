"""A goal as the flat tables of `layout.pyx`."""

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._model.problem import Machine
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import NEVER, PRESENT
from batchprop._search.goal import Goal
from batchprop._search.machine.packer import is_packing

UNBOUNDED = 2**62


class Tables:
    def __init__(self, goal: Goal) -> None:
        shop, weights = goal.shop, goal.weights
        given, modes = shop.activities, shop.modes
        self.links, first_links = zip(_links(shop, 1), _links(shop, 0), strict=True)
        self.rules = np.ascontiguousarray(shop.relations)
        limits = given.release, given.latest_start, given.earliest_end, given.deadline, given.max_duration, given.due
        self.jobs = np.zeros((len(shop) + 1, 14), np.int64)
        self.jobs[:-1, :6] = np.minimum(limits, UNBOUNDED).T
        self.jobs[:-1, 6] = given.presence != PRESENT
        for column, term in enumerate(("completion", "tardiness", "late_jobs", "left_out"), 7):
            self.jobs[:-1, column] = weights.get(term, 0) * given.weight
        self.jobs[:-1, 10] *= given.presence != PRESENT
        self.jobs[:, 11:] = np.transpose([shop.first_mode, *first_links])

        family, size = given.family[modes.activity], given.size[modes.activity]
        self.first_of_family, price = np.zeros_like(family), weights.get("busy_time", 0) * modes.duration
        self.lines = [_line(machine, weights) for machine in shop.machines]
        for machine, families, ways, line in zip(shop.machines, shop.families, shop.modes_on, self.lines, strict=True):
            family[ways] = np.searchsorted(families, family[ways])
            price[ways] += line[1].min(axis=0)[family[ways]]
            size[ways] = 1 if machine.unary else size[ways]
            _, first, kind = np.unique(family[ways], return_index=True, return_inverse=True)
            self.first_of_family[ways] = ways[first][kind]
        by_length = np.lexsort((modes.duration, family, modes.machine))
        rank, same_kind = np.argsort(by_length), np.diff(self.first_of_family[by_length]) == 0
        self.by_length = by_length if np.diff(modes.duration[by_length])[same_kind].any() else None
        self.ways = np.column_stack([modes.activity, modes.machine, family, size, modes.duration, rank, price])
        self.keeps_due_order = goal.machine is not None and goal.sole_term == "lateness" and is_packing(goal.machine)
        self.keeps_due_order &= bool((given.deadline == NEVER).all())
        self.mean_duration = float(modes.duration.mean())
        self.prices = tuple(weights.get(term, 0) for term in ("makespan", "lateness", "busy_time"))
        self.has_sums, self.prices_jobs = goal.sole_term is None, bool(self.jobs[:, 7:10].any())


def _links(shop: ShopProblem, own: int) -> tuple[Integers, Integers]:
    """Grouped by the activity in this column, and where each group begins."""
    links = shop.links[np.argsort(shop.links[:, own], kind="stable")]
    rows = np.ascontiguousarray(np.minimum(links[:, [1 - own, 2, 3]], UNBOUNDED))
    return rows, np.searchsorted(links[:, own], np.arange(len(shop) + 1))


def _line(machine: Machine, weights: dict[str, int]) -> tuple[Integers, Integers]:
    """The setups and their prices. Each has the initial row first, and then a row for each family or one of zeros."""
    terms = ["setup_time", *(["setup_cost"] if "setup_cost" in weights else [])]
    rows = machine.families if any(machine.tables_of(term)[1] is not None for term in terms) else 1
    tables = np.zeros((2, 1 + rows, machine.families), np.int64)
    for table, term in zip(tables, terms, strict=False):
        for part, values in zip((table[0], table[1:]), machine.tables_of(term), strict=True):
            part[:] = 0 if values is None else values
    return tables[0].copy(), weights.get("setup_time", 0) * tables[0] + weights.get("setup_cost", 0) * tables[1]
