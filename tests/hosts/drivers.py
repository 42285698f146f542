"""One face for the three hosts, so that one suite of tests runs over all of them."""

import importlib
import os

import pytest


def load(package, host):
    """CI installs every host, so there a missing one is a failure."""
    library = importlib.import_module(package) if os.environ.get("CI") else pytest.importorskip(package)
    return library, importlib.import_module(f"batchprop.hosts.{host}").post


class Choco:
    def __init__(self):
        library, self._post = load("pychoco", "choco")
        self.model = library.Model()

    def integer(self, low, high):
        return self.model.intvar(low, high, bounded_domain=high - low > 1000)

    def boolean(self):
        return self.model.boolvar()

    def post(self, *arguments, **keywords):
        self._post(self.model, *arguments, **keywords)

    def at_least(self, later, earlier, delay):
        self.model.arithm(later, "-", earlier, ">=", delay).post()

    def total(self, variables, high):
        total = self.integer(0, high)
        self.model.sum(variables, "=", total).post()
        return total

    def solutions(self, variables):
        solver, found = self.model.get_solver(), set()
        while solver.solve():
            found.add(tuple(int(variable.get_value()) for variable in variables))
        return found

    def minimum(self, objective):
        solution = self.model.get_solver().find_optimal_solution(objective, maximize=False)
        return solution and solution.get_int_val(objective)


class Scip(Choco):
    def __init__(self):
        self.library, self._post = load("pyscipopt", "scip")
        self.model = self.library.Model()
        self.model.hideOutput()

    def integer(self, low, high):
        return self.model.addVar(vtype="I", lb=low, ub=high)

    def boolean(self):
        return self.model.addVar(vtype="B")

    def at_least(self, later, earlier, delay):
        self.model.addCons(later - earlier >= delay)

    def total(self, variables, high):
        return sum(variables)

    def solutions(self, variables):
        """A last handler notes each solution that the others accept, and rejects it, so the search goes on."""
        found, result = set(), self.library.SCIP_RESULT

        class Collector(self.library.Conshdlr):
            def consenfolp(self, constraints, useful, infeasible, *details):
                if not infeasible:
                    found.add(tuple(round(self.model.getSolVal(None, variable)) for variable in variables))
                return {"result": result.INFEASIBLE}

            consenfops = consenfolp

            def conscheck(self, *details):
                return {"result": result.INFEASIBLE}

            def conslock(self, constraint, kind, positive, negative):
                pass

        self.model.includeConshdlr(Collector(), "collect", "", 0, -9_000_000, -9_000_000, needscons=False)
        self.model.setParamsCountsols()
        self.model.setPresolve(self.library.SCIP_PARAMSETTING.OFF)
        self.model.optimize()
        return found

    def minimum(self, objective):
        self.model.setObjective(objective)
        self.model.optimize()
        assert self.model.getStatus() in ("optimal", "infeasible")
        return round(self.model.getObjVal()) if self.model.getNSols() else None


class CpSat(Choco):
    def __init__(self):
        self.library, self._post = load("ortools.sat.python.cp_model", "cpsat")
        self.model, self.solver = self.library.CpModel(), self.library.CpSolver()
        self.solver.parameters.num_workers = 1

    def integer(self, low, high):
        return self.model.new_int_var(low, high, "")

    def boolean(self):
        return self.model.new_bool_var("")

    def at_least(self, later, earlier, delay):
        self.model.add(later - earlier >= delay)

    total = Scip.total

    def solutions(self, variables):
        found = set()

        class Collector(self.library.CpSolverSolutionCallback):
            def on_solution_callback(self):
                found.add(tuple(map(self.value, variables)))

        self.solver.parameters.enumerate_all_solutions = True
        assert self.solver.solve(self.model, Collector()) in (self.library.OPTIMAL, self.library.INFEASIBLE)
        return found

    def minimum(self, objective):
        self.model.minimize(objective)
        status = self.solver.solve(self.model)
        assert status in (self.library.OPTIMAL, self.library.INFEASIBLE)
        return self.solver.value(objective) if status == self.library.OPTIMAL else None
