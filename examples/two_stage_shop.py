"""Parts are cured in one of two ovens and then pass a paint booth, which needs cleaning between colours.

python examples/two_stage_shop.py [choco | cpsat]

The host chooses the ovens. Each part is an optional activity on both, and the two share its start variable.
"""

import sys

from batchprop import Resource

HORIZON = 120
RESIN = ["epoxy", "phenolic"]
COLOUR = ["white", "red", "black"]
# name, resin, size, release, colour, minutes of painting
PARTS = [
    ("hood", 0, 5, 0, 0, 6),
    ("door", 0, 3, 0, 1, 5),
    ("fender", 0, 3, 4, 0, 4),
    ("duct", 1, 2, 0, 2, 3),
    ("shield", 1, 4, 6, 2, 7),
    ("cowl", 1, 4, 10, 1, 5),
    ("spoiler", 0, 2, 15, 2, 4),
]
names, resin, size, release, colour, painting = zip(*PARTS, strict=True)
common = {"release": release, "deadline": [HORIZON] * len(PARTS)}
parts = {"family": resin, "size": size, "optional": [True] * len(PARTS), **common}
ovens = [
    Resource(capacity=8, processing=[20, 26], setup=[[0, 8], [5, 0]], **parts),
    Resource(capacity=5, processing=[14, 18], setup=[[0, 4], [4, 0]], **parts),
]
booth = Resource.unary(duration=painting, family=colour, setup=[[0, 2, 2], [6, 0, 2], [9, 7, 0]], **common)


def solve_in_choco():
    from pychoco import Model

    from batchprop.hosts.choco import post

    model = Model()
    cure, paint = model.intvars(len(PARTS), 0, HORIZON), model.intvars(len(PARTS), 0, HORIZON)
    makespan, in_oven = model.intvar(0, HORIZON), [model.boolvars(len(PARTS)) for _ in ovens]
    post(model, paint, booth)
    for oven, chosen in zip(ovens, in_oven, strict=True):
        post(model, cure, oven, chosen)
        for i, minutes in enumerate(oven.duration.tolist()):
            model.arithm(paint[i], "-", cure[i], ">=", minutes).implied_by(chosen[i])
    for i in range(len(PARTS)):
        model.sum([chosen[i] for chosen in in_oven], "=", 1).post()
        model.arithm(makespan, "-", paint[i], ">=", painting[i]).post()
    value = model.get_solver().find_optimal_solution(makespan, maximize=False).get_int_val
    return value(makespan), *([value(v) for v in variables] for variables in (in_oven[1], cure, paint))


def solve_in_cpsat():
    from ortools.sat.python import cp_model

    from batchprop.hosts.cpsat import post

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    cure, paint = ([model.new_int_var(0, HORIZON, "") for _ in PARTS] for _ in range(2))
    makespan, in_oven = model.new_int_var(0, HORIZON, ""), [[model.new_bool_var("") for _ in PARTS] for _ in ovens]
    post(model, paint, booth)
    for oven, chosen in zip(ovens, in_oven, strict=True):
        post(model, cure, oven, chosen)
        for i, minutes in enumerate(oven.duration.tolist()):
            model.add(paint[i] >= cure[i] + minutes).only_enforce_if(chosen[i])
    for i in range(len(PARTS)):
        model.add_exactly_one(chosen[i] for chosen in in_oven)
        model.add(makespan >= paint[i] + painting[i])
    model.minimize(makespan)
    solver.solve(model)
    return solver.value(makespan), *([solver.value(v) for v in variables] for variables in (in_oven[1], cure, paint))


if __name__ == "__main__":
    hosts = {"choco": solve_in_choco, "cpsat": solve_in_cpsat}
    host = sys.argv[1] if len(sys.argv) > 1 else "choco"
    if host not in hosts:
        sys.exit(__doc__)
    makespan, oven_of, cure, paint = hosts[host]()
    print("part     resin     oven  cure at  colour  paint at")
    for i in sorted(range(len(PARTS)), key=paint.__getitem__):
        print(f"{names[i]:8} {RESIN[resin[i]]:9} {oven_of[i] + 1:4} {cure[i]:8}  {COLOUR[colour[i]]:7} {paint[i]:8}")
    print(f"makespan {makespan}")
