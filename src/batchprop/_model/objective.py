"""What `solve` minimises: a weighted sum of terms."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Final, TypeAlias

from batchprop._model import inputs
from batchprop._model.labels import Labels
from batchprop._model.vocabulary import InputError

Objective: TypeAlias = str | Mapping[str, int]

TERMS: Final = (
    "makespan",
    "lateness",
    "tardiness",
    "late_jobs",
    "completion",
    "busy_time",
    "setup_time",
    "setup_cost",
    "left_out",
)
GREATEST: Final = frozenset(TERMS[:2])  # the others are sums
WITH_DUE_DATES: Final = frozenset(TERMS[1:4])
WEIGHTED: Final = frozenset({*TERMS[2:5], "left_out"})


def checked_weights(objective: Any) -> dict[str, int]:
    weights = {objective: 1} if isinstance(objective, str) else objective
    if not isinstance(weights, Mapping):
        raise InputError(f"objective is {inputs.show(objective)}, not the name of a term or a mapping to weights")
    if not weights:
        raise InputError(f"objective is empty; the terms are {', '.join(TERMS)}")
    for term in weights:
        if term not in TERMS:
            hint = inputs.suggestion(term, TERMS) if isinstance(term, str) else ""
            raise InputError(
                f"objective has the unknown term {inputs.show(term)}; the terms are {', '.join(TERMS)}{hint}"
            )
    return {str(term): inputs.integer(weight, f"the weight of {term}", 0) for term, weight in weights.items()}


def counts_time(term: str) -> bool:
    return term not in ("late_jobs", "left_out", "setup_cost")


def term_scale(term: str, labels: Labels) -> int:
    """Its value v stands for v / scale in the units of the file."""
    decimals = labels.cost_decimals if term == "setup_cost" else labels.weight_decimals * (term in WEIGHTED)
    return int(10**decimals) * (labels.ticks_per_unit if counts_time(term) else 1)


def scale_of(terms: Iterable[str], labels: Labels) -> int:
    """The same for a sum."""
    return math.lcm(*(term_scale(term, labels) for term in terms))


def in_ticks(weights: dict[str, int], labels: Labels) -> dict[str, int]:
    """Weights that were given for the units of the file."""
    finest = scale_of(weights, labels)
    return {term: weight * (finest // term_scale(term, labels)) for term, weight in weights.items()}
