"""The public instances, which are not part of the project. docs/performance.md says where they come from."""

import csv
import importlib
import json
import os
import re
import sys
from pathlib import Path

from batchprop import Resource, read

FOLDER = Path(os.environ.get("BATCHPROP_DATA", Path(__file__).resolve().parents[3] / "shared" / "data"))


class MissingData(Exception):
    pass


def folder(collection):
    if not (FOLDER / collection).is_dir():
        raise MissingData(f"it needs the folder {collection} in {FOLDER}; set BATCHPROP_DATA to look elsewhere")
    return FOLDER / collection


def example(name):
    """A module of examples/."""
    sys.path.append(str(Path(__file__).resolve().parents[2] / "examples"))
    return importlib.import_module(name)


def published(collection):
    with open(folder(collection) / "values.csv", newline="") as file:
        return list(csv.DictReader(file))


def tsptw():
    """Each instance's name, resource and published optimum."""
    return [
        (row["file"], read(FOLDER / "tsptw" / row["file"]), int(row["optimal_makespan"])) for row in published("tsptw")
    ]


def ovens():
    return [(path.name[:2], first_oven(path)) for path in sorted(folder("ovens").glob("*.dzn"))]


def first_oven(path):
    """The jobs that the first oven may run and can hold. A family takes the longest minimum time among them."""
    data = {}
    for name, text in re.findall(r"(\w+)\s*=\s*([^;]*);", path.read_text()):
        text = text.replace("[|", "[[").replace("|]", "]]").replace("|", "],[").replace("{", "[").replace("}", "]")
        data[name] = json.loads(re.sub(r",\s*\]", "]", text))
    capacity, families = data["max_cap"][0], data["a"]
    jobs = [j for j in range(data["n"]) if 1 in data["eligible_machine"][j] and data["size"][j] <= capacity]
    family = [data["attribute"][j] - 1 for j in jobs]
    times = [data["min_time"][j] for j in jobs]
    return Resource(
        capacity=capacity,
        processing=[max((t for t, g in zip(times, family, strict=True) if g == f), default=1) for f in range(families)],
        setup=data["setup_times"][:families],
        initial_setup=data["setup_times"][data["initState"][0] - 1],
        family=family,
        size=[data["size"][j] for j in jobs],
        release=[data["earliest_start"][j] for j in jobs],
        deadline=[data["latest_end"][j] for j in jobs],
    )
