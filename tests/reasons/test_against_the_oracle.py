"""Reasons in the middle of random searches. At an effort of 20 that is over a million."""

import copy
import pickle

import pytest

from batchprop import NEVER, Fact, Filter
from tests.support.instances import seeds
from tests.support.searches import KINDS, Search, case_with_truths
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
    print(asked)
    assert asked > 10_000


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
