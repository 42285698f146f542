"""Writes the JSON format."""

from functools import partial

from batchprop import _json_text, _snapshot
from batchprop._inputs import MAX_TIME
from batchprop._snapshot import ABSENT, PRESENT
from batchprop._vocabulary import InputError
from batchprop.formats._json_reader import VERSION
from batchprop.formats._plant import MAX_FILE_ACTIVITIES
from batchprop.formats._text import MAX_BYTES
from batchprop.resource import Resource


def encode(resource: Resource) -> bytes:
    if len(resource) > MAX_FILE_ACTIVITIES:
        raise InputError(f"a file holds at most {MAX_FILE_ACTIVITIES} activities; pickle a larger resource")
    document = {"version": VERSION, **_machine(resource), "activities": _activities(resource)}
    names, relations = resource.names, _snapshot.relations(resource)
    for key, shared in (("precedences", False), ("same_batch", True)):
        if pairs := [[names[i], names[j]] for i, j, same_batch in relations if same_batch == shared]:
            document[key] = pairs
    data = _json_text.dumps(document, ensure_ascii=False).encode(errors="backslashreplace")
    if len(data) > MAX_BYTES:
        raise InputError(f"the file would pass the limit of {MAX_BYTES >> 20} MiB; pickle a resource this large")
    return data


def _machine(resource: Resource) -> dict[str, object]:
    model, families = resource._model, resource.family_names
    time = partial(_json_text.number, decimals=model.decimals)
    machine: dict[str, object] = {
        key: getattr(model, key) for key in ("decimals", "size_decimals") if getattr(model, key)
    }
    if model.processing is None:
        machine["families"] = list(families)
    else:
        machine["capacity"] = _json_text.number(model.capacity, model.size_decimals)
        machine["families"] = dict(zip(families, map(time, model.processing.tolist()), strict=True))
    if model.setup is not None:
        machine["setup"] = {
            earlier: {later: time(setup) for later, setup in zip(families, row, strict=True) if setup}
            for earlier, row in zip(families, model.setup.matrix.tolist(), strict=True)
        }
    if model.initial_setup is not None:
        machine["initial_setup"] = dict(zip(families, map(time, model.initial_setup.tolist()), strict=True))
    return machine


def _activities(resource: Resource) -> list[dict[str, object]]:
    model, records = resource._model, _snapshot.records(resource)
    time = partial(_json_text.number, decimals=model.decimals)
    activities = []
    for i, name in enumerate(resource.names):
        activity: dict[str, object] = {"name": name, "family": model.family_name(model.family[i])}
        if model.processing is None:
            activity["duration"] = time(model.duration[i])
        else:
            activity["size"] = _json_text.number(model.size[i], model.size_decimals)
        # Propagation can push a bound out of the range that a file may hold; it will do so again.
        activity["release"] = time(min(records.release[i], MAX_TIME))
        activity["deadline"] = time(max(records.deadline[i], -MAX_TIME))
        if not records.given_presence[i] & PRESENT:
            activity["optional"] = True
        if (records.presence[i] | records.given_presence[i]) & ABSENT:
            activity["absent"] = True
        activities.append(activity)
    return activities
