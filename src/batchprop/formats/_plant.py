"""One machine by names and decimal numbers, as readers fill it in, and the resource that it comes to."""

from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any, NoReturn

import numpy as np

from batchprop._engine import loader
from batchprop._model.arguments import problem_from
from batchprop._model.batch_rules import KEYWORDS as RULE_KEYWORDS
from batchprop._model.breaks import BreakRule
from batchprop._model.inputs import MAX_FAMILIES, show
from batchprop._model.labels import Context
from batchprop._model.problem import BOUNDS
from batchprop._model.records import Machine
from batchprop._model.vocabulary import InputError
from batchprop.formats._numbers import ONE, ZERO, Number, Scale, Scales
from batchprop.resource import Resource

MAX_FILE_ACTIVITIES = 500_000
SOLE_FAMILY = "all"  # where a file names none
TOO_MANY_FAMILIES = f"more than the limit of {MAX_FAMILIES} families with setups"


@dataclass(slots=True)
class StatedActivity:
    """Its numbers become whole once the file's finest unit is known."""

    name: str
    family: str = SOLE_FAMILY
    duration: Number = ZERO
    size: Number = ONE
    release: Number = ZERO
    deadline: Number | None = None
    latest_start: Number | None = None
    earliest_end: Number | None = None
    max_duration: Number | None = None
    due: Number | None = None
    weight: Number = ONE
    optional: bool = False
    absent: bool = False


@dataclass
class StatedRules:
    forbidden: tuple[tuple[str, str], ...] = ()
    min_load: Number | dict[str, Number] | None = None
    max_run: int | dict[str, int] | None = None

    def keywords(self, sizes: Scale) -> dict[str, Any]:
        """Of a `Machine`."""
        if isinstance(least := self.min_load, dict):
            return vars(self) | {"min_load": {family: sizes.ticks(load) for family, load in least.items()}}
        return vars(self) | {"min_load": None if least is None else sizes.ticks(least)}


@dataclass
class Plant:
    file: str
    capacity: Number | None = None
    families: dict[str, Number | None] = field(default_factory=dict)  # with the processing time, if it has one
    setup: dict[str, dict[str, Number]] = field(default_factory=dict)
    initial_setup: dict[str, Number] | None = None
    breaks: list[tuple[Number, Number]] = field(default_factory=list)
    break_rule: BreakRule = "avoid"
    activities: dict[str, StatedActivity] = field(default_factory=dict)
    precedences: list[tuple[str, str]] = field(default_factory=list)
    same_batch: list[tuple[str, str]] = field(default_factory=list)
    setup_cost: dict[str, dict[str, Number]] = field(default_factory=dict)
    initial_setup_cost: dict[str, Number] | None = None
    rules: StatedRules = field(default_factory=StatedRules)
    scales: Scales = field(default_factory=Scales.new)
    context: Context = field(default_factory=Context)

    def __post_init__(self) -> None:
        self.times, self.sizes, self.costs, self.weights = self.scales

    def new_activity(self, name: str, place: object) -> StatedActivity:
        if not name.strip():
            raise InputError(f"{place}: the activity has no name")
        if name in self.activities:
            raise InputError(f"{place}: duplicate name {show(name)}; each activity needs its own")
        return self.activities.setdefault(name, StatedActivity(name))

    def refuse_activity(self, place: object) -> NoReturn:
        """For the first one past the limit, which a reader looks for before it reads any."""
        raise InputError(f"{place}: more than the limit of {MAX_FILE_ACTIVITIES} activities")

    def set_capacity(self, text: str, place: object) -> None:
        self.capacity = self.sizes.read(text, place, "the capacity")
        if self.capacity == ZERO:
            raise InputError(f"{place}: the capacity is 0, but must be positive")

    def set_size(self, activity: StatedActivity, text: str, place: object) -> None:
        assert self.capacity is not None
        activity.size = self.sizes.read(text, place, "the size")
        if activity.size == ZERO:
            raise InputError(f"{place}: the size is 0, but must be positive")
        if self.sizes.ticks(activity.size) > self.sizes.ticks(self.capacity):
            raise InputError(f"{place}: the size is {text}, more than the capacity of {self.capacity}")

    def set_duration(self, activity: StatedActivity, text: str, place: object) -> None:
        """Call this once the activity has its family."""
        activity.duration = self.times.read(text, place, "the duration")
        processing = self.families[activity.family]
        if self.capacity is not None and processing is not None and processing != activity.duration:
            raise InputError(
                f"{place}: the duration is {text}, but family {show(activity.family)} takes {processing}; "
                "give the time either by family or by activity"
            )

    def build(self) -> Resource:
        labels, activities = replace(self.scales.labels(), context=self.context), self.activities.values()
        ticks, number = self.times.ticks, {name: f for f, name in enumerate(self.families)}
        keywords: dict[str, Any] = {
            **vars(labels),
            "names": list(self.activities),
            "family_names": list(self.families),
            "family": [number[activity.family] for activity in activities],
            "optional": np.array([activity.optional for activity in activities], bool),
            "size": [self.sizes.ticks(activity.size) for activity in activities],
            "weight": [self.weights.ticks(activity.weight) for activity in activities],
            "processing": [ticks(time or ZERO) for time in self.families.values()],
        }
        for key in ("duration", *BOUNDS, "max_duration", "due"):
            if any(column := list(map(attrgetter(key), activities))) or key in ("duration", "release"):
                keywords[key] = [time and ticks(time) for time in column]
        place = {name: i for i, name in enumerate(self.activities)}
        kinds = ((self.same_batch, 1), (self.precedences, 0))
        relations = [(place[first], place[second], shared) for pairs, shared in kinds for first, second in pairs]
        resource = resource_from(self.file, self._machine(), keywords, relations)
        for i, activity in enumerate(activities):
            if activity.absent:
                resource.set_absent(i)
        return resource

    def _machine(self) -> Machine:
        def row(numbers: dict[str, Number], scale: Scale) -> dict[str, int]:
            return dict(zip(numbers, map(scale.ticks, numbers.values()), strict=True))

        tables: dict[str, Any] = {}
        for key, scale in (("setup", self.times), ("setup_cost", self.costs)):
            tables[key] = {family: row(numbers, scale) for family, numbers in getattr(self, key).items()}
            if (initial := getattr(self, f"initial_{key}")) is not None:
                tables[f"initial_{key}"] = row(initial, scale)
        breaks = [(self.times.ticks(start), self.times.ticks(end)) for start, end in self.breaks]
        capacity = self.capacity and self.sizes.ticks(self.capacity)
        return Machine(
            "", capacity, breaks=breaks, break_rule=self.break_rule, **tables | self.rules.keywords(self.sizes)
        )


def check_family_count(count: int, place: object) -> None:
    if count > MAX_FAMILIES:
        raise InputError(f"{place}: {TOO_MANY_FAMILIES}")


def resource_from(
    file: str, machine: Machine, keywords: dict[str, Any], relations: list[tuple[int, int, int]]
) -> Resource:
    """`keywords` has those for the activities and the labels. A `processing` there serves the unused families."""
    number = {name: f for f, name in enumerate(keywords["family_names"])}
    keywords |= {"capacity": machine.capacity, "breaks": machine.breaks, "break_rule": machine.break_rule}
    keywords |= {key: getattr(machine, key) for key in RULE_KEYWORDS}
    for key in ("setup", "setup_cost"):
        if matrix := getattr(machine, key):
            check_family_count(len(number), file)
            keywords[key] = np.zeros((len(number), len(number)), np.int64)
            for earlier, row in matrix.items():
                keywords[key][number[earlier], [number[later] for later in row]] = list(row.values())
        if (row := getattr(machine, f"initial_{key}")) is not None:
            keywords[f"initial_{key}"] = [row.get(name, 0) for name in number]
    processing = np.array(keywords.pop("processing", [0] * len(number)), np.int64)
    processing[keywords["family"]] = keywords["duration"]
    if machine.capacity is None:
        keywords["size"] = None
    elif (processing[keywords["family"]] == keywords["duration"]).all():
        keywords["processing"], keywords["duration"] = processing, None
    resource = Resource.__new__(Resource)
    try:
        problem = problem_from(keywords, unary=machine.capacity is None)
        loader.load(resource, replace(problem, relations=np.array(relations, np.int64).reshape(-1, 3)))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return resource
