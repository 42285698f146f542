"""How long a planner's tables take to read."""

import tempfile

from benchmarks.compare.report import best_of, duration, seconds, table
from benchmarks.suite.tables import saved

KINDS = {
    "numbers": "CSV, decimal times",
    "dates": "CSV, dates as text",
    "workbook": "a workbook, date cells",
    "shop": "CSV with dates, 20 machines and predecessors, as a `Shop`",
    "steps": "a row for each step, with quantities, setups and tools",
    "routings": "the same as orders and routings",
}


def reading():
    rows = []
    for kind, name in KINDS.items():
        with tempfile.TemporaryDirectory() as folder:
            readers = [saved(kind, count, folder) for count in (20_000, 200_000)]
            small, large = best_of(3, *(lambda read=read: seconds(read) for read in readers))
        rows.append([name, duration(large), f"{large / small:.1f}x"])
    return table(["table", "200,000 activities", "growth from 20,000"], rows)
