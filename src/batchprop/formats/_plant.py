"""What every reader fills in: a machine by names and decimal numbers, with the checks that all formats share."""

from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NoReturn

import numpy as np

from batchprop._engine import native
from batchprop._model.inputs import MAX_FAMILIES, show
from batchprop._model.units import in_units
from batchprop._model.vocabulary import InputError
from batchprop.formats._numbers import ONE, ZERO, Number, Scales
from batchprop.resource import Resource

MAX_FILE_ACTIVITIES = 500_000
SOLE_FAMILY = "all"  # where a file names none


@dataclass(slots=True)
class Activity:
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
class Plant:
    file: str
    capacity: Number | None = None
    families: dict[str, Number | None] = field(default_factory=dict)  # with the processing time, if it has one
    setup: dict[str, dict[str, Number]] = field(default_factory=dict)
    initial_setup: dict[str, Number] | None = None
    breaks: list[tuple[Number, Number]] = field(default_factory=list)
    break_rule: str = "avoid"
    activities: dict[str, Activity] = field(default_factory=dict)
    precedences: list[tuple[str, str]] = field(default_factory=list)
    same_batch: list[tuple[str, str]] = field(default_factory=list)
    setup_cost: dict[str, dict[str, Number]] = field(default_factory=dict)
    initial_setup_cost: dict[str, Number] | None = None
    scales: Scales = field(default_factory=Scales.new)

    def __post_init__(self) -> None:
        self.times, self.sizes, self.costs, self.weights = self.scales

    def new_activity(self, name: str, place: object) -> Activity:
        if not name.strip():
            raise InputError(f"{place}: the activity has no name")
        if name in self.activities:
            raise InputError(f"{place}: duplicate name {show(name)}; each activity needs its own")
        return self.activities.setdefault(name, Activity(name))

    def refuse_activity(self, place: object) -> NoReturn:
        """For the first one past the limit, which a reader looks for before it reads any."""
        raise InputError(f"{place}: more than the limit of {MAX_FILE_ACTIVITIES} activities")

    def set_capacity(self, text: str, place: object) -> None:
        self.capacity = self.sizes.read(text, place, "the capacity")
        if self.capacity == ZERO:
            raise InputError(f"{place}: the capacity is 0, but must be positive")

    def set_size(self, activity: Activity, text: str, place: object) -> None:
        assert self.capacity is not None
        activity.size = self.sizes.read(text, place, "the size")
        if activity.size == ZERO:
            raise InputError(f"{place}: the size is 0, but must be positive")
        if self.sizes.ticks(activity.size) > self.sizes.ticks(self.capacity):
            raise InputError(f"{place}: the size is {text}, more than the capacity of {in_units(*self.capacity)}")

    def set_duration(self, activity: Activity, text: str, place: object) -> None:
        """Call this once the activity has its family."""
        activity.duration = self.times.read(text, place, "the duration")
        processing = self.families[activity.family]
        if self.capacity is not None and processing is not None and processing != activity.duration:
            raise InputError(
                f"{place}: the duration is {text}, but family {show(activity.family)} takes {in_units(*processing)}; "
                "give the time either by family or by activity"
            )

    def check_family_count(self, count: int, place: object) -> None:
        if count > MAX_FAMILIES:
            raise InputError(f"{place}: more than the limit of {MAX_FAMILIES} families with setups")

    def build(self) -> Resource:
        self.scales.labels()
        try:
            resource = self._bare_resource()
            number = {name: i for i, name in enumerate(self.activities)}
            kinds = ((self.same_batch, 1), (self.precedences, 0))
            relations = [(number[first], number[second], shared) for pairs, shared in kinds for first, second in pairs]
            native.add_relations(resource, np.array(relations, np.int64).reshape(-1, 3))
        except InputError as error:
            raise InputError(f"{self.file}: {error}") from None
        for i, activity in enumerate(self.activities.values()):
            if activity.absent:
                resource.set_absent(i)
        return resource

    def _bare_resource(self) -> Resource:
        ticks, activities = self.times.ticks, self.activities.values()
        number = {name: f for f, name in enumerate(self.families)}
        common: dict[str, Any] = {
            "release": [ticks(activity.release) for activity in activities],
            "breaks": [(ticks(start), ticks(end)) for start, end in self.breaks],
            "break_rule": self.break_rule,
            "family": [number[activity.family] for activity in activities],
            "optional": np.array([activity.optional for activity in activities], bool),
            "names": list(self.activities),
            "family_names": list(self.families),
            "weight": [self.weights.ticks(activity.weight) for activity in activities],
            "decimals": self.times.decimals,
            "cost_decimals": self.costs.decimals,
            "weight_decimals": self.weights.decimals,
        }
        for key in ("deadline", "latest_start", "earliest_end", "max_duration", "due"):
            column = list(map(attrgetter(key), activities))
            common[key] = [time and ticks(time) for time in column] if any(column) else None
        for key, scale in (("setup", self.times), ("setup_cost", self.costs)):
            if matrix := getattr(self, key):
                self.check_family_count(len(number), key)
                common[key] = np.zeros((len(number), len(number)), np.int64)
                for earlier, row in matrix.items():
                    common[key][number[earlier], [number[later] for later in row]] = [*map(scale.ticks, row.values())]
            if (row := getattr(self, f"initial_{key}")) is not None:
                common[f"initial_{key}"] = [scale.ticks(row.get(name, ZERO)) for name in self.families]
        if self.capacity is None:
            return Resource.unary(duration=[ticks(activity.duration) for activity in activities], **common)
        processing = self.families | {activity.family: activity.duration for activity in activities}
        if all(activity.duration == processing[activity.family] for activity in activities):
            common["processing"] = [ticks(time or ZERO) for time in processing.values()]
        else:
            common["duration"] = [ticks(activity.duration) for activity in activities]
        return Resource(
            capacity=self.sizes.ticks(self.capacity),
            size=[self.sizes.ticks(activity.size) for activity in activities],
            size_decimals=self.sizes.decimals,
            **common,
        )
