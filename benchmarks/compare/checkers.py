"""Each judges and prices a schedule by a public file itself, with no code of the package.

It takes the start and the machine of each operation, in the order and by the numbers of the file.
It fails an assertion if that is no schedule.
"""

import re
from itertools import groupby


def _batches(starts, machines):
    """The machine, the start and the operations of each, by machine and start."""
    for place, batch in groupby(sorted(zip(machines, starts, range(len(starts)), strict=True)), lambda it: it[:2]):
        yield *place, [operation for _, _, operation in batch]


def _lines(path):
    return [line.split() for line in path.read_text().splitlines() if line.strip() and not line.startswith("#")]


def _choices(words):
    """A count, and so many machines with their durations."""
    durations = {}
    for machine, duration in [(next(words), next(words)) for _ in range(next(words))]:
        durations[machine] = min(duration, durations.get(machine, duration))
    return durations


def ovens(path, starts, machines):
    texts = dict(re.findall(r"(\w+)\s*=([^;]*);", path.read_text()))

    def numbers(name):
        return [int(word) for word in re.findall(r"-?\d+", texts[name])]

    def rows(name, cut=r"\|"):
        return [list(map(int, row)) for part in re.split(cut, texts[name]) if (row := re.findall(r"\d+", part))]

    family, size, shortest, longest = map(numbers, ("attribute", "size", "min_time", "max_time"))
    release, due, eligible = numbers("earliest_start"), numbers("latest_end"), rows("eligible_machine", "}")
    state, ready = numbers("initState"), [0] * numbers("m")[0]
    totals = dict.fromkeys(("total_runtime", "finished_toolate", "total_setuptimes", "total_setupcosts"), 0)
    assert len(starts) == len(size)
    for oven, start, jobs in _batches(starts, machines):
        m = oven - 1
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


def batch_lateness(path, starts, machines):
    (count,), (capacity,), *rows = (list(map(int, line)) for line in _lines(path))
    duration, size, _, due = zip(*rows, strict=True)
    assert len(starts) == count and len(set(machines)) == 1
    ready, lateness = 0, []
    for _, start, jobs in _batches(starts, machines):
        assert ready <= start and sum(size[job] for job in jobs) <= capacity
        ready = start + max(duration[job] for job in jobs)
        lateness += [ready - due[job] for job in jobs]
    return max(lateness)


def flexible_classics(path, starts, machines):
    ends, ready = [], {}
    for line in _lines(path)[1:]:
        words = map(int, line)
        for step in range(next(words)):
            assert starts[len(ends)] >= (ends[-1] if step else 0)
            ends.append(starts[len(ends)] + _choices(words)[machines[len(ends)]])
    assert len(ends) == len(starts)
    for machine, start, (operation,) in _batches(starts, machines):
        assert start >= ready.get(machine, 0)
        ready[machine] = ends[operation]
    return max(ends)


def wafer_fab(path, starts, machines):
    sizes, (objective,), *rest = _lines(path)
    (job_count, machine_count, family_count), words = map(int, sizes), (int(word) for line in rest for word in line)
    jobs = [
        (next(words), next(words), next(words), [next(words) for _ in range(next(words))]) for _ in range(job_count)
    ]
    capacity, durations = [next(words) for _ in range(machine_count)], [_choices(words) for _ in range(family_count)]
    setups = [[next(words) for _ in range(family_count)] for _ in range(family_count)]
    family = [kind for *_, route in jobs for kind in route]
    ends = [start + durations[kind][machine] for start, kind, machine in zip(starts, family, machines, strict=True)]
    last, cost, operation = {}, 0, 0
    for machine, start, batch in _batches(starts, machines):
        (kind,), before = {family[it] for it in batch}, last.get(machine)
        assert len(batch) <= capacity[machine] and (
            before is None or ends[before] + setups[family[before]][kind] <= start
        )
        last[machine] = batch[0]
    for ready, due, weight, route in jobs:
        for _ in route:
            assert starts[operation] >= ready
            ready, operation = ends[operation], operation + 1
        cost += weight * {"TWC": ready, "TWT": max(ready - due, 0)}[objective]
    return cost
