"""Reasons in the middle of random searches. At an effort of 14 that is over a million."""

import copy
import pickle

import pytest

from batchprop import NEVER, Fact, Filter, SolveStatus, solve
from batchprop._engine import native
from tests.support.instances import EFFORT, draw, seeds
from tests.support.searches import KINDS, Search, case_with_truths, draw_fact, relations_given_by
from tests.support.truths import BOUNDS, bounds_of, choices_of, is_no_stronger, relations_of


def questions(rng, search, failed):
    """All that holds and did not at the base, with some weaker bounds."""
    problem = search.problem
    facts = [it for it in bounds_of(problem) if it.value != NEVER]
    facts += [Fact(it.kind, it.activity, it.value + (-2, 2)[BOUNDS.index(it.kind) % 2]) for it in rng.sample(facts, 3)]
    facts += relations_of(problem) + choices_of(problem)
    return [None] * failed + [it for it in facts if problem.holds(it) and not search.base.holds(it)]


def assert_is_reason(reason, fact, search, truths, what):
    told = search.told_until_it_held(fact)
    what = (fact, reason, [it for it, _ in search.calls], what)
    assert truths.follows(fact, reason), ("valid", *what)
    assert all(any(is_no_stronger(it, other) for other in told) for it in reason), ("told and earlier", *what)
    assert len(set(reason)) == len(reason), what


def draw_filters(rng):
    share = rng.random()
    if share < 0.6:
        return lambda: Filter.ALL
    return (lambda: Filter.ALL | Filter.DIAGRAM) if share < 0.8 else (lambda: Filter(rng.randrange(64)))


@pytest.mark.parametrize("kind", KINDS)
def test_each_is_valid_told_and_earlier(kind):
    asked = 0
    for rng in seeds(70):
        case, truths = case_with_truths(rng, kind)
        problem = case.build()
        if rng.random() < 0.5:
            problem.propagate()
        if rng.random() < 0.5:
            problem.watch(relations_of(problem))
        search, silent = Search(rng, problem, draw_filters(rng)), rng.choice([0, 0, 6])
        for number in range(25):
            failed = search.step()
            if number < silent:
                continue
            if rng.random() < 0.1:
                search.problem = rng.choice([copy.copy, lambda it: pickle.loads(pickle.dumps(it))])(search.problem)
                search.note(None)
            for fact in questions(rng, search, failed):
                assert_is_reason(search.problem.reason(fact), fact, search, truths, case)
                asked += 1
    assert asked > 12_000 * EFFORT


@pytest.mark.parametrize("kind", KINDS)
def test_a_minimal_one_has_nothing_to_spare_and_the_quick_one_little(kind):
    quick = least = 0
    for rng in seeds(25):
        case, truths = case_with_truths(rng, kind)
        search = Search(rng, case.build(), lambda: Filter.ALL)
        for _ in range(15):
            failed = search.step()
            for fact in questions(rng, search, failed)[:: rng.randint(1, 4)]:
                reason = search.problem.reason(fact, minimal=True)
                assert_is_reason(reason, fact, search, truths, case)
                for spared in reason:
                    assert not search.gives([it for it in reason if it != spared], fact), (fact, reason, case)
                quick, least = quick + len(search.problem.reason(fact)), least + len(reason)
    assert 500 < least <= quick <= 1.5 * least


@pytest.mark.parametrize("kind", KINDS)
def test_what_holds_is_true_and_what_is_derived_is_new(kind):
    found = 0
    for rng in seeds(40):
        case, truths = case_with_truths(rng, kind)
        problem, told = case.build(), []
        problem.watch(relations := relations_of(problem))
        known = relations_given_by(case)
        for _ in range(rng.randint(0, 1)):
            problem.push()
        while True:
            told.append(draw_fact(rng, problem))
            problem.tell(told[-1])
            assert problem.holds(told[-1])
            before = copy.copy(problem)
            if not problem.propagate() or len(told) > 8:
                break
            running = [it for it in bounds_of(problem) if not problem.is_absent(it.activity)]
            choices = [it for it in choices_of(problem) if it.kind != "off" or not problem.is_absent(it.activity)]
            true = [it for it in [*running, *choices, *relations] if problem.holds(it)]
            assert all(truths.follows(it, told) for it in true), (case, told)
            new = [it for it in true if (it not in {*known, *told} if it in relations else not before.holds(it))]
            problem.push()
            problem.tell(draw_fact(rng, problem))
            assert sorted(problem.derived()) == sorted(new), (case, told)
            problem.pop()
            known, found = set(true), found + len(new)
    assert found > 150


def test_on_larger_problems_the_base_bears_each_out_and_replay_is_rare():
    """Beyond the oracle, and within the reach of every fast path. The search is the judge."""
    asked = replayed = 0
    for rng in seeds(24):
        case = draw(rng, rng.choice([12, 40, 70]), plain=rng.random() < 0.5, slack=25, jitter=False)
        search = Search(rng, case.build(), lambda: Filter.ALL)
        for _ in range(25):
            found = [None] if search.step() else search.problem.derived()
            for fact in rng.sample(found, min(len(found), 3)):
                before, reason = native.replays(search.problem), search.problem.reason(fact)
                asked, replayed = asked + 1, replayed + (native.replays(search.problem) > before)
                told = search.told_until_it_held(fact)
                assert all(any(is_no_stronger(it, other) for other in told) for it in reason), (case, fact)
                if not search.gives(reason, fact):
                    twin = copy.copy(search.base)
                    for it in [*reason, *(() if fact is None else [opposite_of(fact)])]:
                        twin.tell(it)
                    assert solve(twin).status is SolveStatus.INFEASIBLE, (case, fact, reason)
    assert replayed < asked / 50 and asked > 400


def opposite_of(bound):
    side = BOUNDS.index(bound.kind)
    return Fact(BOUNDS[side ^ 1], bound.activity, bound.value + (1 if side & 1 else -1))
