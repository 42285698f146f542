"""Makes a problem from the keywords of `Resource`, and back.

Here each keyword becomes whole numbers within the core's limits. Whether they fit together is for the loader to say.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from batchprop._model import inputs
from batchprop._model.batch_rules import KEYWORDS, by_number, checked_rules
from batchprop._model.breaks import checked_breaks, checked_rule
from batchprop._model.inputs import MAX_ACTIVITIES, MAX_TIME, Integers
from batchprop._model.labels import SCALES, Context, Labels
from batchprop._model.native import allowed
from batchprop._model.pandas_keywords import follow_labels
from batchprop._model.problem import Activities, Machine, Problem
from batchprop._model.setup_times import SetupTimes, checked_matrix
from batchprop._model.units import MAX_DECIMALS
from batchprop._model.vocabulary import PRESENT, UNDECIDED, InputError

_UNARY = {"capacity": 1, "size_decimals": 0}


def problem_from(keywords: Mapping[str, Any], *, unary: bool) -> Problem:
    """A keyword that is missing counts as None."""
    given: dict[str, Any] = defaultdict(lambda: None, {**keywords, **(_UNARY if unary else {})})
    follow_labels(given)
    if given["setup"] is not None and not isinstance(given["setup"], SetupTimes):
        given["setup"] = SetupTimes(given["setup"])
    if not unary:
        _check_lengths_are_given_once(given)
    if given["processing"] is None:
        given["duration"] = inputs.vector(given["duration"], "duration", None, **allowed("duration"))
        if given["family"] is None:
            given["family"] = np.zeros_like(given["duration"])
    count = None if given["duration"] is None else len(given["duration"])
    given["family"] = inputs.vector(given["family"], "family", count)
    machine = _machine(given, unary)
    activities, labels = _activities(given, machine), _labels(given, machine)
    number_of = by_number(machine.families, labels.family_names)
    if rules := checked_rules(given, machine.families, number_of, None if unary else machine.capacity):
        machine = replace(machine, rules=rules)
    return Problem(machine, activities, labels)


def keywords_of(problem: Problem) -> dict[str, Any]:
    """What `problem_from` needs to make the problem again, but for its relations and presences."""
    keywords = vars(problem.machine) | vars(problem.activities) | vars(problem.labels)
    keywords |= {name: getattr(problem.machine.rules, name) for name in KEYWORDS}
    if problem.machine.processing is not None:
        keywords["duration"] = None
    return {name: value for name, value in keywords.items() if name not in ("unary", "families", "rules", "presence")}


def _check_lengths_are_given_once(given: dict[str, Any]) -> None:
    if (given["processing"] is None) == (given["duration"] is None):
        found = "neither is given" if given["processing"] is None else "both are given"
        raise InputError(f"give either processing, for each family, or duration, for each activity; {found}")
    if given["processing"] is not None and given["family"] is None:
        raise InputError("family is missing: processing needs the family of each activity")


def _machine(given: dict[str, Any], unary: bool) -> Machine:
    capacity, setup = inputs.integer(given["capacity"], "capacity", **allowed("capacity")), given["setup"]
    processing = (
        None
        if given["processing"] is None
        else inputs.vector(given["processing"], "processing", None, **allowed("duration"))
    )
    families = _count_families(given) if processing is None else len(processing)
    cost = None if given["setup_cost"] is None else checked_matrix(given["setup_cost"], "setup_cost")
    for name, matrix in (("setup", setup), ("setup_cost", cost)):
        if matrix is not None and len(matrix) != families:
            raise InputError(f"{name} has {len(matrix)} rows, but needs {families}: one for each family")
    initial_setup, initial_cost = (
        None
        if given[name] is None
        else inputs.vector(given[name], name, families, **allowed("initial_setup"), each="family")
        for name in ("initial_setup", "initial_setup_cost")
    )
    rule = checked_rule(given["break_rule"])
    breaks = checked_breaks(given["breaks"], rule)
    return Machine(unary, capacity, families, processing, setup, initial_setup, breaks, rule, cost, initial_cost)


def _count_families(given: dict[str, Any]) -> int:
    """As many as the first table by family says, or else as the activities use."""
    for name in ("setup", "initial_setup", "family_names", "setup_cost", "initial_setup_cost"):
        if (table := given[name]) is not None:
            return len(table) if isinstance(table, SetupTimes) else inputs.length(table, name)
    return min(int(given["family"].max(initial=0)) + 1, MAX_ACTIVITIES)


def _activities(given: dict[str, Any], machine: Machine) -> Activities:
    family: Integers = given["family"]
    count = len(family)

    def column(name: str) -> Integers:
        return inputs.vector(given[name], name, count, **allowed(name))

    size = np.ones(count, np.int64) if given["size"] is None else column("size")
    optional = (
        np.zeros(count, bool) if given["optional"] is None else inputs.flags(given["optional"], "optional", count)
    )
    return Activities(
        duration=given["duration"] if machine.processing is None else _by_family(machine.processing, family),
        max_duration=column("max_duration"),
        size=size,
        family=family,
        release=column("release"),
        latest_start=column("latest_start"),
        earliest_end=_earliest_ends(given["earliest_end"], count),
        deadline=column("deadline"),
        due=inputs.vector(given["due"], "due", count, open_ended=True),
        weight=np.ones(count, np.int64)
        if given["weight"] is None
        else inputs.vector(given["weight"], "weight", count, 0),
        optional=optional,
        presence=np.where(optional, UNDECIDED, PRESENT),
    )


def _by_family(table: Integers, family: Integers) -> Integers:
    """The loader refuses a family that the table lacks."""
    return np.append(table, 0).take(family, mode="clip")


def _earliest_ends(values: Any, count: int) -> Integers:
    if values is None:
        return np.full(count, -MAX_TIME)
    if isinstance(values := inputs.with_nones(values), list | tuple):
        values = [-MAX_TIME if inputs.is_missing(value) else value for value in values]
    return inputs.vector(values, "earliest_end", count)


def _labels(given: dict[str, Any], machine: Machine) -> Labels:
    def names(keyword: str, count: int, each: str) -> tuple[str, ...] | None:
        return None if given[keyword] is None else inputs.labels(given[keyword], keyword, count, each)

    return Labels(
        names=names("names", len(given["family"]), "activity"),
        family_names=names("family_names", machine.families, "family"),
        context=given["context"] or Context(),
        **checked_scales(given),
    )


def checked_scales(given: Mapping[str, Any]) -> dict[str, int]:
    return {name: inputs.integer(given.get(name, 0), name, 0, MAX_DECIMALS) for name in SCALES}
