"""How several workers divide the methods."""

import pytest

from batchprop import solve
from batchprop._search import parameters
from batchprop._search.worker import _Method, _parts
from benchmarks.suite.plants import draw_plant


@pytest.mark.parametrize(
    ("shares", "parts"),
    [
        ([1, 1], [[1, 1]]),
        ([1, 1], [[1, 0], [0, 1]]),
        ([1, 3], [[1, 1 / 3], [0, 2 / 3]]),
        ([1], [[1 / 3], [1 / 3], [1 / 3]]),
    ],
)
def test_each_method_is_shared_by_as_few_as_can_be(shares, parts):
    methods = [_Method(iter(()), share) for share in shares]
    assert [_parts(methods, number, len(parts)) for number in range(len(parts))] == list(map(pytest.approx, parts))


@pytest.mark.parametrize("seed", [3, 7, 13])
def test_they_give_schedules_of_a_plant_and_plan_again(seed, monkeypatch):
    monkeypatch.setattr(parameters, "HELPERS_AFTER", 0)
    shop = draw_plant(120, seed, deadlines=0).shop
    first = solve(shop, workers=3, time_limit=0.2)
    again = solve(shop, workers=3, time_limit=0.2, initial=first)
    assert shop.check(again.starts, again.machines) == []
    assert again.objective <= first.objective
