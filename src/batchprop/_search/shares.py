"""How much of a worker's steps each method gets."""

from collections.abc import Sized

from batchprop._model.shop import ShopProblem
from batchprop._search import parameters


def share_of_proof(problem: Sized, provable: int) -> float:
    """That of a complete search, beside 1 for the local one."""
    return min(max((provable / len(problem)) ** parameters.SHARE_DECLINE, parameters.LEAST_SHARE), 1)


def shares_beside_annealing(shop: ShopProblem) -> tuple[float, float]:
    """Of the search on whole orders, and of annealing.

    To move one activity at a time mostly breaks a greatest wait, a relation or a bundle, and is slow among many links.
    """
    if not shop.ties() and (not len(shop.links) or len(shop) <= parameters.ORDERS_FROM):
        return 0, 1
    tied, linked = (min(parameters.TIES_REACH * count / len(shop), 1) for count in (shop.ties(), len(shop.links)))
    annealing = (1 - tied) * max(min(parameters.ANNEALED_WELL / len(shop), 1), 1 - linked)
    return max(tied, linked, parameters.LEAST_LOCAL), max(annealing, parameters.LEAST_LOCAL)
