"""Each kernel by itself."""

import numpy as np

from batchprop import Filter, Resource, solve

from .instances import add_all, closed_setups, machine, propagate_all, random_precedences


class Filters:
    params = ([rule.name for rule in Filter], ["unary", "batch"], ["narrow", "mixed"])
    param_names = ("filter", "machine", "windows")

    def setup(self, rule, kind, shape):
        source = machine(kind, 300, seed=1)
        self.resource, self.windows = source.resource(), [source.windows(shape) for _ in range(4)]

    def time_four_cold_runs(self, rule, kind, shape):
        propagate_all(self.resource, self.windows, Filter[rule])


class SetupTables:
    params = (8, 12, 16, 300)
    param_names = ("families",)

    def setup(self, families):
        self.matrix = closed_setups(np.random.default_rng(0), families, least=1)

    def time_build(self, families):
        zeros = np.zeros(families, int)
        Resource.unary(duration=zeros, release=zeros, deadline=None, family=np.arange(families), setup=self.matrix)


class Closure:
    params = (100, 1000)
    param_names = ("activities",)

    def setup(self, count):
        self.resource = Resource.unary(duration=[1] * count, release=[0] * count, deadline=[None] * count)
        self.pairs = random_precedences(count, 3 * count)

    def time_add_and_undo_3n_precedences(self, count):
        self.resource.push()
        add_all(self.resource, self.pairs)
        self.resource.pop()


class Tours:
    def setup(self):
        setup, count = np.random.default_rng(0).integers(10, 1000, (25, 25)), 25
        self.resource = Resource.unary(
            duration=[1] * count, release=[0] * count, deadline=None, family=range(count), setup=setup
        )

    def time_proof(self):
        solve(self.resource)
