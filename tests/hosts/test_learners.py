"""The models of clingo and python-sat, against the oracle."""

import numpy as np
import pytest

from batchprop import NEVER, Fact, Filter
from tests.hosts.learners import LEARNERS, Clingo
from tests.support.instances import seeds
from tests.support.searches import KINDS, case_with_truths, draw_fact
from tests.support.truths import BATCH, END, MACHINE, NOWHERE, START, choices_of, relations_of


def draw_literals(rng, problem, share):
    """All pairs, or a few facts of any kind."""
    facts = relations_of(problem) if share == "all pairs" else []
    facts += [draw_fact(rng, problem) for _ in range(rng.randint(0, 2 if facts else 6))]
    if share != "all pairs":
        i = rng.randrange(len(problem))
        facts += rng.sample([*choices_of(problem), Fact.precedence(i, i), Fact.same_batch(i, i)], rng.randint(0, 2))
        facts += [Fact.same_batch(it.value, it.activity) for it in facts if it.kind == "same_batch"][:1]
    return {fact: variable for variable, fact in enumerate(dict.fromkeys(facts), 1)}


def closed_case(rng, kind):
    """One whose schedules the table has in full."""
    while True:
        case, truths = case_with_truths(rng, kind)
        if kind == "shop" or max(case.deadline) < 60:
            return case, truths


def assert_agrees(solution, truths, facts, model):
    runs = solution.starts != NEVER
    machines = (
        [0] * len(runs) if solution.machines is None else [it and truths.machines.index(it) for it in solution.machines]
    )
    rows = np.ones(len(truths.rows), bool)
    for column, values in (START, solution.starts), (END, solution.ends), (MACHINE, machines):
        rows &= (
            truths.rows[:, column] == [value if on else NOWHERE for value, on in zip(values, runs, strict=True)]
        ).all(axis=1)
    for first, *others in solution.batches:
        rows &= (truths.rows[:, BATCH, others] == truths.rows[:, BATCH, [first]]).all(axis=1)
    for fact, value in zip(facts, model, strict=True):
        rows &= truths.column(fact) == value
    assert rows.any(), (solution, facts, model)


@pytest.mark.parametrize("share", ["all pairs", "a few"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("learner", LEARNERS)
def test_the_models_are_exactly_the_oracles(learner, kind, share):
    total = 0
    for rng in seeds(25):
        case, truths = closed_case(rng, kind)
        literals = draw_literals(rng, problem := case.build(), share)
        host = learner(len(literals))
        posted = host.post(problem, literals, filters=rng.choice([Filter.ALL, Filter.DIAGRAM]))
        found = set()
        for model in host.models(literals.values()):
            found.add(model)
            if rng.random() < 5 / len(found):
                assert_agrees(posted.solution(), truths, literals, model)
        assert found == truths.projected(list(literals)), (case, literals)
        total += len(found)
    assert total > 50


@pytest.mark.parametrize("learner", [*LEARNERS, lambda count: Clingo(count, "--parallel-mode=3,split")])
def test_two_problems_with_assumptions_and_solving_again(learner):
    for rng in seeds(30):
        (first, first_truths), (second, second_truths) = (closed_case(rng, rng.choice(KINDS)) for _ in range(2))
        problems = first.build(), second.build()
        own = [draw_literals(rng, it, "a few") for it in problems]
        own[1] = {fact: variable + max(len(own[0]) - 1, 0) for fact, variable in own[1].items()}  # they share one
        variables = sorted({*own[0].values(), *own[1].values()})
        host = learner(len(variables))
        posted = [host.post(problems[0], own[0])]
        if rng.random() < 0.5:
            assert set(host.models(own[0].values())) == first_truths.projected(list(own[0]))
        posted.append(host.post(problems[1], own[1]))
        both = {
            tuple(dict(zip([*own[0].values(), *own[1].values()], a + b, strict=True)).values())
            for a in first_truths.projected(list(own[0]))
            for b in second_truths.projected(list(own[1]))
            if not (a and b) or a[-1] == b[0]
        }
        for _ in range(3):
            assumed = [rng.choice([it, -it]) for it in rng.sample(variables, min(rng.randint(0, 2), len(variables)))]
            found = list(host.models(variables, assumed))
            assert set(found) == {it for it in both if all(it[abs(k) - 1] == (k > 0) for k in assumed)}, (first, second)
            for place, truths in enumerate((first_truths, second_truths) if found else ()):
                model = [found[-1][variable - 1] for variable in own[place].values()]
                assert_agrees(posted[place].solution(), truths, own[place], model)
