from itertools import pairwise, permutations

import numpy as np

from batchprop import Filter, Resource
from batchprop._engine.native import SetupTables
from tests.support.instances import closed, seeds


def test_paths_are_the_cheapest_permutations():
    for rng in seeds(20):
        k = rng.randint(1, 6)
        matrix = [[rng.randint(0, 30) for _ in range(k)] for _ in range(k)]
        table, gap = SetupTables(np.array(matrix)), closed(matrix)
        cycles = [min(matrix[f][f], *(gap[f][g] + gap[g][f] for g in range(k) if g != f), 99) for f in range(k)]
        assert table.gaps().tolist() == (gap + np.diag(cycles)).tolist()
        for families, last in np.ndindex(2**k, k):
            orders = permutations(f for f in range(k) if families >> f & 1 and f != last)
            assert table.path_cost(families, last) == min(
                sum(gap[f][g] for f, g in pairwise((*o, last))) for o in orders
            )


def test_a_thousand_families_count_their_setups():
    setup = np.random.default_rng(0).integers(5, 9, (1000, 1000))
    common = {"duration": [1] * 1000, "family": range(1000), "setup": setup, "release": [0] * 1000}
    overloaded = Resource.unary(deadline=[1000 + 5 * 999 - 1] * 1000, **common)
    assert not overloaded.propagate()
    assert overloaded.stats[Filter.NOT_FIRST_NOT_LAST].calls <= 2
