"""A shop as the flat tables of `whole_orders.pxd`. An *order* is all that links and relations tie together."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import NEVER, PRESENT
from batchprop._search import parameters
from batchprop._search.shop.native import components, in_order_of_arcs
from batchprop._search.shop.tables import grouped_links, structs


def orders_of(shop: ShopProblem) -> "Orders | None":
    """None if the steps cannot be put in order. A precedence counts as a link, whatever the machines."""
    is_shared, last = shop.relations[:, 2] != 0, len(shop) - 1
    mates, earlier = shop.relations[is_shared, :2], shop.relations[~is_shared, :2]
    links = np.concatenate([shop.links, np.column_stack([earlier, np.tile((0, NEVER), (len(earlier), 1))])])
    route = components(len(shop), shop.links[:, :2].copy())
    listed = np.stack([_listed(links[:, :2], route), last - _listed(last - links[::-1, :2], last - route[::-1])])
    return Orders(shop, listed, links, np.ascontiguousarray(mates), route) if listed.shape[1] == len(shop) else None


def _listed(arcs: Integers, route: Integers) -> Integers:
    """A *route* is what links alone tie together. Each goes whole if it can, or two might chase each other."""
    listed, between = _in_order(arcs, len(route)), route[arcs][route[arcs[:, 0]] != route[arcs[:, 1]]]
    routes, turn = _in_order(between, len(route)), np.full(len(route), len(route))
    turn[routes] = np.arange(len(routes))
    return listed[np.argsort(turn[route[listed]], kind="stable")]


def _in_order(arcs: Integers, count: int) -> Integers:
    arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
    return in_order_of_arcs(np.searchsorted(arcs[:, 0], np.arange(count + 1)), arcs[:, 1].copy())


class Orders:
    def __init__(self, shop: ShopProblem, listed: Integers, links: Integers, mates: Integers, route: Integers) -> None:
        count, given, self.shop = len(shop), shop.activities, shop
        _, self.order_of = np.unique(components(count, np.concatenate([links[:, :2], mates])), return_inverse=True)
        self.listed = np.take_along_axis(listed, np.argsort(self.order_of[listed], kind="stable"), 1)
        self.first_listed = np.searchsorted(self.order_of[self.listed[0]], np.arange(self.order_of.max() + 2))
        self.links, first_link = grouped_links(links, count, 1)
        self.steps = structs(
            "order step",
            count + 1,
            order=_padded(self.order_of),
            route=_padded(route),
            first_link=first_link,
            mate=_padded(_rings(count, mates)),
            next_in_bundle=_padded(_rings(count, shop.bundled)),
        )
        self.span, self.mean_steps = 1 + float(shop.modes.duration.mean()), count / len(self)
        self.depth = int(min(parameters.KNOT_DEPTH * self.span * self.mean_steps, MAX_TIME))
        self.release, self.due = self.least(given.release), self.least(given.due)
        self.deadline = self.least(np.minimum(given.deadline, given.latest_start))
        self.has_few_deadlines = 0 < (self.deadline != NEVER).mean() <= 0.5
        self.is_ruled = shop.has_rules()
        self.is_optional = given.presence != PRESENT  # by activity
        self.has_optional = self.total(self.is_optional) > 0
        self.fixed = int((self.total(given.release == given.latest_start) > 0).sum())  # orders that have begun
        self.family, self.load = self._in_ovens()
        urgency = np.minimum(self.due, self.deadline)
        self.urgency = np.where(urgency == NEVER, self.release, np.minimum(urgency, MAX_TIME))
        patience = np.bincount(self.order_of[links[:, 0]], links[:, 3].clip(0, self.depth), len(self))
        self.table = structs(
            "order",
            len(self) + 1,
            first_listed=self.first_listed,
            urgency=_padded(self.urgency),
            family=_padded(self.family),
            patience=_padded(np.minimum(patience, MAX_TIME // 4).astype(np.int64)),
        )

    def __len__(self) -> int:
        return len(self.first_listed) - 1

    def _in_ovens(self) -> tuple[Integers, NDArray[np.float64]]:
        """For each order, the family of its longest step in an oven, and its share of that. Or else of its first."""
        shop, given, listed = self.shop, self.shop.activities, self.listed[0]
        capacity = np.array([it.capacity for it in shop.machines])[shop.modes.machine]
        capacity = np.maximum.reduceat(capacity, shop.first_mode[:-1])
        baking = np.where(capacity > 1, given.duration + 1, 0)[listed]
        step = listed[np.lexsort((-baking, self.order_of[listed]))[self.first_listed[:-1]]]
        return given.family[step], np.where(capacity > 1, given.size / capacity, 1 / parameters.LOT_WITHOUT_OVEN)[step]

    def least(self, column: Integers) -> Integers:
        """By order, of a column by activity."""
        return np.minimum.reduceat(column[self.listed[0]], self.first_listed[:-1])

    def steps_of(self, orders: Integers) -> NDArray[np.bool_]:
        """By activity, whether it belongs to one of these."""
        return np.bincount(orders, minlength=len(self))[self.order_of] > 0

    def total(self, column: NDArray[Any]) -> NDArray[np.float64]:
        return np.bincount(self.order_of, column, len(self)).astype(float)


def _rings(count: int, pairs: Integers) -> Integers:
    """For each activity, the next of those that the pairs join it to."""
    first = components(count, pairs)
    ring, following = np.argsort(first, kind="stable"), np.empty(count, np.int64)
    following[ring] = np.where(np.diff(first[ring], append=count), first[ring], np.roll(ring, -1))
    return following


def _padded(column: Integers) -> Integers:
    return np.append(column, 0)
