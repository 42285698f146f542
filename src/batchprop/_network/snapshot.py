"""The way between a shop problem and a network, in both directions."""

import re
from dataclasses import replace

from batchprop._engine import loader, native
from batchprop._engine.loader import Watch
from batchprop._engine.native import Network
from batchprop._engine.snapshot import GIVEN, GIVEN_PRESENCE, NOW, PRESENCE
from batchprop._model.inputs import Integers, show
from batchprop._model.problem import BOUNDS
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import InputError

OPEN, RULED_OUT, FORBIDDEN = range(3)


def load(network: Network, problem: ShopProblem) -> None:
    """The core's complaints get names: an activity its own, and a link those of its activities."""

    def in_words(place: re.Match[str]) -> str:
        before, after = (show(problem.labels.name(i)) for i in problem.links[int(place[1]), :2])
        return f"the link from {before} to {after}"

    try:
        loader.load(network, problem)
    except InputError as error:
        message = re.sub(r"^activity (\d+)", lambda it: f"activity {show(problem.labels.name(int(it[1])))}", str(error))
        raise InputError(re.sub(r"^links\[(\d+)\]", in_words, message)) from None


def loaded(problem: ShopProblem, watch: Watch | None = None) -> Network:
    """For a part of a problem that was loaded before."""
    network = Network()
    loader.load(network, problem, watch, check=False)
    return network


def problem_of(network: Network) -> ShopProblem:
    """All that the caller has said so far, without what propagation made of it."""
    rows, relations, modes = native.state(network)
    return _with(
        replace(network._problem, relations=relations),
        rows[:, GIVEN],
        rows[:, GIVEN_PRESENCE],
        modes[:, 1] != FORBIDDEN,
    )


def narrowed(network: Network) -> ShopProblem:
    """With the current bounds, presences and modes."""
    rows, relations, modes = native.state(network)
    return _with(replace(network._problem, relations=relations), rows[:, NOW], rows[:, PRESENCE], modes[:, 1] == OPEN)


def _with(problem: ShopProblem, bounds: Integers, presence: Integers, allowed: Integers) -> ShopProblem:
    problem = problem.with_columns(**dict(zip(BOUNDS, bounds.T.copy(), strict=True)), presence=presence.copy())
    return replace(problem, modes=replace(problem.modes, allowed=allowed.astype(bool)))
