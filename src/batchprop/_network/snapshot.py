"""The way between a shop problem and a network, in both directions."""

from dataclasses import replace

from batchprop._engine import snapshot
from batchprop._engine.native import DETOUR_FAMILIES, PATH_FAMILIES
from batchprop._engine.snapshot import Watch
from batchprop._model.inputs import Integers
from batchprop._model.problem import BOUNDS
from batchprop._model.shop import ShopProblem
from batchprop._network import native
from batchprop._network.native import Network

OPEN, RULED_OUT, FORBIDDEN = range(3)
_TABLE_BYTES = 2**26  # for the exact setup tables of all machines; those with the most families make do with bounds


def load(network: Network, problem: ShopProblem, watch: Watch | None = None) -> None:
    """Fill a new network. All modes start open, and what is not present undecided."""
    most = _most_tabled(problem)
    engines = (
        snapshot.loaded(problem.on(m), watch, exact=it.families <= most) for m, it in enumerate(problem.machines)
    )
    native.build(network, problem, tuple(engines), watch)


def _most_tabled(problem: ShopProblem) -> int:
    left = _TABLE_BYTES
    for count in sorted(map(len, {machine.setup for machine in problem.machines if machine.setup is not None})):
        left -= 16 * count * (count if count <= DETOUR_FAMILIES else 1) << min(count, PATH_FAMILIES)
        if left < 0:
            return count - 1
    return PATH_FAMILIES


def loaded(problem: ShopProblem, watch: Watch | None = None) -> Network:
    network = Network()
    load(network, problem, watch)
    return network


def problem_of(network: Network) -> ShopProblem:
    """All that the caller has said so far, without what propagation made of it."""
    nodes, modes, *_ = native.history(network)
    return _with(network._problem, nodes[:, 5:9], nodes[:, 10], modes[:, 1] != FORBIDDEN)


def narrowed(network: Network) -> ShopProblem:
    """With the current bounds, presences and modes."""
    nodes, modes, *_ = native.history(network)
    return _with(network._problem, nodes[:, 1:5], nodes[:, 9], modes[:, 1] == OPEN)


def _with(problem: ShopProblem, bounds: Integers, presence: Integers, allowed: Integers) -> ShopProblem:
    problem = problem.with_columns(**dict(zip(BOUNDS, bounds.T.copy(), strict=True)), presence=presence.copy())
    return replace(problem, modes=replace(problem.modes, allowed=allowed.astype(bool)))
