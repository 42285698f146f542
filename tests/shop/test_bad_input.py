from dataclasses import replace

import pytest

from batchprop import Activity, InputError, Link, Machine, Shop, solve
from tests.support.shops import state_of

SAW, OVEN = Machine("saw"), Machine("oven", capacity=10)
CUT, BAKE = Activity("cut", {"saw": 5}), Activity("bake", {"oven": 30}, size=4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"machines": [SAW, OVEN, SAW]}, "'saw'"),
        ({"activities": [CUT, BAKE, CUT]}, "'cut'"),
        ({"machines": [SAW, "oven"]}, r"machines\[1\] is 'oven', not a batchprop.Machine"),
        ({"machines": [SAW] * 10_001}, "the limit is 10000"),
        ({"activities": [CUT] * 1_000_001}, "the limit is 1000000"),
        ({"machines": [SAW, replace(OVEN, capacity=0)]}, "the capacity of machine 'oven' is 0"),
        ({"machines": [SAW, replace(OVEN, breaks=[(5, 2)])]}, r"machine 'oven': breaks\[0\]"),
        ({"machines": [SAW, replace(OVEN, setup={"a": {"b": -1}})]}, r"machine 'oven': setup\['a'\]\['b'\] is -1"),
        ({"activities": [CUT, replace(BAKE, duration={"ovn": 3})]}, "'bake': there is no machine 'ovn'.*'oven'"),
        ({"activities": [CUT, replace(BAKE, duration={})]}, "'bake' has no machine"),
        ({"activities": [CUT, replace(BAKE, size=11)]}, "'bake' has no machine: its size of 11"),
        ({"activities": [CUT, replace(BAKE, duration=30)]}, "not a mapping from machines"),
        ({"activities": [CUT, replace(BAKE, release=0.5)]}, "the release of activity 'bake' is 0.5"),
        ({"activities": [CUT, replace(BAKE, weight=-1)]}, "the weight of activity 'bake' is -1"),
        ({"activities": [CUT, replace(BAKE, duration={"oven": 2**60})]}, "could overflow"),
        ({"links": [Link("cut", "bak")]}, "there is no activity 'bak'.*'bake'"),
        ({"links": [Link("cut", "cut")]}, "to itself"),
        ({"links": [Link("cut", "bake", -(2**60) - 1)]}, "from 'cut' to 'bake': min_wait is -1152921504606846977"),
        ({"links": [Link("cut", "bake", all_or_none="yes")]}, "from 'cut' to 'bake': all_or_none is 'yes', not True"),
        ({"links": [Link("cut", "bake", 0, -(2**60) - 1)]}, "max_wait is -1152921504606846977"),
        ({"objective": "speed"}, "unknown term 'speed'"),
    ],
)
def test_a_bad_shop(changes, message):
    with pytest.raises(InputError, match=message):
        Shop(**{"machines": [SAW, OVEN], "activities": [CUT, BAKE], "links": [Link("cut", "bake")]} | changes)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda shop: shop.tighten("cutt", 3), InputError, "'cutt'.*'cut'"),
        (lambda shop: shop.tighten(2, 3), IndexError, "2"),
        (lambda shop: shop.tighten(0, 3, 0.5), InputError, "0.5"),
        (lambda shop: shop.assign("cut", "sav"), InputError, "'sav'.*'saw'"),
        (lambda shop: shop.pop(), IndexError, "push"),
        (lambda shop: shop.check([0], ["saw", "oven"]), InputError, "starts"),
        (lambda shop: shop.check([0, 5], ["saw", "ovn"]), InputError, "'ovn'"),
        (lambda shop: solve(shop, workers=257), InputError, "workers is 257"),
        (lambda shop: solve(shop, seed=-1), InputError, "seed is -1"),
        (lambda shop: solve(shop, on_solution=3), InputError, "not a function"),
        (lambda shop: solve(shop, objective={}), InputError, "empty"),
        (lambda shop: solve(shop, objective={"makespan": 1.5}), InputError, "weight of makespan is 1.5"),
        (lambda shop: solve(shop, objective="late_jobs"), InputError, "due date"),
        (lambda shop: solve(shop, objective={"completion": 2**60, "makespan": 1}), InputError, "overflow"),
    ],
)
def test_a_bad_call_changes_nothing(call, error, message):
    shop = Shop([SAW, OVEN], [CUT, BAKE], [Link("cut", "bake")])
    before = state_of(shop)
    with pytest.raises(error, match=message):
        call(shop)
    assert state_of(shop) == before


def test_a_shop_without_its_constructor_cannot_crash():
    with pytest.raises(RuntimeError):
        Shop.__new__(Shop).propagate()


def test_an_empty_shop():
    assert Shop([], []).propagate()
    assert solve(Shop([SAW], [])).objective == 0
