"""One face for the two hosts that learn. A variable is a positive number in both."""

import importlib

from tests.hosts.drivers import load


class Clingo:
    def __init__(self, count, *options):
        self.library, self._post = load("clingo", "clingo")
        self.host = self.library.Control(["0", *options])
        self.host.add(f"{{ x(1..{count}) }}." if count else "")
        self.host.ground()
        self.host.enable_cleanup = False  # or an atom that has turned out false is gone for a later post

    def symbol(self, variable):
        return self.library.Function("x", [self.library.Number(variable)])

    def post(self, problem, literals, **keywords):
        return self._post(self.host, problem, {fact: self.symbol(it) for fact, it in literals.items()}, **keywords)

    def models(self, variables, assumptions=()):
        """The truth of these variables in each. One may come several times."""
        symbols, assumed = list(map(self.symbol, variables)), [(self.symbol(abs(it)), it > 0) for it in assumptions]
        with self.host.solve(assumed, yield_=True) as models:
            for model in models:
                yield tuple(map(model.contains, symbols))


class Pysat:
    def __init__(self, count):
        self.library, self._post = load("pysat.solvers", "pysat")
        self.host, self.pool = self.library.Cadical195(), importlib.import_module("pysat.formula").IDPool(count + 1)

    def post(self, problem, literals, **keywords):
        return self._post(self.host, problem, literals, **{"pool": self.pool} | keywords)

    def models(self, variables, assumptions=()):
        """Each is blocked only for this call."""
        switch = self.pool.id()
        while self.host.solve([switch, *assumptions]):
            model = set(self.host.get_model())
            yield tuple(it in model for it in variables)
            self.host.add_clause([-switch, *(-it if it in model else it for it in variables)])
        self.host.add_clause([-switch])


LEARNERS = (Clingo, Pysat)
