"""The colours of pictures and pages."""

import numpy as np

from batchprop._model.shop import ShopProblem
from batchprop._search.shop.native import components

ALARM = "#d00000"  # for a conflict, and for what is late
# It has no red, and no grey: that is for breaks and setups.
PALETTE = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#9467bd", "#8c564b", "#e377c2", "#bcbd22", "#17becf"),
    *("#aec7e8", "#ffbb78", "#98df8a", "#c5b0d5", "#c49c94", "#f7b6d2", "#dbdb8d", "#9edae5", "#ffd92f", "#1b9e77"),
)


def kinds_of(shop: ShopProblem) -> list[int]:
    """What the colours stand for."""
    family: list[int] = shop.activities.family.tolist()
    if len(set(family)) > 1 or len(shop.machines) == 1 or not len(shop.links):
        return family
    chain: list[int] = np.unique(components(len(shop), shop.links[:, :2].copy()), return_inverse=True)[1].tolist()
    return chain
