"""The public instances, which are not part of the project. docs/performance.md says where they come from."""

import csv
import importlib
import os
import re
import sys
from pathlib import Path

import numpy as np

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


def batch_lateness(name):
    """The due dates are the deadlines."""
    _, capacity, *jobs = np.array(re.sub("#.*", "", (folder("batch-lateness") / name).read_text()).split(), int)
    duration, size, _, due = np.reshape(jobs, (-1, 4)).T
    return Resource(capacity=capacity, duration=duration, size=size, release=0 * due, deadline=due)
