import json

import pytest

from batchprop import NEVER, InputError, read, solve, write
from tests.support.instances import draw, seeds, windows

OVEN = """{"capacity": 10,
 "families": {"anneal": 4, "temper": 6},
 "setup": {"anneal": {"temper": 3}, "temper": {"anneal": 2}},
 "activities": [{"name": "A", "family": "anneal", "size": 4, "release": 0, "deadline": 20},
                {"name": "B", "family": "temper"}],
 "precedences": [["A", "B"]]}"""


@pytest.fixture
def load(tmp_path):
    def read_text(text):
        (tmp_path / "plant.json").write_text(text if isinstance(text, str) else json.dumps(text), encoding="utf-8")
        return read(tmp_path / "plant.json")

    return read_text


def test_defaults(load):
    oven = load(OVEN)
    assert oven.propagate()
    assert (oven.names, oven.size.tolist(), windows(oven)) == (("A", "B"), [4, 1], ([0, 7], [20, NEVER]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"release"', '"relase"', r"row 4, column 62 \(activities\[0\].relase\): .*did you mean 'release'"),
        ('"setup"', '"setups"', r"row 3, column 2 \(setups\): unknown key"),
        ('"size": 4', '"size": 4, "size": 5', "row 4, column 62 .*duplicate key 'size'"),
        ('"size": 4', '"size": 11', "row 4, .*more than the capacity of 10"),
        ('"size": 4', '"duration": 5', "row 4, .*family 'anneal' takes 4"),
        ('"name": "B"', '"name": "A"', "row 5, column 18 .*duplicate name 'A'"),
        ('"name": "B", ', "", "row 5, column 17 .*'name' is missing"),
        ('"family": "temper"', '"family": "tempre"', "row 5, .*unknown family 'tempre'; did you mean 'temper'"),
        ('{"anneal": 2}', '{"aneal": 2}', r"\(setup.temper.aneal\): unknown family"),
        ('{"anneal": 2}', '{"anneal": -2}', "cannot be negative"),
        ('["A", "B"]', '["A", "C"]', r"row 6, column 24 \(precedences\[0\]\[1\]\): unknown activity 'C'"),
        ('["A", "B"]', '["A"]', "a list of two names"),
        ("20", '"2026-01-05"', "expected a number, found '2026-01-05'"),
        ("20", "true", "expected a number, found true"),
        ("20", "NaN", "'NaN', not a number"),
        ("20", "1e99", r"row 4, column 76 .*beyond the limit of 2\*\*61"),
        ("20", "9" * 5000, "not a number"),
        ("20", "0.30000000000000004", "more than the limit of 9 decimals"),
        ("20}", "20,}", "row 4, column 9[01]: not valid JSON"),
        ('"capacity": 10,', "", "a file without 'capacity' is a unary machine"),
        ('"capacity"', '"version": 99, "novelty": 1, "capacity"', "upgrade batchprop"),
    ],
)
def test_a_mistake_is_named_with_its_place(load, old, new, message):
    with pytest.raises(InputError, match=f"plant.json.*{message}"):
        load(OVEN.replace(old, new))


def test_a_unary_machine_takes_its_families_from_the_setups(load):
    document = {
        "setup": {"red": {"blue": 2}},
        "activities": [{"name": "A", "family": "red", "duration": 1}, {"name": "B", "family": "blue", "duration": 2}],
    }
    assert solve(load(document)).objective == 3
    document["activities"][1]["family"] = "bleu"
    with pytest.raises(InputError, match="'bleu' is missing from 'setup'"):
        load(document)


def test_any_resource_survives_a_round_trip(tmp_path):
    for rng in seeds(150):
        case = draw(rng, 6, real=True, relations=True).stretched(rng.choice([1, 2**50]), rng.choice([0, 2**60 + 1]))
        case.optional = [rng.random() < 0.3 for _ in range(6)]
        case.initial_setup = rng.choice([None, list(range(len(case.setup)))])
        original = case.build()
        original.set_absent(0) if rng.random() < 0.3 else original.propagate()
        write(original, tmp_path / "saved.json")
        again = read(tmp_path / "saved.json")
        assert (repr(again).split(", 6")[0], windows(again)) == (repr(original).split(", 6")[0], windows(original))
        assert solve(again).objective == solve(original).objective
        assert bool(again.propagate()) == bool(original.propagate())


def test_names_stay_text(load, tmp_path):
    names = ['say "hi"', "a\\b\n", "=1+1", "\ud800", "007", "]]]{{{" * 9, "炉"]
    write(load({"activities": [{"name": name, "duration": 1} for name in names]}), tmp_path / "out.json")
    assert read(tmp_path / "out.json").names == tuple(names)


def test_a_failed_write_leaves_the_old_file(load, tmp_path, monkeypatch):
    oven = load(OVEN)

    def disk_full(path, data):
        path.write_text("{")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", disk_full)
    with pytest.raises(OSError, match=r"plant\.json"):
        write(oven, tmp_path / "plant.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == [OVEN]
