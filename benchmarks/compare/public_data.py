"""The public instances, which are not part of the project. docs/performance.md says where they come from."""

import csv
import os
from pathlib import Path

import numpy as np

from batchprop import Resource, read, read_shop

FOLDER = Path(os.environ.get("BATCHPROP_DATA", Path(__file__).resolve().parents[3] / "shared" / "data"))


class MissingData(Exception):
    pass


def folder(collection):
    if not (FOLDER / collection).is_dir():
        raise MissingData(f"it needs the folder {collection} in {FOLDER}; set BATCHPROP_DATA to look elsewhere")
    return FOLDER / collection


def published(collection):
    with open(folder(collection) / "values.csv", newline="") as file:
        return list(csv.DictReader(file))


def tsptw():
    """Each instance's name, resource and published optimum."""
    return [
        (row["file"], read(FOLDER / "tsptw" / row["file"]), int(row["optimal_makespan"])) for row in published("tsptw")
    ]


def job_shops():
    """Each instance's name, shop and optimum."""
    return [
        (row["instance"], read_shop(FOLDER / "jsplib" / row["instance"]), int(row["optimum"]))
        for row in published("jsplib")
    ]


def ten_by_ten():
    return [(shop, optimum) for _, shop, optimum in job_shops() if (len(shop), len(shop.machines)) == (100, 10)]


def batch_lateness(name):
    """The due dates are the deadlines."""
    shop = read_shop(folder("batch-lateness") / name)
    (oven,), jobs = shop.machines, shop.activities
    duration, size, due = np.transpose([(job.duration[oven.name], job.size, job.due) for job in jobs])
    return Resource(capacity=oven.capacity, duration=duration, size=size, release=0 * due, deadline=due)
