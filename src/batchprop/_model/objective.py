"""What `solve` minimises: a weighted sum of terms."""

from collections.abc import Iterable, Mapping
from typing import Any, Final, TypeAlias

from batchprop._model import inputs
from batchprop._model.problem import Labels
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


def term_decimals(term: str, labels: Labels) -> int:
    """Its value v stands for v / 10**decimals in the units of the file."""
    if term == "setup_cost":
        return labels.cost_decimals
    weighted = term in ("tardiness", "late_jobs", "completion", "left_out")
    return labels.weight_decimals * weighted + labels.decimals * (term not in ("late_jobs", "left_out"))


def decimals_of(terms: Iterable[str], labels: Labels) -> int:
    """The same for a sum."""
    return max((term_decimals(term, labels) for term in terms), default=labels.decimals)


def in_ticks(weights: dict[str, int], labels: Labels) -> dict[str, int]:
    """Weights that were given for the units of the file."""
    finest = decimals_of(weights, labels)
    return {term: weight * 10 ** (finest - term_decimals(term, labels)) for term, weight in weights.items()}
