"""Is there a schedule within a limit? In clingo with batchprop, beside clingo-dl on the same choices."""

import copy
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations

import clingo
from clingo import ast
from clingodl import ClingoDLTheory

from batchprop import Resource, Shop, SolveStatus, solve
from batchprop.hosts.clingo import post
from benchmarks.compare import public_data
from benchmarks.compare.report import duration, geometric_mean, table
from benchmarks.suite.instances import machine

LIMIT = 10

ORDERS = "{ precedence(I,J) } :- apart(I,J)."
BATCHES = """
1 { precedence(I,J); precedence(J,I); same_batch(I,J) } 1 :- kin(I,J).
:- size(I,S), capacity(C), #sum { T,J : same_batch(I,J), size(J,T); T,J : same_batch(J,I), size(J,T) } > C - S.
"""
# Where a batch is as long as each member, an end is no variable of its own.
RIGID = """
&diff { s(I) - s(J) } <= -D - G :- before(I,J), duration(I,D), gap(I,J,G).
&diff { s(I) - 0 } <= T - D :- due(I,T), duration(I,D).
"""
ELASTIC = """
&diff { s(I) - e(I) } <= -D :- duration(I,D).
&diff { e(I) - s(J) } <= -G :- before(I,J), gap(I,J,G).
&diff { e(I) - e(J) } <= 0 :- together(I,J).
&diff { e(I) - 0 } <= T :- due(I,T).
"""
TIMES = """
before(I,J) :- precedence(I,J).
before(J,I) :- apart(I,J), not precedence(I,J).
together(I,J; J,I) :- same_batch(I,J).
&diff { s(I) - s(J) } <= 0 :- together(I,J).
&diff { 0 - s(I) } <= -T :- ready(I,T).
"""


def facts_of(problem):
    """A pair that the windows order is no choice."""
    given, facts = problem._problem.activities, []
    release, deadline, length = problem.release.tolist(), problem.deadline.tolist(), given.duration.tolist()
    if isinstance(problem, Shop):
        on, gaps = problem._problem.modes.machine.tolist(), None
        facts += [f"before({i},{j}). gap({i},{j},0)." for i, j in problem._problem.links[:, :2].tolist()]
    else:
        on, gaps = [0] * len(problem), problem._problem.machine.setups_among(given.family).tolist()
        facts += [f"capacity({problem.capacity}).", *(f"size({i},{size})." for i, size in enumerate(given.size))]
    facts += [f"ready({i},{release[i]}). due({i},{deadline[i]}). duration({i},{length[i]})." for i in range(len(on))]
    for i, j in combinations(range(len(on)), 2):
        ahead, behind = (gaps[i][j], gaps[j][i]) if gaps else (0, 0)
        if on[i] == on[j] and deadline[i] + ahead > release[j] and deadline[j] + behind > release[i]:
            kind = "kin" if gaps and problem._problem.can_share(i, j) else "apart"
            facts.append(f"{kind}({i},{j}). gap({i},{j},{ahead}). gap({j},{i},{behind}).")
    return "\n".join(facts)


def decided(problem, side, limit=LIMIT):
    """The answer or None, the conflicts, and the seconds from the text of the program on."""
    program, control = facts_of(problem) + ORDERS + BATCHES, clingo.Control(["--warn=none"])
    began = time.perf_counter()
    if side == "batchprop":
        control.add(program)
        control.ground()
        post(control, problem)
    else:
        theory = ClingoDLTheory()
        theory.configure("propagate", side)
        theory.register(control)
        program += TIMES + (ELASTIC if isinstance(problem, Resource) and problem._problem.lengths_vary() else RIGID)
        with ast.ProgramBuilder(control) as builder:
            ast.parse_string(program, lambda statement: theory.rewrite_ast(statement, builder.add))
        control.ground()
        theory.prepare(control)
    with control.solve(async_=True) as search:
        if not search.wait(limit):
            search.cancel()
        answer = search.get().satisfiable
    return answer, control.statistics["solving"]["solvers"]["conflicts"], time.perf_counter() - began


def limited(problem, deadlines):
    problem = copy.copy(problem)
    for i, deadline in enumerate(deadlines):
        problem.tighten(i, deadline=deadline)
    return problem


def open_questions(problems):
    """Each comes with whether it has a schedule."""
    return [(problem, answer) for problem, answer in problems if copy.copy(problem).propagate()]


def job_shops():
    for shop, optimum in public_data.ten_by_ten():
        yield from ((limited(shop, [optimum - below] * len(shop)), not below) for below in (0, 1))


def batch_machines(jobs, step):
    for row in [it for it in public_data.published("batch-lateness") if int(it["jobs"]) == jobs][::step]:
        oven = public_data.batch_lateness(row["instance"])
        due = oven.deadline
        for below in (0, 1):
            deadline = due + int(row["best_known"]) - below
            given = {"capacity": oven.capacity, "duration": oven.duration, "size": oven.size, "release": oven.release}
            yield Resource(**given, deadline=deadline), not below


def drawn_ovens(count, slack):
    for seed in range(18):
        source = machine("batch", count, seed)
        oven = source.resource(source.windows_from_zero(slack))
        if (best := solve(oven, time_limit=3)).status is SolveStatus.OPTIMAL:
            yield from ((limited(oven, [best.objective - below] * count), not below) for below in (0, 1))


SIDES = ("no", "full", "batchprop")


def on_all_sides(question):
    results = [decided(question[0], side) for side in SIDES]
    assert all(answer in (None, question[1]) for answer, _, _ in results)
    return results


def row_of(label, problems):
    with ProcessPoolExecutor(2) as pool:
        *peers, ours = zip(*pool.map(on_all_sides, open_questions(problems)), strict=True)
    best = min(range(2), key=lambda side: geometric_mean(it[2] for it in peers[side]))
    sides = peers[best], ours
    answered = (sum(it[0] is not None for it in side) for side in sides)
    conflicts = [geometric_mean(it[1] + 1 for it in side) for side in sides]
    times = [geometric_mean(it[2] for it in side) for side in sides]
    gains = [theirs[2] / own[2] for theirs, own in zip(*sides, strict=True)]
    return [
        label,
        len(ours),
        f"`{SIDES[best]}`",
        " : ".join(map(str, answered)),
        " : ".join(f"{it:,.0f}" for it in conflicts),
        " : ".join(map(duration, times)),
        *(f"{it:.2f}x" for it in (conflicts[0] / conflicts[1], times[0] / times[1], min(gains))),
    ]


def beside_clingo_dl():
    rows = [row_of(f"`batch-lateness`, {jobs} jobs", batch_machines(jobs, step)) for jobs, step in ((10, 1), (20, 4))]
    rows += [row_of("ovens of {}, slack {}".format(*it), drawn_ovens(*it)) for it in ((30, 30), (60, 45), (20, 80))]
    rows.append(row_of("job shops, 10 x 10", job_shops()))
    header = ["set", "questions", "`--propagate`", "answered", "conflicts", "time"]
    return table([*header, "fewer conflicts by", "sooner by", "at least"], rows)
