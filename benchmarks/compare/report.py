"""Timing, tables, and their places in docs/."""

import os
import platform
import re
import statistics
import time
from pathlib import Path

from benchmarks.compare.public_data import MissingData

ROOT = Path(__file__).resolve().parents[2]


def seconds(function, *arguments):
    before = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - before


def best_of(rounds, *timers):
    """The least that each timer returns. They take turns, so a slow spell of the machine hits them alike."""
    return [min(times) for times in zip(*([timer() for timer in timers] for _ in range(rounds)), strict=True)]


geometric_mean = statistics.geometric_mean


def duration(value):
    unit, scale = next(pair for pair in (("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)) if value * pair[1] >= 0.9995)
    return f"{value * scale:.{1 if value * scale < 100 else 0}f} {unit}"


def table(header, rows):
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def publish(page, name, measure):
    """Replace what stands between <!-- name --> and <!-- end --> on a page."""
    try:
        text = measure()
    except MissingData as error:
        print(f"{name}: left as it is: {error}\n")
        return
    print(f"{name}:\n{text}\n", flush=True)
    path = ROOT / "docs" / f"{page}.md"
    pattern = rf"(<!-- {name} -->\n).*?(<!-- end -->)"
    updated, places = re.subn(pattern, lambda m: f"{m[1]}{text}\n{m[2]}", path.read_text("utf-8"), flags=re.DOTALL)
    if places != 1:
        raise SystemExit(f"{path} needs one place for {name}, and has {places}")
    path.write_text(updated, "utf-8")


def machine():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.machine()
    return f"Measured on {processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}."
