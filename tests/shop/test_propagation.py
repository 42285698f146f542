import copy
import pickle
from dataclasses import replace

import pytest

from batchprop import Activity, Filter, Link, Machine, Shop, Status
from tests.support import shop_oracle
from tests.support.instances import seeds
from tests.support.shops import FEATURES, apply, draw_decision, draw_shop, state_of


def decided(rng, count, features=None):
    case = draw_shop(rng, count, features)
    case.decisions = [draw_decision(rng, case) for _ in range(rng.randint(0, 3))]
    return case


def test_no_schedule_is_lost():
    feasible = refuted = 0
    for rng in seeds(500):
        case = decided(rng, rng.randint(1, 4))
        shop = case.build()
        status = shop.propagate(rng.choice([Filter.ALL, Filter.ALL, Filter(rng.randrange(64))]))
        found = [(plan, schedule) for plan in shop_oracle.plans(case) if (schedule := plan.earliest())]
        feasible, refuted, state = feasible + bool(found), refuted + (not status), state_of(shop)
        assert status or not found, case
        latest = [plan.latest() for plan, _ in rng.sample(found, min(len(found), 4))]
        for schedule in [*(schedule for _, schedule in found), *latest]:
            for seen, machine, start, end in zip(state, *schedule[:3], strict=True):
                if machine is None:
                    assert seen is None or not seen[0], case
                else:
                    assert machine in seen[1], case
                    assert seen[2][0] <= start <= seen[2][1], case
                    assert seen[2][2] <= end <= seen[2][3], case
    assert feasible > 2 * refuted > 150


def test_fixed_starts_are_judged_exactly():
    verdicts = []
    for rng in seeds(900):
        case = decided(rng, rng.randint(1, 4))
        plans = list(shop_oracle.plans(case))
        if not plans or not (schedule := rng.choice(plans).earliest()):
            continue
        starts = [start and start + rng.choice([0, 0, 0, 0, -1, 1, 3]) for start in schedule.starts]
        verdicts.append(shop_oracle.is_schedule(case, starts, schedule.machines))
        shop = case.build()
        assert (shop.check(starts, schedule.machines) == []) == verdicts[-1], (case, starts, schedule.machines)
        for i, (start, machine) in enumerate(zip(starts, schedule.machines, strict=True)):
            if machine is None:
                shop.set_absent(i)
            else:
                shop.assign(i, machine)
                shop.tighten(i, start, latest_start=start)
        assert bool(shop.propagate()) == verdicts[-1], (case, starts, schedule.machines)
    assert 0.3 < sum(verdicts) / len(verdicts) < 0.9


def test_a_step_equals_a_fresh_start_and_pop_undoes_it():
    for rng in seeds(400):
        case = draw_shop(rng, rng.randint(2, 8))
        shop, saved = case.build(), []
        for _ in range(6):
            saved.append(state_of(shop))
            shop.push()
            case.decisions.append(draw_decision(rng, case))
            apply(shop, case.decisions[-1])
            before, fresh = state_of(shop), case.build()
            status = shop.propagate()
            assert bool(status) == bool(fresh.propagate()), case
            assert state_of(shop) == (state_of(fresh) if status else before), case
            assert not status or (status is Status.TIGHTENED) == (state_of(shop) != before), case
            assert shop.propagate() is (Status.UNCHANGED if status else Status.INFEASIBLE)
        while saved:
            shop.pop()
            assert state_of(shop) == saved.pop()


def test_the_numbering_does_not_matter():
    for rng in seeds(300):
        case = draw_shop(rng, rng.randint(2, 8))
        other = replace(case, activities=case.activities[::-1], links=case.links[::-1])
        first, second = case.build(), other.build()
        assert bool(status := first.propagate()) == bool(second.propagate())
        assert not status or state_of(first) == state_of(second)[::-1], case


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda shop: pickle.loads(pickle.dumps(shop))])
def test_a_copy_has_the_same_state_at_every_level(clone):
    for rng in seeds(80):
        case = draw_shop(rng, 6, FEATURES)
        shop = case.build({"tardiness": 2})
        for _ in range(3):
            shop.push()
            apply(shop, draw_decision(rng, case))
            if rng.random() < 0.7:
                shop.propagate()
        twin = clone(shop)
        assert (twin.activities, twin.links, twin.objective) == (shop.activities, shop.links, {"tardiness": 2})
        assert twin.machines == shop.machines
        for _ in range(3):
            assert state_of(twin) == state_of(shop)
            assert bool(twin.propagate()) == bool(shop.propagate())
            assert state_of(twin) == state_of(shop)
            shop.pop()
            twin.pop()


def test_a_conflict_needs_each_of_its_activities():
    def refuted(case, activities):
        shop = case.build()._problem
        ruled = {name for name, machine in zip(shop.machine_names, shop.machines, strict=True) if machine.rules}
        names = {case.activities[i].name for i in activities}
        kept = [
            replace(it, optional=it.optional or it.name not in names)
            for i, it in enumerate(case.activities)
            if it.name in names or ruled.intersection(case.build().machines_of(i))
        ]
        links = [
            replace(link, all_or_none=link.all_or_none and {link.before, link.after} <= names)
            for link in case.links
            if {link.before, link.after} <= {it.name for it in kept}
        ]
        known = Machine("spare", setup={family: {} for family in "abc"})
        return not Shop([*case.machines, known], kept, links, tools=case.tools).propagate()

    sizes = []
    for rng in seeds(400):
        case = draw_shop(rng, 7, {"deadlines", "max_wait", *rng.sample(FEATURES, 3)})
        conflict = case.build().conflict()
        assert (conflict is None) == bool(case.build().propagate())
        if conflict is not None:
            assert refuted(case, conflict), case
            assert not any(refuted(case, [j for j in conflict if j != i]) for i in conflict), case
            sizes.append(len(conflict))
    assert {1, 2, 3} <= set(sizes)


@pytest.mark.parametrize("length", [2, 3, 5000])
@pytest.mark.parametrize("closing", ["min_wait", "max_wait"])
def test_a_cycle_of_links_fails_without_creeping(length, closing):
    """Creeping to the horizon would take 2**50 rounds."""
    activities = [Activity(f"t{i}", {f"m{i % 50}": 1}) for i in range(length)]
    activities.append(Activity("far", {"m0": 1}, release=2**50))
    links = [Link(f"t{i}", f"t{i + 1}", 1) for i in range(length - 1)]
    last = f"t{length - 1}"
    links.append(Link(last, "t0") if closing == "min_wait" else Link("t0", last, max_wait=2 * length - 4))
    assert not Shop([Machine(f"m{m}") for m in range(50)], activities, links).propagate()


def test_only_the_machines_that_a_change_touches_wake():
    def calls_for_one_change(machines):
        activities = [Activity(f"{m}.{i}", {str(m): 3}, deadline=12) for m in range(machines) for i in range(3)]
        shop = Shop([Machine(str(m)) for m in range(machines)], activities)
        shop.propagate()
        before = sum(stats.calls for stats in shop.stats.values())
        shop.tighten("0.0", deadline=4)
        assert shop.propagate() is Status.TIGHTENED
        return sum(stats.calls for stats in shop.stats.values()) - before

    assert calls_for_one_change(40) == calls_for_one_change(1) > 0


def test_bounds_are_the_hull_over_the_machines():
    #  slow  [=========-----]   fast  [xxxx===-------]
    machines = [Machine("slow"), Machine("fast", breaks=[(0, 4)])]
    shop = Shop(machines, [Activity("cut", {"slow": 9, "fast": 3}, deadline=14)])
    assert shop.propagate()
    assert state_of(shop) == [(True, ["slow", "fast"], (0, 11, 7, 14))]
    shop.tighten("cut", deadline=8)
    assert shop.propagate()
    assert state_of(shop) == [(True, ["fast"], (4, 5, 7, 8))]
