"""Cases as the words that `wire.hh` reads. An array is its length and its entries, and -1 is a null pointer."""

from batchprop import NEVER
from batchprop._model.facts import KINDS
from batchprop._model.objective import TERMS
from tests.support.machines import BREAK_RULES
from tests.support.oracle import rule_for
from tests.support.shops import FAMILIES

LONG_AGO = -(2**61)


def array(values, none=None):
    return [-1] if values is None else [len(values), *(none if it is None else int(it) for it in values)]


def flat(rows):
    return rows and [value for values in rows for value in values]


def by_family(rule, none, families):
    return None if rule is None else [rule_for(rule, family) or none for family in families]


def machine(given, capacity, families, setup, initial_setup):
    tables = [*array(flat(setup)), *array(initial_setup), *array(flat(list(given.breaks)))]
    tables += array([families.index(family) for change in given.forbidden for family in change])
    tables += [*array(by_family(given.min_load, 0, families)), *array(by_family(given.max_run, NEVER, families))]
    return [capacity or 0, len(families), BREAK_RULES.index(given.break_rule), *tables]


def activities(count, duration, family, size, max_duration, release, latest_start, earliest_end, deadline, optional):
    first = [*array(duration), *array(family), *array(size), *array(max_duration, NEVER), *array(release)]
    last = [*array(latest_start, NEVER), *array(earliest_end, LONG_AGO), *array(deadline, NEVER), *array(optional)]
    return [count, *first, *last]


def of_machine(case):
    """Without its relations."""
    capacity, size = (0, None) if case.unary else (case.capacity, case.size)
    bounds = case.release, case.latest_start, case.earliest_end, case.deadline
    return [
        *machine(case, capacity, range(len(case.setup)), case.setup, case.initial_setup),
        *activities(len(case), case.duration, case.family, size, case.max_duration, *bounds, case.optional),
    ]


def row(table):
    return None if table is None else [table.get(family, 0) for family in FAMILIES]


def of_shop(case):
    """Without its decisions. The modes come in no order."""

    def column(key):
        return [getattr(it, key) for it in case.activities]

    words, names, machines = [len(case.machines)], column("name"), [it.name for it in case.machines]
    for it in case.machines:
        setup = it.setup and [row(it.setup.get(family, {})) for family in FAMILIES]
        words += machine(it, it.capacity, FAMILIES, setup, row(it.initial_setup))
    given = list(map(FAMILIES.index, column("family"))), *map(column, ("size", "max_duration", "release"))
    words += activities(len(case), None, *given, None, None, column("deadline"), column("optional"))
    modes = [(i, machines.index(m), time) for i, it in enumerate(column("duration")) for m, time in it.items()]
    links = [(names.index(it.before), names.index(it.after), it.min_wait, it.max_wait) for it in case.links]
    tools = [it.name for it in case.tools]
    needs = [(i, tools.index(name), n) for i, own in enumerate(column("tools")) for name, n in (own or {}).items()]
    return [
        *words,
        *array(flat(modes[::-1])),
        *array(flat(links), NEVER),
        *array([int(it.all_or_none) for it in case.links]),
        *array([it.count for it in case.tools]),
        *array(flat(needs[::-1])),
    ]


def of_objective(case, weights):
    """For a shop."""
    words = [weights.get(term, 0) for term in TERMS]
    words += [*array([it.due for it in case.activities], NEVER), *array([it.weight for it in case.activities])]
    words.append(len(case.machines))
    for it in case.machines:
        costs = it.setup_cost and [row(it.setup_cost.get(family, {})) for family in FAMILIES]
        words += [len(FAMILIES), *array(flat(costs)), *array(row(it.initial_setup_cost))]
    return words


def text_of(lines):
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def of_fact(problem, fact):
    value = [it.name for it in problem.machines].index(fact.value) if isinstance(fact.value, str) else fact.value
    return [KINDS.index(fact.kind), fact.activity, value or 0]
