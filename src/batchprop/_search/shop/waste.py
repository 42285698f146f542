"""What it costs the whole shop to run an activity on one machine and not on its best."""

import numpy as np
from numpy.typing import NDArray

from batchprop._model.shop import ShopProblem
from batchprop._search import parameters


def waste_of_modes(shop: ShopProblem) -> NDArray[np.float64]:
    """In time on the fullest machine.

    It spreads the work so that the sum of a power of the loads is least, after Frank and Wolfe. The time of a machine
    is then worth the slope of that sum.
    """
    modes, firsts, count = shop.modes, shop.first_mode[:-1], len(shop.machines)
    worth, loads = np.ones(count), np.zeros(count)
    for number in range(
        min(parameters.SPREADING_ROUNDS, len(shop), 2 + parameters.SPREADING_STEPS // len(modes.duration))
    ):
        prices = worth[modes.machine] * modes.duration
        waste = prices - np.minimum.reduceat(prices, firsts)[modes.activity]
        shares = (waste == 0) / np.add.reduceat(waste == 0, firsts, dtype=float)[modes.activity]
        loads += (np.bincount(modes.machine, shares * modes.duration, count) - loads) * 2 / (number + 2)
        worth = (loads / max(loads.max(), 1)) ** parameters.LOAD_POWER + parameters.LEAST_WORTH
    return np.asarray(waste)
