"""The least makespan of a job shop in CaDiCaL, through python-sat. Needs the extra `pysat`.

python examples/learning_in_pysat.py [FILE]
"""

import sys
from itertools import combinations
from pathlib import Path

from pysat.formula import IDPool
from pysat.solvers import Cadical195

from batchprop import Fact, read_shop
from batchprop.hosts.pysat import post

shop = read_shop(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("small_shop.txt"))
steps, pool, solver = range(len(shop)), IDPool(), Cadical195()
horizon = sum(max(step.duration.values()) for step in shop.activities)
last_steps = [i for i in steps if all(link.before != shop.names[i] for link in shop.links)]

facts = [Fact.precedence(i, j) for i, j in combinations(steps, 2) if shop.machines_of(i) == shop.machines_of(j)]
facts += [Fact.deadline(i, time) for i in last_steps for time in range(horizon)]
posted = post(solver, shop, {fact: pool.id(fact) for fact in facts}, pool=pool)

while solver.solve():  # what it has learned stays
    makespan = posted.solution().objective
    for i in last_steps:
        solver.add_clause([pool.id(Fact.deadline(i, makespan - 1))])
print(f"The least makespan is {makespan}")
