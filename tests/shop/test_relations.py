"""Precedences and shared batches in a shop, which bind only on one machine."""

import copy
import pickle

import pytest

from batchprop import Activity, InputError, Machine, Shop, read_shop, solve, write
from tests.shop.test_solving import assert_optimal
from tests.support import shop_oracle
from tests.support.instances import seeds
from tests.support.shops import apply, draw_objective, draw_relations, draw_shop, state_of
from tests.support.tree_alone import leave_the_tree_alone


def related(rng):
    case = draw_shop(rng, rng.randint(2, 4))
    case.decisions = draw_relations(rng, case, rng.randint(1, 3))
    return case


def two_saws():
    cuts = [Activity(name, {"left": 5, "right": 5}, deadline=20) for name in "ab"]
    return Shop([Machine("left"), Machine("right"), Machine("oven", 4)], [*cuts, Activity("bake", {"oven": 3})])


def test_a_precedence_says_nothing_across_machines():
    shop = two_saws()
    shop.add_precedence("a", "b")
    assert shop.propagate() and shop.release.tolist() == [0, 0, 0] and solve(shop).objective == 5
    assert shop.precedes("a", "b") and not shop.precedes("b", "a")
    shop.assign("a", "left")
    shop.assign("b", "left")
    assert shop.propagate() and shop.release.tolist() == [0, 5, 0]
    assert shop.check([5, 0, 0], ["left", "left", "oven"]) != []


@pytest.mark.parametrize("call", ["add_precedence", "add_same_batch", "precedes"])
def test_two_that_never_meet_are_refused(call):
    with pytest.raises(InputError, match="no machine can run both 'a' and 'bake'; a Link"):
        getattr(two_saws(), call)("a", "bake")


def test_no_schedule_is_lost_and_fixed_starts_are_judged_exactly():
    verdicts = []
    for rng in seeds(300):
        case = related(rng)
        shop, free = case.build(), copy.copy(case)
        free.decisions = []
        shop.propagate()
        schedules = list(filter(None, (plan.earliest() for plan in shop_oracle.plans(free))))
        for machines, starts, _, _ in rng.sample(schedules, min(len(schedules), 4)):
            verdicts.append(shop_oracle.is_schedule(case, starts, machines))
            assert (case.build().check(starts, machines) == []) == verdicts[-1], (case, starts, machines)
            shop.push()
            for i, (machine, start) in enumerate(zip(machines, starts, strict=True)):
                shop.set_absent(i) if machine is None else shop.assign(i, machine)
                shop.tighten(i, start, latest_start=start)
            assert bool(shop.propagate()) == verdicts[-1], (case, starts, machines)
            shop.pop()
    assert 0.3 < sum(verdicts) / len(verdicts) < 0.8


@pytest.mark.parametrize("tree_alone", [False, True])
def test_the_optimum_agrees_with_exhaustive_search(tree_alone, monkeypatch):
    if tree_alone:
        leave_the_tree_alone(monkeypatch)
    assert sum(assert_optimal(related(rng), rng.choice(["makespan", draw_objective(rng)])) for rng in seeds(200)) > 60


def test_they_are_popped_copied_pickled_and_written(tmp_path):
    def seen(shop):
        solution = solve(shop)
        return shop.propagate() and state_of(shop), solution.objective

    for rng in seeds(80):
        case = related(rng)
        later, case.decisions = case.decisions[1:], case.decisions[:1]
        shop = case.build()
        shop.push()
        for decision in later:
            apply(shop, decision)
        write(shop, tmp_path / "shop.json")
        twins, whole = [copy.copy(shop), pickle.loads(pickle.dumps(shop))], seen(shop)
        assert solve(read_shop(tmp_path / "shop.json")).objective == whole[1], case
        for twin in twins:
            assert seen(twin) == whole, case
            twin.pop()
            assert seen(twin) == seen(case.build()), case


def test_a_conflict_names_those_that_a_relation_binds():
    shop = two_saws()
    for name in "ab":
        shop.assign(name, "left")
    shop.add_precedence("a", "b")
    shop.tighten("b", deadline=9)
    assert shop.conflict() == [0, 1]


def test_a_file_with_two_that_never_meet_is_refused(tmp_path):
    write(two_saws(), path := tmp_path / "shop.json")
    path.write_text(path.read_text().replace('"links"', '"precedences": [["a", "bake"]], "links"'))
    with pytest.raises(InputError, match=r"precedences.*no machine can run both 'a' and 'bake'"):
        read_shop(path)
