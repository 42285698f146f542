"""The family of each job, as the setups spell it."""

from collections import Counter
from collections.abc import Iterator

from batchprop._model.inputs import show, suggestion
from batchprop.formats._tables.jobs.steps import Steps
from batchprop.formats._tables.machines import Machines
from batchprop.formats._tables.names import Names
from batchprop.formats._tables.setups import Setups
from batchprop.formats._tables.table import folded, text_of


def read_families(steps: Steps, durations: list[dict[str, int]], machines: Machines, setups: Setups) -> list[str]:
    """A job without one has ""."""
    if "family" not in steps.columns and not setups.families:
        return [""] * len(durations)
    column, known, spelling = steps.columns["family"], Names(setups.families, "family"), dict[str, str]()
    families = column.map(lambda cell: known.find(text_of(cell)) or text_of(cell))
    batching = {name for name in machines.all() if machines.capacity_of(name)}
    if "from the product" in column.read_as and batching:
        _set_visits_apart(families, steps, durations, batching)
    uses = list(_first_uses(families, durations))
    # Setups for all machines are not meant for one that none of their families comes to.
    reached = {name for _, family, mapping in uses if family in known.exact for name in mapping}
    with_setups = setups.machines(machines) & (reached or {*machines.all()})
    unlisted: dict[str, int] = {}
    for row, family, mapping in uses:
        if not family.strip() and not (with_setups | batching).isdisjoint(mapping):
            column.fail(row, "the family is missing")
        if family in known.exact:
            continue
        if not with_setups.isdisjoint(mapping):
            if not (setups.is_list and reached):
                hint = suggestion(family, known.exact)
                column.fail(row, f"unknown family {show(family)}, which {setups.name} has no row for{hint}")
            unlisted.setdefault(family, row)
        if batching and (first := spelling.setdefault(folded(family), family)) != family:
            column.fail(row, f"family {show(family)} is also written {show(first)}; spell it one way")
    for family, row in list(unlisted.items())[:1]:
        more = f" and {len(unlisted) - 5:,} more" * (len(unlisted) > 5)
        steps.warnings.append(
            f"{column.place(row)}: {setups.name} does not list {', '.join(map(show, list(unlisted)[:5]))}{more}, "
            f"so a change from or to that takes no time{suggestion(family, known.exact) or '.'}"
        )
    return families


def _set_visits_apart(families: list[str], steps: Steps, durations: list[dict[str, int]], batching: set[str]) -> None:
    """A product that comes to an oven twice gets two treatments there, which must not share a load."""
    firsts = dict(zip(zip(families, steps.steps, strict=True), durations, strict=True))
    visits = Counter((product, name) for (product, _), mapping in firsts.items() for name in batching & mapping.keys())
    twice = {key for key, mapping in firsts.items() if any(visits[key[0], name] > 1 for name in mapping)}
    for row, key in enumerate(zip(families, steps.steps, strict=True)) if twice else ():
        families[row] = "{}/{}".format(*key) if key in twice else key[0]


def _first_uses(families: list[str], durations: list[dict[str, int]]) -> Iterator[tuple[int, str, dict[str, int]]]:
    """Of each family on each choice of machines."""
    keys = list(zip(families, map(tuple, durations), strict=True))
    first = dict(zip(reversed(keys), reversed(range(len(keys))), strict=True))
    return ((row, families[row], durations[row]) for row in sorted(first.values()))
