"""Judges a schedule by an oven file itself, with no code of the package."""

import re
from itertools import groupby


def cost_by_the_file(path, starts, ovens):
    """`ovens` count from 1. Fails an assertion if this is no schedule."""
    texts = dict(re.findall(r"(\w+)\s*=([^;]*);", path.read_text()))

    def numbers(name):
        return [int(word) for word in re.findall(r"-?\d+", texts[name])]

    def rows(name, cut=r"\|"):
        return [list(map(int, row)) for part in re.split(cut, texts[name]) if (row := re.findall(r"\d+", part))]

    family, size, shortest, longest = map(numbers, ("attribute", "size", "min_time", "max_time"))
    release, due, eligible = numbers("earliest_start"), numbers("latest_end"), rows("eligible_machine", "}")
    state, ready = numbers("initState"), [0] * numbers("m")[0]
    totals = dict.fromkeys(("total_runtime", "finished_toolate", "total_setuptimes", "total_setupcosts"), 0)
    for (oven, start), batch in groupby(sorted(zip(ovens, starts, range(len(size)), strict=True)), lambda it: it[:2]):
        jobs, m = [job for _, _, job in batch], oven - 1
        (kind,), length = {family[job] for job in jobs}, max(shortest[job] for job in jobs)
        setup, cost = (rows(name)[state[m] - 1][kind - 1] for name in ("setup_times", "setup_costs"))
        assert all(oven in eligible[job] and release[job] <= start and length <= longest[job] for job in jobs)
        assert sum(size[job] for job in jobs) <= numbers("max_cap")[m] and ready[m] + setup <= start
        assert any(
            a <= start - setup and start + length <= b for a, b in zip(rows("m_a_s")[m], rows("m_a_e")[m], strict=True)
        )
        state[m], ready[m] = kind, start + length
        for name, value in zip(totals, (length, sum(ready[m] > due[job] for job in jobs), setup, cost), strict=True):
            totals[name] += value
    return sum(numbers(f"mult_factor_{name}")[0] * value for name, value in totals.items())
