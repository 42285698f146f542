"""A goal as the flat tables of `layout.pxd`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from batchprop._engine.native import Prices
from batchprop._model.inputs import Integers
from batchprop._model.problem import Machine
from batchprop._model.shop import ShopProblem
from batchprop._model.tools import HOLDER, TOOL
from batchprop._model.vocabulary import NEVER, PRESENT
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.machine.packer import is_packing
from batchprop._search.shop.native import NO_LIMIT, fields


def structs(kind: str, count: int, **columns: Any) -> Integers:
    """An array of compiled structs, from a column or one value for each field. An array field takes a tuple."""
    given = [columns[name] if type(columns[name]) is tuple else (columns[name],) for name in fields(kind)]
    table = np.empty((count, sum(map(len, given))), np.int64)
    for place, column in enumerate(column for field in given for column in field):
        table[:, place] = column
    return table


class Tables:
    def __init__(self, goal: Goal, is_change: NDArray[np.bool_] | None = None) -> None:
        shop, weights = goal.shop, goal.weights
        given, modes, family = shop.activities, shop.modes, shop.mode_family
        self.links, first_links = zip(*(grouped_links(shop.links, len(shop), own) for own in (1, 0)), strict=True)
        self.relations, self.bundled = np.ascontiguousarray(shop.relations), np.ascontiguousarray(shop.bundled)
        self.activities = _activities(shop, weights, first_links)

        size = given.size[modes.activity]
        self.first_of_family, price = np.zeros_like(family), weights.get("busy_time", 0) * modes.duration
        self.machines = [_setups_and_prices(machine, weights) for machine in shop.machines]
        for machine, own, (_, prices) in zip(shop.machines, shop.modes_on, self.machines, strict=True):
            price[own] += prices.min(axis=0)[family[own]]
            size[own] = 1 if machine.unary else size[own]
            _, first, kind = np.unique(family[own], return_index=True, return_inverse=True)
            self.first_of_family[own] = own[first][kind]
        by_length = np.lexsort((modes.duration, family, modes.machine))
        same_kind = np.diff(self.first_of_family[by_length]) == 0
        self.by_length = by_length if np.diff(modes.duration[by_length])[same_kind].any() else None
        self.modes = structs(
            "mode",
            len(family),
            activity=modes.activity,
            machine=modes.machine,
            family=family,
            size=size,
            duration=modes.duration,
            rank=np.argsort(by_length),
            is_change=0 if is_change is None else is_change,
            price_of_batch=price,
        )
        self.keeps_due_order = goal.machine is not None and goal.sole_term == "lateness" and is_packing(goal.machine)
        self.keeps_due_order &= bool((given.deadline == NEVER).all())
        self.mean_duration, self.mean_price_of_batch = float(modes.duration.mean()), float(price.mean())
        self.rules, self.fault_strain = (
            list(map(_rules, shop.machines)),
            int(self.mean_duration) + parameters.LEAST_FAULT,
        )
        self.tools, self.by_tool = shop.tools, np.argsort(shop.tools.needs[:, TOOL], kind="stable")
        self.first_by_tool = np.searchsorted(shop.tools.needs[self.by_tool, TOOL], np.arange(len(shop.tools.names) + 1))
        self.prices = tuple(weights.get(term, 0) for term in ("makespan", "lateness", "busy_time"))
        self.terms = Prices(shop, weights)
        self.has_sums, self.prices_batches = goal.sole_term is None, bool(price.any())
        self.prices_activities = bool(weights.keys() & {"completion", "tardiness", "late_jobs"} and given.weight.any())


def _activities(shop: ShopProblem, weights: dict[str, int], first_links: tuple[Integers, ...]) -> Integers:
    """With one more row, at which the modes and the links of the last one end."""
    given, optional = shop.activities, shop.activities.presence != PRESENT
    columns = {
        "release": given.release,
        "latest_start": given.latest_start,
        "earliest_end": given.earliest_end,
        "deadline": given.deadline,
        "longest": given.max_duration,
        "due": given.due,
        "optional": optional,
        "price_of_end": weights.get("completion", 0) * given.weight,
        "price_of_tardiness": weights.get("tardiness", 0) * given.weight,
        "price_if_late": weights.get("late_jobs", 0) * given.weight,
        "price_if_left_out": weights.get("left_out", 0) * given.weight * optional,
    }
    padded = {name: np.append(np.minimum(column, NO_LIMIT), 0) for name, column in columns.items()}
    padded["first_need"] = np.searchsorted(shop.tools.needs[:, HOLDER], np.arange(len(shop) + 1))
    return structs("activity", len(shop) + 1, **padded, first_mode=shop.first_mode, first_link=first_links)


def grouped_links(links: Integers, count: int, own: int) -> tuple[Integers, Integers]:
    """Grouped by the activity in this column, and where each group begins."""
    links = links[np.argsort(links[:, own], kind="stable")]
    rows = structs(
        "link", len(links), activity=links[:, 1 - own], least=links[:, 2], most=links[:, 3].clip(None, NO_LIMIT)
    )
    return rows, np.searchsorted(links[:, own], np.arange(count + 1))


def _rules(machine: Machine) -> tuple[Integers | None, ...]:
    rules, matrix = machine.rules, None
    if rules.forbidden is not None:
        matrix = np.zeros((machine.families, machine.families), np.int64)
        matrix[tuple(rules.forbidden.T)] = 1
    return matrix, *(None if row is None else np.ascontiguousarray(row) for row in (rules.min_load, rules.max_run))


def _setups_and_prices(machine: Machine, weights: dict[str, int]) -> tuple[Integers, Integers]:
    """Each has the initial row first, and then a row for each family or one of zeros."""
    terms = ["setup_time", *(["setup_cost"] if "setup_cost" in weights else [])]
    rows = machine.families if any(machine.tables_of(term)[1] is not None for term in terms) else 1
    tables = np.zeros((2, 1 + rows, machine.families), np.int64)
    for table, term in zip(tables, terms, strict=False):
        for part, values in zip((table[0], table[1:]), machine.tables_of(term), strict=True):
            part[:] = 0 if values is None else values
    return tables[0].copy(), weights.get("setup_time", 0) * tables[0] + weights.get("setup_cost", 0) * tables[1]
