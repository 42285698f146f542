"""All filters together: cold, inside a search, and what they cost and remove."""

from batchprop import solve

from .instances import machine, propagate_all, search_steps, take_steps, width


class Cold:
    params = (["unary", "batch"], ["narrow", "mixed"], [10, 100, 1000, 10_000])
    param_names = ("machine", "windows", "activities")

    def setup(self, kind, shape, count):
        source = machine(kind, count, seed=1)
        self.resource, self.windows = source.resource(), [source.windows(shape) for _ in range(2)]

    def time_two_runs(self, *parameters):
        propagate_all(self.resource, self.windows)


class SearchStep:
    params = (["unary", "batch"], [100, 1000, 100_000])
    param_names = ("machine", "activities")

    def setup(self, kind, count):
        source = machine(kind, count, seed=1)
        self.resource = source.resource()
        self.resource.propagate()
        self.steps = search_steps(self.resource, source.rng, 50)

    def time_fifty_steps(self, *parameters):
        take_steps(self.resource, self.steps)


class Memory:
    params = (["unary", "batch"], [10_000, 100_000])
    param_names = ("machine", "activities")

    def peakmem_build_and_propagate(self, kind, count):
        machine(kind, count, seed=1).resource().propagate()


class Pruning:
    params = (["unary", "batch"], ["narrow", "mixed"])
    param_names = ("machine", "windows")
    unit = "share of slack removed"

    def track_removed(self, kind, shape):
        source = machine(kind, 300, seed=1)
        resource = source.resource(source.windows(shape))
        before = width(resource)
        resource.propagate()
        return 1 - width(resource) / before


class Solve:
    params = (50, 200)
    param_names = ("activities",)

    def setup(self, count):
        source = machine("batch", count, seed=1)
        self.resource = source.resource(source.windows(slack=40))

    def time_to_a_proof(self, count):
        solve(self.resource)
