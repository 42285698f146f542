"""A *bundle* is what links with `all_or_none` tie together. All its activities run, or none."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import ABSENT, PRESENT
from batchprop._search.shop.native import components


def any_in_bundle(shop: ShopProblem, holds: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """By activity, whether this holds of it or of another in its bundle."""
    if not len(shop.bundled):
        return holds
    bundle = components(len(shop), shop.bundled)
    return np.bincount(bundle[holds], minlength=len(shop))[bundle] > 0


def with_bundles_decided(shop: ShopProblem) -> ShopProblem:
    """What is said of one activity is said of its bundle. Only undecided bundles remain."""
    if not len(shop.bundled):
        return shop
    present, absent = (any_in_bundle(shop, shop.activities.presence & it > 0) for it in (PRESENT, ABSENT))
    undecided = shop.bundled[~(present | absent)[shop.bundled[:, 0]]]
    return replace(shop.with_columns(presence=PRESENT * present + ABSENT * absent), bundled=undecided)
