"""Facts and reasons by example, and what is refused."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest

from batchprop import NEVER, Activity, Fact, Filter, InputError, Link, Machine, Resource, Shop, Status
from batchprop._engine import native
from tests.support.instances import bounds, draw, seeds
from tests.support.searches import Search, draw_fact
from tests.support.truths import relations_of


def lathe():
    return Resource.unary(duration=[4, 3, 2], release=[0, 0, 0], deadline=[30, 30, 30])


def line():
    cuts = [Activity(name, {"saw": 6, "laser": 2}, deadline=40) for name in "ab"]
    machines = [Machine("saw"), Machine("laser"), Machine("oven", 4)]
    return Shop(machines, [*cuts, Activity("bake", {"oven": 10}, deadline=40)], [Link("a", "bake", 1)])


def after(problem, *facts, filters=Filter.ALL):
    problem.push()
    for fact in facts:
        problem.tell(fact)
    problem.propagate(filters)
    return problem


def direct_reason(problem, fact=None):
    reason = problem.reason(fact)
    assert native.replays(problem) == 0
    return set(reason)


def test_a_fact_is_a_value():
    fact = Fact.release(np.int64(2), 7.0)
    assert (fact.kind, fact.activity, fact.value) == ("release", 2, 7) and type(fact.activity) is type(
        fact.value
    ) is int
    assert {fact, Fact.release(2, 7), pickle.loads(pickle.dumps(fact))} == {fact} != {Fact.earliest_end(2, 7)}
    assert [repr(it) for it in (fact, Fact.on(1, "saw"))] == ["Fact.release(2, 7)", "Fact.on(1, 'saw')"]
    assert Fact.present(0).value is None and Fact.deadline(0, float("inf")).value == NEVER
    with pytest.raises(dataclasses.FrozenInstanceError):
        fact.value = 8


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Fact.release(-1, 0), "the activity of Fact.release is -1, but must be at least 0"),
        (lambda: Fact.release("cut", 0), "the activity of Fact.release is 'cut', not a number"),
        (lambda: Fact.present(True), "is True, not a number"),
        (lambda: Fact.deadline(0, 1.5), "the time of Fact.deadline is 1.5, not a whole number"),
        (lambda: Fact.deadline(0, None), "the time of Fact.deadline is None, not a number"),
        (lambda: Fact.release(0, 2**63), "must be at most"),
        (lambda: Fact.precedence(0, None), "the second activity of Fact.precedence is None"),
        (lambda: Fact.on(0, 1), "the machine of Fact.on is 1, not a name"),
        (lambda: Fact("absent", 0, 3), "takes only an activity"),
        (lambda: Fact("deadlin", 0, 3), "did you mean 'deadline'"),
    ],
)
def test_a_malformed_fact(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("call", ["tell", "holds", "reason", "watch"])
@pytest.mark.parametrize(
    ("build", "fact", "message"),
    [
        (lathe, ("release", 0, 1), "is not a Fact"),
        (lathe, Fact.release(3, 0), "there is no activity 3; the resource has 3"),
        (lathe, Fact.precedence(0, 7), "there is no activity 7"),
        (lathe, Fact.on(0, "saw"), "only a Shop has a choice of machines"),
        (line, Fact.off(0, "sew"), "there is no machine 'sew'; did you mean 'saw'"),
        (line, Fact.same_batch(0, 2), "no machine can run both 'a' and 'bake'"),
    ],
)
def test_a_fact_that_does_not_suit_the_problem_changes_nothing(call, build, fact, message):
    problem = build()
    with pytest.raises(InputError, match=message):
        getattr(problem, call)([Fact.precedence(0, 1), fact] if call == "watch" else fact)
    problem.tighten(0, deadline=6)
    problem.tighten(1, release=8)
    assert problem.propagate() and Fact.precedence(0, 1) not in problem.derived()


def test_a_reason_needs_no_more_than_the_question():
    told = Fact.release(0, 5), Fact.deadline(2, 20), Fact.precedence(0, 1)
    for minimal in (False, True):
        reason = after(lathe(), *told).reason
        assert set(reason(Fact.release(1, 9), minimal=minimal)) == {Fact.release(0, 5), Fact.precedence(0, 1)}
        assert set(reason(Fact.release(1, 7), minimal=minimal)) == {Fact.release(0, 3), Fact.precedence(0, 1)}
        assert reason(Fact.deadline(2, 25), minimal=minimal) == [Fact.deadline(2, 25)]
        assert reason(Fact.deadline(2, 30), minimal=minimal) == reason(Fact.deadline(2, NEVER)) == []


def test_the_released_calls_count_as_told():
    shop = line()
    shop.push()
    shop.forbid("a", "laser")
    shop.tighten("a", release=4)
    shop.propagate()
    assert direct_reason(shop, Fact.release(2, 11)) == {Fact.off(0, "laser"), Fact.release(0, 4)}
    assert direct_reason(shop, Fact.release(2, 7)) in ({Fact.off(0, "laser")}, {Fact.release(0, 4)})
    assert direct_reason(shop, Fact.on(0, "saw")) == {Fact.off(0, "laser")}


def test_edge_finding():
    #  0  [====---------------------]
    #  1       [===----]
    #  2       [====---]
    resource = Resource.unary(duration=[4, 3, 4], release=[0, 0, 0], deadline=[30, 30, 30])
    told = [Fact.release(0, 4), *(fact for i in (1, 2) for fact in (Fact.release(i, 5), Fact.deadline(i, 13)))]
    after(resource, *told, filters=Filter.EDGE_FINDING)
    assert resource.release[0] == 12
    assert {it.activity for it in direct_reason(resource, Fact.release(0, 12))} == {0, 1, 2}


def test_a_batch_that_has_lost_its_longest_mate():
    oven = Resource(capacity=2, duration=[2, 9], release=[0, 0], deadline=[40, 40])
    after(oven, Fact.latest_start(0, 5), Fact.release(1, 20))
    assert direct_reason(oven, Fact.deadline(0, 7)) == {Fact.latest_start(0, 5), Fact.release(1, 6)}


def test_the_diagram_has_its_reasons_by_replay():
    replays = 0
    for rng in seeds(150):
        problem = draw(rng, 7, slack=20, jitter=False).build()
        search = Search(rng, problem, lambda: Filter.DIAGRAM)
        if not search.step():
            for fact in search.problem.derived():
                twin = after(copy.copy(search.base), *search.problem.reason(fact), filters=Filter(63))
                assert twin.holds(fact)
            replays += native.replays(search.problem)
    assert replays > 10


def test_what_is_told_back_is_not_its_own_reason_but_shortens_later_ones():
    resource = after(lathe(), Fact.release(0, 5), Fact.precedence(0, 1))
    after(resource, Fact.release(1, 9), Fact.precedence(1, 2))
    assert direct_reason(resource, Fact.release(1, 9)) == {Fact.release(0, 5), Fact.precedence(0, 1)}
    assert direct_reason(resource, Fact.release(2, 12)) == {Fact.release(1, 9), Fact.precedence(1, 2)}


def test_a_failure():
    resource = lathe()
    with pytest.raises(InputError, match="propagate has not failed"):
        resource.reason()
    after(resource, Fact.deadline(2, 25), Fact.precedence(0, 1), Fact.precedence(1, 0))
    after(resource, Fact.release(2, 29))
    assert direct_reason(resource) == {Fact.precedence(0, 1), Fact.precedence(1, 0)} and resource.derived() == []
    resource.pop()
    resource.pop()
    with pytest.raises(InputError, match="propagate has not failed"):
        resource.reason()
    resource.tighten(0, deadline=1)
    assert not resource.propagate() and resource.reason() == [] == after(resource, Fact.release(1, 2)).reason()


def test_the_base_is_the_problem_at_the_outermost_push():
    resource = lathe()
    resource.tell(Fact.release(0, 5))
    assert resource.reason(Fact.release(0, 5)) == []
    assert after(resource, Fact.precedence(0, 1)).reason(Fact.release(1, 9)) == [Fact.precedence(0, 1)]
    resource.pop()
    with pytest.raises(InputError, match=r"Fact.release\(1, 9\) does not hold"):
        resource.reason(Fact.release(1, 9))
    resource.set_windows([0, 0, 0], [30, 30, 30])
    assert len(after(resource, Fact.release(0, 5), Fact.precedence(0, 1)).reason(Fact.release(1, 9))) == 2


def test_after_set_windows_there_are_none_until_the_pop():
    resource = after(lathe(), Fact.release(0, 5))
    resource.push()
    resource.set_windows([7, 0, 0], [30, 30, 30])
    for twin in after(copy.copy(resource)), pickle.loads(pickle.dumps(resource)):
        with pytest.raises(InputError, match="set_windows has replaced"):
            twin.reason(Fact.release(0, 5))
    resource.pop()
    assert resource.reason(Fact.release(0, 5)) == [Fact.release(0, 5)]


def test_a_watched_relation_is_reported_once_and_again_after_a_pop():
    resource = lathe()
    resource.watch([Fact.precedence(0, 2), Fact.precedence(0, 1), Fact.release(0, 1)])
    resource.watch(iter([Fact.precedence(0, 2)]))
    for _ in range(2):
        after(resource, Fact.precedence(0, 1), Fact.precedence(1, 2))
        for twin in copy.copy(resource), pickle.loads(pickle.dumps(resource)):
            assert [it for it in twin.derived() if it.kind == "precedence"] == [Fact.precedence(0, 2)]
            assert twin.propagate() is Status.UNCHANGED and twin.derived() == []
        resource.pop()
        assert resource.derived() == []


def test_asking_changes_nothing():
    for rng in seeds(40):
        asking = draw(rng, rng.choice([6, 20]), plain=rng.random() < 0.5, slack=14, jitter=False).build()
        asking.watch(relations_of(asking))
        silent = copy.copy(asking)
        for _ in range(6):
            fact = draw_fact(rng, asking)
            for found in after(asking, fact).derived():
                asking.reason(found, minimal=rng.random() < 0.1)
            after(silent, fact)
            assert (bounds(asking), asking.stats, asking.derived()) == (bounds(silent), silent.stats, silent.derived())


def test_times_at_the_limit():
    far = Resource.unary(duration=[2**58] * 2, release=[-(2**61)] * 2, deadline=None)
    after(far, Fact.release(0, 2**61), Fact.precedence(0, 1))
    assert Fact.release(1, 2**61 + 2**58) in far.derived()
    for minimal in (False, True):
        assert set(far.reason(Fact.release(1, 2**61 + 2**58), minimal=minimal)) == {
            Fact.release(0, 2**61),
            Fact.precedence(0, 1),
        }
    with pytest.raises(InputError, match="a time that is told must lie within"):
        far.tell(Fact.release(1, 2**61 + 1))


@pytest.mark.parametrize("build", [lathe, line])
def test_a_pickle_without_a_journal_says_so_and_a_damaged_one_is_refused(build):
    problem = after(build(), Fact.release(0, 5), Fact.precedence(0, 1))
    problem.watch([Fact.precedence(1, 0)])
    state = problem.__reduce__()[2]

    def opened(journal):
        twin = type(problem).__new__(type(problem))
        twin.__setstate__({key: value for key, value in state.items() if key != "journal"} | journal)
        return twin

    with pytest.raises(InputError, match="pickled by a release that kept none"):
        opened({}).reason(Fact.release(0, 5))
    refused = 0
    for rng in seeds(300):
        rows, marks = np.frombuffer(state["journal"]["rows"], "<i8").copy(), list(state["journal"]["marks"])
        part = rng.choice([rows, rows, marks])
        part[rng.randrange(len(part))] = rng.choice([-2, -1, 0, 1, 2, 3, 5, 6, 8, 9, 99, 2**40, 2**62, -(2**63)])
        try:
            twin = opened({"journal": {"rows": rows.tobytes(), "marks": marks}})
        except InputError:
            refused += 1
            continue
        for fact in filter(twin.holds, twin.derived()):
            if marks[3] == -1:
                twin.reason(fact)
        twin.pop()
    assert 50 < refused < len(list(seeds(280)))


def test_ctrl_c_stops_a_minimal_reason_and_the_next_one_is_right(ctrl_c):
    count = 1500
    chain = Resource.unary(duration=[1] * count, release=[0] * count, deadline=None)
    after(chain, *(told := [Fact.precedence(i, i + 1) for i in range(count - 1)]), filters=Filter(0))
    with pytest.raises(KeyboardInterrupt):
        ctrl_c()
        chain.reason(Fact.release(count - 1, count - 1), minimal=True)
    assert set(chain.reason(Fact.release(3, 3))) == set(told[:3])
