"""Reading a planner's tables."""

import csv
import random
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from batchprop import read, read_shop

KINDS = ["numbers", "dates", "workbook", "shop", "steps", "routings"]


def saved(kind, count, folder):
    """Returns the call that reads it. Nearly every time in the table is different."""
    rng, first = random.Random(count), datetime(2026, 3, 2)
    if kind in ("steps", "routings"):
        return _routed(kind, count, folder, rng, first)
    rows = [["name", "family", "duration (min)", "size", "release", "deadline"]]
    for i in range(count):
        family, release = rng.randrange(8), rng.randrange(30 * count)
        times = [release, release + rng.randrange(500, 5000)]
        times = [time / 4 if kind == "numbers" else first + timedelta(minutes=time) for time in times]
        if kind == "dates":
            times = [f"{time:%d.%m.%Y %H:%M}" for time in times]
        rows.append([f"order {i}", f"recipe {family}", 30 + 7.5 * family, rng.randint(1, 10), *times])
    if kind == "shop":
        rows[0] += ["machines", "after"]
        for i, row in enumerate(rows[1:]):
            row += [f"oven {i % 20}, oven {(i + 1) % 20}", f"order {i - 1}" if i % 5 else ""]
    path = Path(folder, f"{kind}-{count}")
    if kind == "workbook":
        import xlsxwriter

        with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    else:
        _write(path, rows)
    return lambda: (read_shop if kind == "shop" else read)(path, capacity=10)


def _write(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def _routed(kind, count, folder, rng, first):
    """Orders of five steps for 200 products, with quantities, setups and tools."""
    routes = [
        [
            [10 * step, f"M{rng.randrange(20)}", rng.randint(5, 30), rng.randint(1, 40) / 4, f"T{product}"]
            for step in range(1, 6)
        ]
        for product in range(200)
    ]
    orders = []
    for number in range(count // 5):
        ready = first + timedelta(minutes=rng.randrange(30 * count))
        due = ready + timedelta(minutes=rng.randrange(500, 5000))
        orders.append([f"WO{number}", rng.randrange(200), rng.randint(1, 200), ready, due])
    of_orders, of_steps = (
        ["Order", "Product", "Qty", "Ready", "Due"],
        ["Step", "Machine", "Setup (min)", "Min per piece", "Tool"],
    )
    if kind == "steps":
        rows = [of_orders + of_steps, *(order + step for order in orders for step in routes[order[1]])]
        path = _write(Path(folder, f"steps-{count}"), rows)
        return lambda: read_shop(path)
    rows = [["Product", *of_steps], *([product, *step] for product, route in enumerate(routes) for step in route)]
    paths = _write(Path(folder, f"orders-{count}"), [of_orders, *orders]), _write(Path(folder, "routings"), rows)
    return lambda: read_shop(paths[0], routings=paths[1])


class Reading:
    params = (KINDS, [200, 20_000])
    param_names = ("kind", "rows")

    def setup(self, kind, rows):
        self.folder = tempfile.TemporaryDirectory()
        self.read = saved(kind, rows, self.folder.name)

    def teardown(self, kind, rows):
        self.folder.cleanup()

    def time_read(self, kind, rows):
        self.read()
