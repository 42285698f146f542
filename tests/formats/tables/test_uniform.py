"""Reading a column at once gives what reading each cell does, errors included."""

from collections import Counter
from datetime import datetime, timedelta

import pandas as pd

from batchprop import InputError, read
from batchprop.formats._tables import uniform
from tests.support.instances import seeds

DATES = ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d/%m/%y %H:%M", "%Y-%m-%d"]
ODD = [
    "",
    "1.250",
    "1,250",
    "1,5",
    "0.1234567",
    "-3",
    "1e3",
    "1234567890",
    "90 min",
    "1:30",
    "x",
    "1\n2",
    "\u0663",
    "inf",
]
ODD += ["2026-03-02", "2026-03-02 24:00", "2026-03-02 08:00Z", "2026-13-02 08:00", "2026-03-02 8", 0.1 + 0.2, 1 / 3]


def column(rng, dated):
    if dated:
        style = rng.choice([*DATES, None])
        cells = [datetime(2026, 3, 2) + timedelta(minutes=rng.randrange(40_000)) for _ in range(4)]
        cells = [it.strftime(style) if style else it for it in cells]
    else:
        decimals, mark = rng.randrange(8), rng.choice([".", ".", ",", None])
        cells = [round(rng.uniform(0, 10 ** rng.randrange(10)), decimals) for _ in range(4)]
        cells = [f"{it:.{decimals}f}".replace(".", mark) if mark else it for it in cells]
    return [rng.choice(ODD) if rng.random() < 0.04 else it for it in cells]


def outcome(source):
    try:
        lathe = read(source, unit="min")
    except InputError as error:
        return str(error)
    times = (lathe.duration, lathe.release, lathe.deadline)
    return lathe.origin, lathe.unit, lathe.ticks_per_unit, [it.tolist() for it in times]


def test_it_agrees_with_reading_cell_by_cell(monkeypatch):
    def counted(whole):
        def call(*arguments):
            taken[whole] += (result := whole(*arguments)) is not None
            return result

        return call

    taken = Counter()
    for name in ("millionths", "microseconds"):
        monkeypatch.setattr(uniform, name, counted(getattr(uniform, name)))
    for rng in seeds(1500):
        dated = rng.random() < 0.5
        cells = {"duration (h)": column(rng, False), "release": column(rng, dated), "deadline": column(rng, dated)}
        source = pd.DataFrame({"name": list("abcd"), **cells}, dtype=object)
        if rng.random() < 0.7:
            source.to_csv(source := "jobs.csv", index=False, sep=rng.choice(",;"))
        results = []
        for rows in (1, 100):
            monkeypatch.setattr(uniform, "MIN_ROWS", rows)
            results.append(outcome(source))
        assert results[0] == results[1], cells
    assert min(taken.values()) > 300
