"""Small random shops, and the decisions that a search could have made on them."""

from dataclasses import dataclass, field, replace

from batchprop import Activity, Link, Machine, Shop, Tool
from batchprop._model.objective import TERMS
from tests.support.machines import BREAK_RULES, RULES

FEATURES = ("batches", "setups", "breaks", "choices", "optional", "max_wait", "deadlines", "zeros", "max_duration")
FEATURES += ("overlaps", "bundles", *RULES, "tools")
FAMILIES = ("a", "b", "c", None)


@dataclass
class ShopCase:
    machines: list
    activities: list
    links: list
    decisions: list = field(default_factory=list)  # the name of a method, its arguments, and its keywords
    tools: list = field(default_factory=list)

    def __len__(self):
        return len(self.activities)

    def build(self, objective=None):
        shop = Shop(self.machines, self.activities, self.links, objective, tools=self.tools)
        for decision in self.decisions:
            apply(shop, decision)
        return shop


def apply(shop, decision):
    method, arguments, keywords = decision
    getattr(shop, method)(*arguments, **keywords)


def some_features(rng):
    return {name for name in FEATURES if rng.random() < (0.2 if name in RULES else 0.3 if name == "tools" else 0.45)}


def draw_shop(rng, count, features=None, *, machines=None):
    features = some_features(rng) if features is None else set(features)
    shop = [_machine(rng, f"m{m}", features) for m in range(machines or rng.randint(1, 3))]
    activities = [_activity(rng, f"t{i}", shop, count, features) for i in range(count)]
    links = []
    for _ in range(rng.randint(0, count) if count > 1 else 0):
        before, after = sorted(rng.sample(activities, 2), key=activities.index, reverse=rng.random() < 0.04)
        least = rng.choice([0, 0, 1, 4, *[-1, -3, -9] * ("overlaps" in features)])
        most = least + rng.choice([0, 1, 3, 9]) if "max_wait" in features and rng.random() < 0.5 else None
        links.append(Link(before.name, after.name, least, most, "bundles" in features and rng.random() < 0.6))
    rng.shuffle(activities)
    case = ShopCase([_with_rules(rng, it, activities, features) for it in shop], activities, links)
    return _with_tools(rng, case) if "tools" in features else case


def _with_rules(rng, machine, activities, features):
    families, rules = sorted({it.family for it in activities} - {None}), {}

    def rule(low, high):
        return rng.randint(low, high) if rng.random() < 0.5 else {f: rng.randint(low, high) for f in families[:2]}

    if "forbidden" in features:
        rules["forbidden"] = [(f, g) for f in families for g in families if rng.random() < (0.1 if f == g else 0.4)]
    if "min_load" in features and machine.capacity:
        rules["min_load"] = rule(1, min(machine.capacity, 3))
    if "max_run" in features:
        rules["max_run"] = rule(1, 3)
    return replace(machine, **rules)


def _with_tools(rng, case):
    tools = [Tool(f"tool {t}", rng.choice([1, 1, 2, 2, 3, 5])) for t in range(rng.randint(1, 2))]
    ovens = {it.name for it in case.machines if it.capacity}

    def needs(activity):
        if not any(time == 0 and name in ovens for name, time in activity.duration.items()):
            return {it.name: rng.choice([1, rng.randint(1, it.count)]) for it in tools if rng.random() < 0.75}

    return replace(case, activities=[replace(it, tools=needs(it)) for it in case.activities], tools=tools)


def _machine(rng, name, features):
    def row():
        return {family: rng.choice([0, 1, 2, rng.randint(3, 12)]) for family in FAMILIES[:3] if rng.random() < 0.8}

    fields = {}
    if "batches" in features and rng.random() < 0.7:
        fields["capacity"] = rng.randint(2, 4)
    for key in ("setup", "setup_cost") if "setups" in features else ():
        fields[key] = {family: row() for family in FAMILIES[:3]} if rng.random() < 0.8 else None
        fields[f"initial_{key}"] = row() if rng.random() < 0.4 else None
    if "breaks" in features and rng.random() < 0.7:
        times = [rng.randint(-3, 30) for _ in range(rng.randint(1, 3))]
        fields |= {"breaks": [(a, a + rng.choice([0, 1, 3, 6])) for a in times], "break_rule": rng.choice(BREAK_RULES)}
    return Machine(name, **fields)


def _activity(rng, name, machines, count, features):
    chosen = rng.sample(machines, rng.randint(1, len(machines)) if "choices" in features else 1)
    release = rng.choice([0, 0, rng.randint(-6, 12)])
    return Activity(
        name,
        {it.name: 0 if "zeros" in features and rng.random() < 0.4 else rng.randint(1, 7) for it in chosen},
        family=rng.choice(FAMILIES[: rng.choice([1, 2, 4])]),
        size=rng.randint(1, min(3, max(it.capacity or 3 for it in chosen))),
        release=release,
        deadline=release + rng.randint(5, 8 * count) if "deadlines" in features and rng.random() < 0.8 else None,
        max_duration=rng.randint(3, 8) if "max_duration" in features and rng.random() < 0.4 else None,
        due=rng.randint(-2, 5 * count) if name == "t0" or rng.random() < 0.8 else None,
        weight=rng.choice([0, 1, 1, 2, 7]),
        optional="optional" in features and rng.random() < 0.4,
    )


def draw_decision(rng, case):
    i = rng.randrange(len(case))
    activity, kind = case.activities[i], rng.random()
    who = rng.choice([i, activity.name])
    if kind < 0.3 and len(activity.duration) > 1:
        return rng.choice(["assign", "forbid"]), (who, rng.choice(list(activity.duration))), {}
    if kind < 0.6 and activity.optional:
        return rng.choice(["set_present", "set_absent"]), (who,), {}
    bound = rng.choice(["release", "latest_start", "earliest_end", "deadline"])
    time = rng.randint(0, 12) if bound in ("release", "earliest_end") else rng.randint(6, 35)
    return "tighten", (who,), {bound: activity.release + time}


def draw_relations(rng, case, count):
    """As decisions. There are fewer if too few activities have a machine in common."""
    machines = list(map(set, map(Shop(case.machines, case.activities, tools=case.tools).machines_of, range(len(case)))))
    pairs = [(i, j) for i, own in enumerate(machines) for j, other in enumerate(machines) if i != j and own & other]
    methods = ["add_precedence", "add_precedence", "add_same_batch"]
    return [(rng.choice(methods), pair, {}) for pair in rng.sample(pairs, min(count, len(pairs)))]


def draw_objective(rng):
    if rng.random() < 0.5:
        return rng.choice(TERMS)
    return {term: rng.choice([0, 1, 1, 2, 6, 100]) for term in rng.sample(TERMS, rng.randint(1, 4))}


def state_of(shop):
    """All that a caller can see. The bounds of an absent activity say nothing."""
    columns = shop.release.tolist(), shop.latest_start.tolist(), shop.earliest_end.tolist(), shop.deadline.tolist()
    return [
        None if shop.is_absent(i) else (shop.is_present(i), shop.machines_of(i), bounds)
        for i, bounds in enumerate(zip(*columns, strict=True))
    ]
