import itertools
import random
import threading
from dataclasses import replace

import pytest

from batchprop import NEVER, Filter, Resource, SolveStatus, solve
from batchprop._model.objective import TERMS
from batchprop._search import parameters, run, worker
from batchprop._search.shop import annealing, proving
from batchprop._search.shop.native import Annealer, Tree
from tests.support import shop_oracle
from tests.support.clock import a_second_for_each_look
from tests.support.instances import seeds
from tests.support.shops import FEATURES, draw_decision, draw_objective, draw_shop, state_of
from tests.support.tree_alone import leave_the_tree_alone


def assert_valid(case, solution, weights):
    starts, ends = ([None if t == NEVER else t for t in times.tolist()] for times in (solution.starts, solution.ends))
    assert case.build().check(solution.starts, solution.machines) == [], case
    assert [solution.starts[batch[0]] for batch in solution.batches] == sorted(starts[b[0]] for b in solution.batches)
    sequences = {machine.name: [] for machine in case.machines}
    for batch in solution.batches:
        machine = solution.machines[batch[0]]
        length = max(case.activities[i].duration[machine] for i in batch)
        sequences[machine].append(shop_oracle.Batch(batch, length, None))
    costs = shop_oracle.costs(case, shop_oracle.Schedule(solution.machines, starts, ends, sequences))
    assert solution.costs == {term: costs[term] for term in weights}, case
    assert solution.bound <= solution.objective == sum(weight * costs[term] for term, weight in weights.items()), case


def assert_optimal(case, objective, **options):
    weights, shop, seen = {objective: 1} if isinstance(objective, str) else objective, case.build(), []
    before, solution = state_of(shop), solve(shop, objective=objective, on_solution=seen.append, **options)
    assert state_of(shop) == before
    assert solution.objective == solution.bound == shop_oracle.optimum(case, weights), (objective, case)
    assert solution.status is (SolveStatus.INFEASIBLE if solution.objective is None else SolveStatus.OPTIMAL)
    for found in [*seen, solution] if seen else ():
        assert_valid(case, found, weights)
        assert found.bound <= solution.objective
    return solution.objective is not None


@pytest.fixture(params=["default", "tree alone", "starved"])
def strategy(request, monkeypatch):
    if request.param != "default":
        leave_the_tree_alone(monkeypatch)
    if request.param == "starved":
        monkeypatch.setattr(parameters, "FIRST_TREE_BUDGET", 3)


@pytest.mark.usefixtures("strategy")
def test_the_makespan_agrees_with_exhaustive_search():
    solved = []
    for rng in seeds(250):
        case = draw_shop(rng, rng.randint(1, 5))
        case.decisions = [draw_decision(rng, case) for _ in range(rng.randint(0, 2))]
        solved.append(assert_optimal(case, "makespan", filters=rng.choice([Filter.ALL, Filter(0)])))
    assert 0.5 < sum(solved) / len(solved) < 0.95


@pytest.mark.usefixtures("strategy")
def test_every_term_and_sums_agree_with_exhaustive_search():
    for number, rng in enumerate(seeds(400)):
        case = draw_shop(rng, rng.randint(1, 4))
        case.decisions = [draw_decision(rng, case) for _ in range(rng.randint(0, 2))]
        objective = TERMS[number % 18] if number % 18 < 9 else draw_objective(rng)
        assert_optimal(case, objective, filters=rng.choice([Filter.ALL, Filter(0)]))


@pytest.mark.parametrize("objective", ["makespan", "lateness"])
def test_tabu_search_gives_schedules(objective, monkeypatch):
    monkeypatch.setattr(worker.Prover, "turns", lambda self: iter(()))
    for rng in seeds(60):
        case = draw_shop(rng, 14, [name for name in ("setups", "choices", "zeros") if rng.random() < 0.6], machines=3)
        case.links = [link for link in case.links if int(link.before[1:]) < int(link.after[1:])]
        for solution in solutions_within(case, objective, 60):
            assert_valid(case, solution, {objective: 1})


def test_annealing_gives_schedules(monkeypatch):
    monkeypatch.setattr(worker.Prover, "turns", lambda self: iter(()))
    improved = 0
    for rng in seeds(100):
        case, objective = draw_shop(rng, 12, machines=rng.randint(2, 3)), draw_objective(rng)
        found = solutions_within(case, objective, 25)
        improved += len(found) > 1
        for solution in found:
            assert_valid(case, solution, {objective: 1} if isinstance(objective, str) else objective)
    assert improved > 20


def solutions_within(case, objective, looks):
    """The time limit runs out at this look at the clock."""
    found = []
    with a_second_for_each_look():
        solve(case.build(), objective=objective, time_limit=looks, on_solution=found.append)
    return found


def test_a_seed_gives_the_same_result():
    for rng in seeds(10):
        shop = draw_shop(rng, 12, ["batches", "setups", "choices"], machines=3).build()
        first, second = solve(shop, seed=7), solve(shop, seed=7)
        assert (first.nodes, first.batches, first.machines) == (second.nodes, second.batches, second.machines)
        assert solve(shop, seed=8).objective == first.objective


def test_workers_agree_and_report_on_the_callers_thread(monkeypatch):
    monkeypatch.setattr(parameters, "HELPERS_AFTER", 0)
    for rng in seeds(40):
        case, seen = draw_shop(rng, 11, set(rng.sample(FEATURES, 4)) - {"deadlines"}), []
        together = solve(
            case.build(), workers=3, on_solution=lambda s, seen=seen: seen.append((s, threading.get_ident()))
        )
        assert together.objective == together.bound == solve(case.build()).objective
        values = [solution.objective for solution, _ in seen]
        assert values == sorted(set(values), reverse=True)
        assert values[-1:] == [together.objective] * bool(values)
        assert {thread for _, thread in seen} <= {threading.get_ident()}


def test_what_on_solution_raises_ends_every_worker(monkeypatch):
    def refuse(solution):
        if threading.active_count() > before:
            refused.set()
            raise KeyError(solution.objective)

    def help_late(self, worker):  # or the helper might finish the search before anyone looks
        refused.wait(60)
        help_at_once(self, worker)

    refused, help_at_once = threading.Event(), run.Run.help
    monkeypatch.setattr(run.Run, "help", help_late)
    monkeypatch.setattr(parameters, "HELPERS_AFTER", 0)
    case, before = (
        draw_shop(next(seeds(1)), 150, ["batches", "setups", "choices"], machines=3),
        threading.active_count(),
    )
    with pytest.raises(KeyError):
        solve(replace(case, links=[]).build(), objective="tardiness", workers=2, on_solution=refuse)
    assert threading.active_count() == before


def test_neighbourhoods_give_better_schedules(monkeypatch):
    def first_plan_only(layout, goal, standings, time_left):
        annealing.begin(Annealer(layout), goal, standings)
        yield

    def search(self, limit, steps, branches, guide, kept=None):
        answer, branch = (None, branches[:0]) if kept is None else self.tree.search(limit, steps, branches, guide, kept)
        repairs.append(answer)
        return answer, branch

    repairs = []
    methods = {"__init__": lambda self, *given: setattr(self, "tree", Tree(*given)), "search": search, "nodes": 0}
    monkeypatch.setattr(proving, "Tree", type("Repairs", (), methods | {"best": lambda self: self.tree.best()}))
    monkeypatch.setattr(annealing, "anneal", first_plan_only)
    for rng in seeds(40):
        case, objective = draw_shop(rng, 10, machines=2), draw_objective(rng)
        for solution in solutions_within(case, objective, 150):
            assert_valid(case, solution, {objective: 1} if isinstance(objective, str) else objective)
    assert repairs.count(True) > 20


@pytest.mark.parametrize("objective", ["makespan", "lateness"])
def test_annealing_serves_one_machine(objective, monkeypatch):
    monkeypatch.setattr(worker.Optimiser, "rounds", lambda self: iter(()))
    improved = 0
    for rng in seeds(60):
        case = draw_shop(rng, 14, rng.choice([None, ["batches"], ["batches", "zeros", "max_duration"]]), machines=1)
        if rng.random() < 0.6:
            case.links, case.activities = [], [replace(it, release=0, optional=False) for it in case.activities]
        found = solutions_within(case, objective, 30)
        improved += len(found) > 1
        for solution in found:
            assert_valid(case, solution, {objective: 1})
    assert improved > 10


def test_a_tree_with_many_pairs_starts_late(monkeypatch):
    monkeypatch.setattr(parameters, "PAIRS", (0, 3, 100))
    for rng in seeds(40):
        assert_optimal(draw_shop(rng, 4), draw_objective(rng))


@pytest.mark.parametrize("seed", [0, 17, 26])
def test_an_oven_does_as_well_as_first_fit_decreasing_in_the_best_order_of_families(seed):
    rng = random.Random(seed)
    families, capacity = range(rng.choice([1, 3, 5])), rng.choice([10, 100])
    processing = [rng.randint(10, 60) for _ in families]
    setup = [[0 if f == g else rng.randint(1, 20) for g in families] for f in families]
    family = [rng.randrange(len(families)) for _ in range(100)]
    size = [rng.randint(1, capacity * 7 // 10) for _ in family]
    loads = [[] for _ in families]
    for amount, f in sorted(zip(size, family, strict=True), reverse=True):
        loads[f].append(0)
        loads[f][next(i for i, load in enumerate(loads[f]) if load + amount <= capacity)] += amount
    simple = sum(time * sum(map(bool, own)) for time, own in zip(processing, loads, strict=True))
    simple += min(sum(setup[f][g] for f, g in itertools.pairwise(order)) for order in itertools.permutations(families))

    def stop_there(solution):
        if solution.objective <= simple:
            raise KeyError

    given = {"capacity": capacity, "processing": processing, "setup": setup, "family": family, "size": size}
    ticks = itertools.count()
    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyError):
        patch.setattr("batchprop._search.time_limit.time", type("Clock", (), {"monotonic": lambda: next(ticks)}))
        solve(Resource(**given, release=[0] * 100, deadline=None), time_limit=1000, on_solution=stop_there)
