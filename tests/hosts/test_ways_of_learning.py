"""The ways in which people run clingo and python-sat. Each works, or is refused."""

import subprocess
import sys
from itertools import combinations

import pytest

from batchprop import Activity, Fact, InputError, Machine, Resource, Shop, SolveStatus, solve
from benchmarks.suite.shops import job_shop
from tests.hosts.learners import LEARNERS, Clingo, Pysat
from tests.support.instances import ROOT, draw, seeds
from tests.support.truths import relations_of


def lathe():
    return Resource.unary(duration=[4, 3, 2], release=[0, 0, 0], deadline=[12, 12, 12])


def numbered(facts):
    return {fact: variable for variable, fact in enumerate(facts, 1)}


def orders(count):
    return numbered(Fact.precedence(*pair) for pair in combinations(range(count), 2))


def hard_oven():
    """The sizes add up to twelve batches less two units. They are even and the capacity odd, which no search sees."""
    size = [1100 + 2 * (37 * i % 150) for i in range(95)]
    given = {"duration": [1] * 96, "release": [0] * 96, "deadline": [12] * 96}
    return Resource(capacity=10_001, size=[*size, 120_010 - sum(size)], **given)


@pytest.mark.parametrize("learner", LEARNERS)
@pytest.mark.parametrize(
    ("problem", "literals", "message"),
    [
        ("lathe", {}, "not a Resource or a Shop"),
        (lathe(), {Fact.precedence(0, 1): 1, "deadline(0,5)": 2}, "is not a Fact"),
        (lathe(), {Fact.precedence(0, 1): 1, Fact.release(3, 0): 2}, "there is no activity 3"),
        (lathe(), {Fact.precedence(0, 1): 1, Fact.on(0, "saw"): 2}, "only a Shop"),
        (lathe(), {Fact.precedence(0, 1): 1, Fact.deadline(0, 2**61): 2}, "must lie between"),
        (lathe(), {Fact.precedence(0, 1): 1, Fact.deadline(0, 5): 0}, "the literal of Fact.deadline"),
    ],
)
def test_a_refused_post_changes_nothing(learner, problem, literals, message):
    host = learner(2)
    with pytest.raises(InputError, match=message):
        host.post(problem, literals)
    assert len(set(host.models([1, 2], [1]))) == 2


@pytest.mark.parametrize("learner", LEARNERS)
def test_the_problem_is_copied_and_the_solution_waits_for_a_model(learner):
    host, problem = learner(3), lathe()
    problem.push()
    problem.add_precedence(2, 0)
    posted = host.post(problem, orders(3))
    problem.pop()
    with pytest.raises(InputError, match="no model"):
        posted.solution()
    assert len(set(host.models([1, 2, 3]))) == 3
    solution = posted.solution()
    assert problem.check(solution.starts) == [] and solution.status is SolveStatus.FEASIBLE
    assert solution.bound <= 9 <= solution.objective == max(solution.ends) and solution.table()["name"][0] in "12"


@pytest.mark.parametrize("learner", LEARNERS)
def test_a_problem_without_a_schedule_or_without_activities(learner):
    for problem, count in (
        (Resource.unary(duration=[5, 5], release=[0, 0], deadline=[9, 9]), 0),
        (Resource(capacity=10, size=[6, 6, 6, 5, 5], duration=[1] * 5, release=[0] * 5, deadline=[3] * 5), 0),
        (Resource.unary(duration=[], release=[], deadline=[]), 2),
    ):
        host = learner(1)
        host.post(problem, {})
        assert len(set(host.models([1], [1])) | set(host.models([1], [-1]))) == count


@pytest.mark.parametrize("learner", [*LEARNERS, lambda count: Clingo(count, "--parallel-mode=2")])
def test_searches_with_many_conflicts_agree_with_solve(learner):
    for rng in seeds(6):
        problem = (
            job_shop(6, 5, rng.randrange(1000)) if rng.random() < 0.5 else draw(rng, 14, slack=40, jitter=False).build()
        )
        best, facts = solve(problem).objective, relations_of(problem)
        limits = [Fact.deadline(i, best - below) for below in (0, 1) for i in range(len(problem))]
        host = learner(len(facts) + 2 * len(problem))
        literals = numbered([*facts, *limits])
        posted = host.post(problem, literals)
        at_best, below = ([literals[it] for it in part] for part in (limits[: len(problem)], limits[len(problem) :]))
        assert next(host.models([], below), None) is None
        assert next(host.models([], at_best), None) == () and posted.solution().objective == best


@pytest.mark.parametrize("learner", ["Clingo", "Pysat"])
@pytest.mark.parametrize("facts", ["relations_of(oven)", "[]"])
def test_ctrl_c_ends_the_search_and_the_host_goes_on(learner, facts):
    {"Clingo": Clingo, "Pysat": Pysat}[learner](0)
    code = f"""
import os, signal, threading
from tests.hosts.test_ways_of_learning import *
oven = hard_oven()
literals = numbered([Fact.release(0, 5), Fact.deadline(0, 5), *{facts}])
host = {learner}(len(literals))
host.post(oven, literals)
list(host.models([], [1, 2]))  # or a Ctrl-C may come while clingo prepares, and leave its handle open
signal.signal(signal.SIGVTALRM, lambda *_: os.kill(os.getpid(), signal.SIGINT))
for _ in range(3):
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
        print(next(host.models([]), None))
    except KeyboardInterrupt:
        print("stopped")
print(list(host.models([], [1, 2])))
"""
    output = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT, timeout=120)
    assert output.split() == ["stopped"] * 3 + ["[]"]


def program(text, *options):
    host = Clingo(0, *options)
    host.host.add(text)
    host.host.ground()
    return host.host, host._post


def test_clingo_takes_atoms_that_are_spelled_like_facts_and_optimises():
    machines = [Machine("saw"), Machine("Laser 1")]
    shop = Shop(machines, [Activity(name, {"saw": 5, "Laser 1": 3}, optional=name == "c") for name in "abc"])
    control, post = program("""
        { on(a,saw); on("b","Laser 1"); present(2); deadline((a;b;c),1..15) }.  :- not present(2).
        late(T) :- T = 1..15, not deadline(I,T), I = (a;b;c).  #minimize { 1,T : late(T) }.
    """)
    posted, costs = post(control, shop), []
    assert control.solve(on_model=lambda model: costs.append(model.cost[0])).exhausted
    assert costs[-1] + 1 == posted.solution().objective == 6 and posted.solution().machines.count("saw") == 1


def test_clingo_takes_atoms_that_are_grounded_later():
    control, post = program("{ precedence(0,1) }.  #program more.  deadline(1,3).")
    post(control, lathe())

    def count():
        with control.solve(yield_=True) as models:
            return sum(1 for _ in models)

    assert count() == 2
    control.ground([("more", [])])
    assert count() == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the program has no atoms"),
        ("{ deadline(0,soon) }.", r"the atom deadline\(0,soon\): the time soon is not a number"),
        ("{ precedence(0,cut) }.", "there is no activity 'cut'"),
        ("{ release(-1,4) }.", "must be at least 0"),
        ("{ same_batch(0,9) }.", "there is no activity 9"),
    ],
)
def test_clingo_refuses_a_bad_atom(text, message):
    control, post = program(text)
    with pytest.raises(InputError, match=message):
        post(control, lathe())


def test_clingo_refuses_long_times_other_hosts_and_a_post_during_the_search():
    host = Clingo(1)
    with pytest.raises(InputError, match="past clingo's 32 bits"):
        host.post(lathe(), {Fact.deadline(0, 2**31): 1})
    with pytest.raises(InputError, match=r"deadline\[0\] is 4294967296, past clingo's 32 bits"):
        host._post(host.host, Resource.unary(duration=[1], release=[0], deadline=[2**32]))
    with pytest.raises(InputError, match=r"not a clingo\.Symbol"):
        host._post(host.host, lathe(), {Fact.deadline(0, 5): 1})
    with pytest.raises(InputError, match=r"not a clingo\.Control"):
        host._post(None, lathe())
    with host.host.solve(yield_=True) as models, pytest.raises(InputError, match="clingo is solving"):
        next(iter(models))
        host.post(lathe(), {Fact.deadline(0, 5): 1})
    assert len(list(host.models([1]))) == 2


def test_clingo_passes_on_an_exception_and_solves_in_the_background():
    host = Clingo(3)
    posted, seen = host.post(lathe(), orders(3)), []
    with pytest.raises(ZeroDivisionError):
        host.host.solve(on_model=lambda model: 1 / 0)
    with host.host.solve(on_model=lambda model: seen.append(posted.solution().starts.tolist()), async_=True) as search:
        assert search.get().exhausted
    assert len(seen) == len(set(map(tuple, seen))) == 6


def test_clingo_lists_each_model_once_if_it_projects():
    control, post = program("{ precedence(0,1) }.", "--project")
    post(control, Resource(capacity=2, duration=[1, 1], release=[0, 0], deadline=[5, 5]))
    with control.solve(yield_=True) as models:
        assert sum(1 for _ in models) == 2


def test_pysat_through_its_wrapper_without_a_pool_with_cores_and_budgets():
    host = Pysat(0)
    with host.library.Solver(name="cadical195", bootstrap_with=[[9, 10]]) as solver:
        oven = Resource(capacity=2, duration=[3, 3], release=[0, 0], deadline=[9, 9])
        host._post(solver, oven, {Fact.precedence(0, 1): -1, Fact.deadline(1, 5): 2, Fact.release(0, 1): 3})
        assert not solver.solve([3, -1, 2]) and sorted(solver.get_core()) == [-1, 2]
        solver.conf_budget(1000)
        assert solver.solve_limited([-1]) and {tuple(model[:2]) for model in solver.enum_models()} == {
            (1, 2), (1, -2), (-1, -2)
        }  # fmt: skip
        with pytest.raises(InputError, match="literal 11, which an earlier post took"):
            host._post(solver, lathe(), {Fact.precedence(0, 1): 11})


def test_pysat_refuses_a_solver_in_the_wrong_state():
    host = Pysat(3)
    library, literals = host.library, orders(3)
    (deleted := library.Cadical195()).delete()
    for solver, message in (
        (library.Glucose3(), "host is Glucose3, not a Cadical195"),
        (deleted, "has been deleted"),
        (library.Cadical195(), None),
    ):
        if message is None:
            solver.activate_atmost()
        with pytest.raises(InputError, match=message or "has a propagator already"):
            host._post(solver, lathe(), literals)
    with pytest.raises(InputError, match="not an IDPool"):
        host.post(lathe(), literals, pool=7)
    host.post(lathe(), literals)
    for call in (lambda: host.host.connect_propagator(None), lambda: host.host.ignore(1), host.host.reset_observed):
        with pytest.raises(InputError, match="would drop them in silence"):
            call()
    assert len(list(host.models([1, 2, 3]))) == 6
    host.host.disconnect_propagator()
    with pytest.raises(InputError, match="has been disconnected"):
        host.host.solve()


def test_pysat_is_stopped_for_good_if_its_own_clauses_are_hard(ctrl_c):
    host = Pysat(200)
    from pysat.examples.genhard import PHP

    host.host.append_formula(PHP(13).clauses)
    host.post(lathe(), {Fact.precedence(0, 1): 1})
    with pytest.raises(KeyboardInterrupt):
        ctrl_c()
        host.host.solve()
    with pytest.raises(InputError, match="of no more use"):
        host.host.solve()
