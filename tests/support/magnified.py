"""Small cases in which some times are huge and others tiny: the kind on which a loop could creep across the horizon."""

from dataclasses import replace

from batchprop import NEVER, Link
from tests.support.machines import draw_machine
from tests.support.shops import FEATURES, draw_shop


def magnifier(rng, factor):
    def magnify(time, share=1.0):
        if time is None or time == NEVER or rng.random() >= share:
            return time
        return time * factor + rng.randint(0, 3) * (time != 0)

    return magnify


def magnified_breaks(rng, breaks, magnify):
    starts = [magnify(start) for start, _ in breaks]
    return [(start, start + magnify(end - first, 0.5)) for start, (first, end) in zip(starts, breaks, strict=True)]


def magnified_shop(rng, factor):
    features = {name for name in FEATURES if rng.random() < 0.45} - {"max_duration"} | {"max_wait"}
    case = draw_shop(rng, rng.randint(2, 4), features, machines=rng.randint(1, 2))
    magnify, long = magnifier(rng, factor), rng.choice([0, 0.5, 1])
    case.machines = [replace(it, breaks=magnified_breaks(rng, it.breaks, magnify)) for it in case.machines]
    case.activities = [
        replace(
            it,
            duration={machine: magnify(time, long) for machine, time in it.duration.items()},
            **{key: magnify(getattr(it, key)) for key in ("release", "deadline", "due")},
        )
        for it in case.activities
    ]
    for _ in range(2):
        first, second = sorted(it.name for it in rng.sample(case.activities, 2))
        least = magnify(rng.choice([0, 0, 1, 4]), 0.3) * rng.choice([1, 1, -1])
        case.links.append(Link(first, second, least, least + magnify(rng.choice([0, 0, 1, 3]), 0.3)))
    return case


def magnified_machine(rng, factor):
    case = draw_machine(rng, rng.randint(2, 5))
    magnify, long = magnifier(rng, factor), rng.choice([0, 0.5, 1])
    lengths = {time: magnify(time, long) for time in case.duration}
    case.duration, case.max_duration = [lengths[time] for time in case.duration], None
    case.breaks = magnified_breaks(rng, case.breaks, magnify)
    for key in ("release", "deadline", "latest_start", "earliest_end"):
        setattr(case, key, getattr(case, key) and list(map(magnify, getattr(case, key))))
    for _ in range(rng.randint(0, 3)):
        rng.choice([case.precedences, case.same_batch]).append(tuple(rng.sample(range(len(case)), 2)))
    return case
