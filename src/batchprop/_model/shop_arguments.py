"""Makes a shop problem from records. Each field is checked as in `arguments.py`, with its place in words."""

from collections.abc import Callable, Mapping, Sequence, Sized
from itertools import chain, repeat
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from batchprop._model import inputs, records
from batchprop._model.arguments import checked_scales
from batchprop._model.batch_rules import by_name, checked_rules
from batchprop._model.breaks import checked_breaks, checked_rule
from batchprop._model.inputs import MAX_FAMILIES, MAX_TIME, Integers, show, unknown
from batchprop._model.labels import Context, Labels
from batchprop._model.native import LIMITS, allowed
from batchprop._model.problem import Activities, Machine
from batchprop._model.record_columns import RecordColumns, field_of
from batchprop._model.setup_times import SetupTimes
from batchprop._model.shop import Modes, ShopProblem
from batchprop._model.tools import checked_tools
from batchprop._model.vocabulary import NEVER, PRESENT, UNDECIDED, InputError

MAX_MACHINES, MAX_SHOP_ACTIVITIES = LIMITS["machines"], LIMITS["shop activities"]
MAX_LINKS, MAX_MODES = LIMITS["links"], LIMITS["modes"]
MAX_TABLE_CELLS = LIMITS["table cells"]  # in the setup matrices of all machines together
NO_FAMILY = ""  # its label

_Record = TypeVar("_Record")


def listed(values: Any, name: str, kind: type[_Record], limit: int) -> Sequence[_Record]:
    if (count := inputs.length(values, name)) > limit:
        raise InputError(f"{name} has {count} entries; the limit is {limit}")
    if isinstance(values, RecordColumns):
        return values
    values = tuple(values)
    for i, value in enumerate(values) if set(map(type, values)) != {kind} else ():
        if not isinstance(value, kind):
            raise InputError(f"{name}[{i}] is {show(value)}, not a batchprop.{kind.__name__}")
    return tuple(values)


def shop_from(
    machines: Sequence[records.Machine],
    activities: Sequence[records.Activity],
    links: Sequence[records.Link],
    tools: Sequence[records.Tool],
    scales: Mapping[str, Any],
    context: Context,
) -> ShopProblem:
    machine_names = inputs.labels([machine.name for machine in machines], "machines", len(machines), "machine")
    names = inputs.labels(field_of(activities, "name"), "activities", len(activities), "activity")
    family_names, family = _families(activities)
    size = _column(activities, "size")
    modes = _modes(activities, machines, size)
    pairs = np.unique(modes.machine * len(family_names) + family[modes.activity])
    cuts = np.searchsorted(pairs, np.arange(1, len(machines)) * len(family_names))
    families = tuple(np.split(pairs % max(len(family_names), 1), cuts))[: len(machines)]
    cells = sum(len(used) ** 2 for m, used in zip(machines, families, strict=True) if _has_matrix(m))
    if cells > MAX_TABLE_CELLS:
        raise InputError(f"the setups of all machines have {cells} pairs of families; the limit is {MAX_TABLE_CELLS}")
    shared: dict[bytes, SetupTimes] = {}
    known = _known_families(machines, family_names)
    shortest = np.full(len(names), NEVER)
    np.minimum.at(shortest, modes.activity, modes.duration)
    optional = _flags(activities, "optional", _is_optional)
    waits = _links(links, names)
    is_bundled = _flags(links, "all_or_none", _is_all_or_none)
    return ShopProblem(
        tuple(
            _machine(machine, [family_names[f] for f in used], known, shared)
            for machine, used in zip(machines, families, strict=True)
        ),
        machine_names,
        families,
        Activities(
            duration=shortest,
            max_duration=_column(activities, "max_duration"),
            size=size,
            family=family,
            release=_column(activities, "release"),
            latest_start=np.full(len(names), NEVER),
            earliest_end=np.full(len(names), -MAX_TIME),
            deadline=_column(activities, "deadline"),
            due=_column(activities, "due", open_ended=True),
            weight=_column(activities, "weight", low=0),
            optional=optional,
            presence=np.where(optional, UNDECIDED, PRESENT),
        ),
        modes,
        waits,
        Labels(names, family_names, context=context, **checked_scales(scales)),
        bundled=np.ascontiguousarray(waits[is_bundled, :2]),
        tools=checked_tools(tools, activities),
    )


def _has_matrix(machine: records.Machine) -> bool:
    return any(isinstance(it, Sized) and len(it) for it in (machine.setup, machine.setup_cost, machine.forbidden))


def _known_families(machines: Sequence[records.Machine], in_use: Sequence[str]) -> dict[str, None]:
    """Those that a rule may name. A machine's tables may have some that no activity has today."""
    known = dict.fromkeys(in_use)
    for machine in machines:
        for table in (machine.setup, machine.setup_cost, machine.initial_setup, machine.initial_setup_cost):
            if isinstance(table, Mapping):
                for names in (table, *(row for row in table.values() if isinstance(row, Mapping))):
                    known.update(dict.fromkeys(names))
    return {name: None for name in known if isinstance(name, str)}


def _numbers(values: list[Any], place: Callable[[int], str], **limits: Any) -> Integers:
    """`place` names an entry, and is called only for a bad one."""
    if limits.get("open_ended"):
        values = [NEVER if value is None else value for value in values]
    try:
        return inputs.vector(values, "", **limits)
    except InputError:
        for i, value in enumerate(values):
            inputs.integer(value, place(i), **limits)
        raise


def _column(activities: Sequence[records.Activity], key: str, **limits: Any) -> Integers:
    values = field_of(activities, key)
    return _numbers(values, lambda i: f"the {key} of activity {show(activities[i].name)}", **allowed(key) | limits)


def _flag(value: Any, place: str) -> bool:
    if not isinstance(value, int | np.bool_ | np.integer) or value not in (0, 1):
        raise InputError(f"{place} is {show(value)}, not True or False")
    return bool(value)


def _flags(listed: Sequence[_Record], key: str, checked: Callable[[_Record], bool]) -> NDArray[np.bool_]:
    values = field_of(listed, key)
    return np.array(values if set(map(type, values)) == {bool} else list(map(checked, listed)), bool)


def _is_optional(activity: records.Activity) -> bool:
    return _flag(activity.optional, f"activity {show(activity.name)}: optional")


def _is_all_or_none(link: records.Link) -> bool:
    return _flag(link.all_or_none, f"{_in_words(link)}: all_or_none")


def _in_words(link: records.Link) -> str:
    return f"the link from {show(link.before)} to {show(link.after)}"


def _families(activities: Sequence[records.Activity]) -> tuple[tuple[str, ...], Integers]:
    names = field_of(activities, "family")
    for name in dict.fromkeys(names) if set(map(type, names)) <= {str, type(None)} else names:
        if name is not None and not (isinstance(name, str) and name.strip()):
            activity = next(it for it in activities if it.family is name)
            raise InputError(f"the family of activity {show(activity.name)} is {show(name)}, not a name")
    number = {name: f for f, name in enumerate(dict.fromkeys(names))}
    return tuple(str(name or NO_FAMILY) for name in number), np.array(list(map(number.__getitem__, names)), np.int64)


def _modes(activities: Sequence[records.Activity], machines: Sequence[records.Machine], size: Integers) -> Modes:
    number = {machine.name: m for m, machine in enumerate(machines)}
    mappings = field_of(activities, "duration")
    for activity in () if set(map(type, mappings)) == {dict} and all(mappings) else activities:
        if not isinstance(activity.duration, (dict, Mapping)):
            found = show(activity.duration)
            raise InputError(f"the duration of activity {show(activity.name)} is {found}, not a mapping from machines")
        if not activity.duration:
            raise InputError(f"activity {show(activity.name)} has no machine: its duration is empty")
    counts = list(map(len, mappings))
    if sum(counts) > MAX_MODES:
        raise InputError(f"the activities have {sum(counts)} choices of a machine in all; the limit is {MAX_MODES}")
    owner = np.repeat(np.arange(len(activities)), counts)
    names = list(chain.from_iterable(mappings))
    machine = np.array(list(map(number.get, names, repeat(-1))), np.int64)
    for i in np.flatnonzero(machine < 0)[:1]:
        raise InputError(f"activity {show(activities[owner[i]].name)}: {unknown('machine', names[i], number)}")
    duration = _numbers(
        [time for mapping in mappings for time in mapping.values()],
        lambda i: f"the duration of activity {show(activities[owner[i]].name)} on {show(names[i])}",
        **allowed("duration"),
    )
    capacity = np.array([NEVER if m.capacity is None else _capacity(m) for m in machines], np.int64)
    fits = size[owner] <= capacity[machine]
    for i in np.flatnonzero(np.bincount(owner[fits], minlength=len(activities)) == 0)[:1]:
        raise InputError(
            f"activity {show(activities[i].name)} has no machine: its size of {size[i]} is over the capacity of each"
        )
    order = np.lexsort((machine, owner))
    return Modes(owner, machine, duration, fits).take(order[fits[order]])


def _capacity(machine: records.Machine) -> int:
    return inputs.integer(machine.capacity, f"the capacity of machine {show(machine.name)}", **allowed("capacity"))


def _machine(
    record: records.Machine, families: list[str], known: dict[str, None], shared: dict[bytes, SetupTimes]
) -> Machine:
    """Machines with equal setups share them, and so the tables that are built from them."""
    capacity, column = 1 if record.capacity is None else _capacity(record), {f: i for i, f in enumerate(families)}
    try:
        matrix, setup = _matrix(record.setup, "setup", column), None
        if matrix is not None:
            setup = shared.get(matrix.tobytes()) or shared.setdefault(matrix.tobytes(), SetupTimes(matrix))
        rule = checked_rule(record.break_rule)
        return Machine(
            unary=record.capacity is None,
            capacity=capacity,
            families=len(families),
            processing=None,
            setup=setup,
            initial_setup=None if record.initial_setup is None else _row(record.initial_setup, "initial_setup", column),
            breaks=checked_breaks(record.breaks, rule),
            break_rule=rule,
            setup_cost=_matrix(record.setup_cost, "setup_cost", column),
            initial_setup_cost=(
                None
                if record.initial_setup_cost is None
                else _row(record.initial_setup_cost, "initial_setup_cost", column)
            ),
            rules=checked_rules(
                vars(record), len(families), by_name(column, known), None if record.capacity is None else capacity
            ),
        )
    except InputError as error:
        raise InputError(f"machine {show(record.name)}: {error}") from None


def _by_family(table: Any, name: str) -> Mapping[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"{name} is {show(table)}, not a mapping from families")
    for family in table:
        if not (isinstance(family, str) and family.strip()):
            raise InputError(f"{name} has the key {show(family)}, not the name of a family")
    return table


def _row(table: Any, name: str, column: dict[str, int]) -> Integers:
    families = list(_by_family(table, name))
    values = _numbers(list(table.values()), lambda i: f"{name}[{show(families[i])}]", **allowed("setup"))
    row = np.zeros(len(column) + 1, np.int64)
    row[[column.get(family, -1) for family in families]] = values
    return row[:-1]


def _matrix(table: Any, name: str, column: dict[str, int]) -> Integers | None:
    """None if it is all zeros."""
    if table is None or not _by_family(table, name):
        return None
    if len(column) > MAX_FAMILIES:
        raise InputError(f"its activities have {len(column)} families; with {name}, the limit is {MAX_FAMILIES}")
    matrix = np.zeros((len(column) + 1, len(column)), np.int64)
    for family, row in table.items():
        matrix[column.get(family, -1)] = _row(row, f"{name}[{show(family)}]", column)
    return matrix[:-1] if matrix[:-1].any() else None


def _links(links: Sequence[records.Link], names: tuple[str, ...]) -> Integers:
    def place(i: int) -> str:
        return _in_words(links[i])

    number = {name: i for i, name in enumerate(names)} if links else {}
    table = np.empty((len(links), 4), np.int64)
    for side, key in enumerate(("before", "after")):
        ends = field_of(links, key)
        table[:, side] = [number.get(name, -1) if isinstance(name, str) else -1 for name in ends]
        for i in np.flatnonzero(table[:, side] < 0)[:1].tolist():
            raise InputError(f"{place(i)}: {unknown('activity', ends[i], names)}")
    table[:, 2] = _numbers(field_of(links, "min_wait"), lambda i: f"{place(i)}: min_wait", **allowed("min_wait"))
    table[:, 3] = _numbers(field_of(links, "max_wait"), lambda i: f"{place(i)}: max_wait", **allowed("max_wait"))
    return table
