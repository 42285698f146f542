import json

import pytest

from batchprop import Activity, InputError, Machine, Shop, read, read_shop, solve, write
from tests.support.instances import ROOT, draw, seeds
from tests.support.shops import draw_decision, draw_objective, draw_shop, state_of

LINE = (ROOT / "examples/line.json").read_text()


def test_a_written_shop_is_the_same_shop(tmp_path):
    consistent = 0
    for rng in seeds(200):
        case = draw_shop(rng, rng.randint(1, 5))
        case.decisions = [draw_decision(rng, case) for _ in range(rng.randint(0, 3))]
        shop = case.build(draw_objective(rng))
        write(shop, tmp_path / "shop.json")
        copy = read_shop(tmp_path / "shop.json")
        assert (copy.objective, copy.names, copy.links) == (shop.objective, shop.names, shop.links)
        assert bool(copy.propagate()) == bool(shop.propagate())
        assert solve(copy).objective == solve(shop).objective, case
        if shop.propagate():
            consistent += 1
            assert state_of(copy) == state_of(shop), case
    assert consistent > 100


def test_the_file_of_one_machine_is_a_shop_too(tmp_path):
    for rng in seeds(100):
        write(draw(rng, 5, real=True, relations=True).build(), tmp_path / "one.json")
        write(read_shop(tmp_path / "one.json"), tmp_path / "shop.json")
        problems = read(tmp_path / "one.json"), read_shop(tmp_path / "one.json"), read_shop(tmp_path / "shop.json")
        assert len({solve(problem).objective for problem in problems}) == 1


def test_families_that_look_alike_can_be_written(tmp_path):
    activities = [Activity(family, {"saw": 1}, family) for family in ("a", "A")]
    write(Shop([Machine("saw", initial_setup={"a": 5})], activities), tmp_path / "a.json")
    assert solve(read_shop(tmp_path / "a.json")).objective == 2


def test_decimals_are_scaled_exactly(tmp_path):
    document = json.loads(LINE) | {"objective": {"tardiness": 1, "setup_cost": 2}}
    document["links"][1]["min_wait"], document["activities"][1]["weight"] = 5.25, 0.5
    document["machines"][2]["setup_cost"] = {"brass": {"steel": 0.125}}
    (tmp_path / "a.json").write_text(json.dumps(document))
    shop = read_shop(tmp_path / "a.json")
    assert (shop.decimals, shop.links[1].min_wait, shop.activities[1].weight) == (2, 525, 5)
    assert solve(shop).objective == (0.5 * 20 + 20 + 2 * 0.125) * 1000
    write(shop, tmp_path / "b.json")
    assert json.loads((tmp_path / "b.json").read_text())["objective"] == document["objective"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"laser": 15', '"lazer": 15', "row 8,.*no machine 'lazer'.*'laser'"),
        ('"after": "bake gears"', '"after": "bake gear"', "row 16,.*no activity 'bake gear'.*'bake gears'"),
        ('"after": "bake gears"', '"after": "cut gears"', "row 16,.*to itself"),
        ('"name": "laser"', '"name": "saw"', "row 4,.*duplicate name 'saw'"),
        ('{"saw": 25}', "{}", "row 10,.*has no machine"),
        ('{"saw": 25}', "25", "row 10,.*the time on each machine"),
        ('"min_wait": 5', '"min_wait": "soon"', "row 17,.*min_wait"),
        ('"min_wait": 5', '"all_or_none": 5', "row 17,.*all_or_none"),
        ('25}, "family": "steel"', '25}, "family": "Steel "', "row 10,.*the setups have 'steel', but not 'Steel"),
        ('"min_wait"', '"minwait"', "row 17,.*'minwait'"),
    ],
)
def test_a_fault_gets_its_line(tmp_path, old, new, message):
    (tmp_path / "a.json").write_text(LINE.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_shop(tmp_path / "a.json")
