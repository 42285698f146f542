"""Reading a planner's tables."""

import csv
import random
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from batchprop import read, read_shop

KINDS = ["numbers", "dates", "workbook", "shop"]


def saved(kind, count, folder):
    """Returns the call that reads it. Nearly every time in the table is different."""
    rng, first = random.Random(count), datetime(2026, 3, 2)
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
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return lambda: (read_shop if kind == "shop" else read)(path, capacity=10)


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
