"""A shop as the flat tables of `whole_orders.pxd`. An *order* is all that links and relations tie together."""

from collections.abc import Iterator

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import NEVER
from batchprop._search import parameters
from batchprop._search.shop.native import components, in_order_of_arcs
from batchprop._search.shop.tables import Tables, grouped_links, structs


def orders_of(shop: ShopProblem, tables: Tables) -> "Orders | None":
    """None if the steps cannot be put in order. A precedence counts as a link, whatever the machines."""
    is_shared = shop.relations[:, 2] != 0
    mates, earlier = shop.relations[is_shared, :2], shop.relations[~is_shared, :2]
    links = np.concatenate([shop.links, np.column_stack([earlier, np.tile((0, NEVER), (len(earlier), 1))])])
    after, first_after = grouped_links(links, len(shop), 0)
    listed = in_order_of_arcs(first_after, after[:, 0].copy())
    return Orders(shop, tables, listed, links, mates) if len(listed) == len(shop) else None


class Orders:
    def __init__(self, shop: ShopProblem, tables: Tables, listed: Integers, links: Integers, mates: Integers) -> None:
        count, self.shop = len(shop), shop
        _, self.order_of = np.unique(components(count, np.concatenate([links[:, :2], mates])), return_inverse=True)
        self.activity = listed[np.argsort(self.order_of[listed], kind="stable")]  # by step
        self.first_step = np.searchsorted(self.order_of[self.activity], np.arange(self.order_of.max() + 2))
        step_of, own = np.argsort(self.activity), np.arange(count)
        self.links, first_link = grouped_links(np.column_stack([step_of[links[:, :2]], links[:, 2:]]), count, 1)
        leader = components(count, step_of[mates])
        self.steps = structs(
            "order step",
            count + 1,
            activity=np.append(self.activity, 0),
            first_link=first_link,
            leader=np.append(np.where(leader == own, -1, leader), 0),
        )
        self.sizes, self.lengths = tables.sizes.copy(), shop.modes.duration.copy()
        self.price_of_time = tables.price_of_delay / len(self)  # about what it costs to put off one order
        has_room = any(machine.capacity > 1 for machine in shop.machines)
        self.longest_hold = has_room * min(parameters.LONGEST_HOLD * tables.mean_duration, shop.work())
        if len(mates):
            self.reserve_for(leader[step_of][shop.modes.activity])

    def __len__(self) -> int:
        return len(self.first_step) - 1

    def reserve_for(self, group: Integers) -> None:
        """Each mode asks for the room of all that share its group and its machine."""
        _, batch = np.unique(group * len(self.shop.machines) + self.shop.modes.machine, return_inverse=True)
        sizes, lengths = np.zeros((2, len(batch)), np.int64)
        np.add.at(sizes, batch, self.sizes)
        np.maximum.at(lengths, batch, self.lengths)
        self.sizes, self.lengths = sizes[batch], lengths[batch]

    def least(self, column: Integers) -> Integers:
        """By order, of a column by activity."""
        return np.minimum.reduceat(column[self.activity], self.first_step[:-1])

    def first_sequences(self) -> Iterator[Integers]:
        """By release, by due date, and with those first that have a deadline."""
        given = self.shop.activities
        release, limit = self.least(given.release), self.least(np.minimum(given.deadline, given.latest_start))
        due = np.minimum(self.least(given.due), limit)
        yield np.lexsort((due, release))
        if (due != NEVER).any():
            yield np.lexsort((release, due))
        if (limit != NEVER).any() and (limit != due).any():
            yield np.lexsort((release, due, limit))
