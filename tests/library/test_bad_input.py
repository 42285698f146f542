"""What the C table refuses. It is called through ctypes here, which can pass anything."""

import ctypes
import re
from ctypes import POINTER, byref, c_char, c_int, c_int64, c_size_t, c_void_p
from pathlib import Path

import pytest

import batchprop
from batchprop import NEVER, Activity, Machine, Resource, Shop
from batchprop._engine import native
from tests.support import programs
from tests.support.instances import seeds

BAD_INDEX, BAD_VALUE, NO_LEVEL, BUSY, WRONG_KIND, NOT_OWNED, NO_REASON, NEVER_MEET = range(-4, -12, -1)
HEADER = Path(batchprop.get_include(), "batchprop_api.h").read_text()
CALLS = re.findall(r"^    \w[^(;]*\(\*(\w+)\)\(", HEADER, re.M)


def struct(name):
    body = re.sub(r"/\*.*?\*/", "", re.search(rf"struct {name} {{(.*?)}}", HEADER, re.S)[1])
    fields = [(key, c_void_p if "*" in kind else c_int64) for kind, key in re.findall(r"(\w[\w *]*[ *])(\w+);", body)]
    return type(name, (ctypes.Structure,), {"_fields_": fields})


STRUCTS = {name: struct(f"batchprop_{name}") for name in ("machine", "activities", "shop")}


def filled(name, **fields):
    """Lists become arrays, and it keeps them alive."""
    it = STRUCTS[name](struct_size=ctypes.sizeof(STRUCTS[name]))
    it.kept = {
        key: (c_int64 * len(value))(*value) if isinstance(value, list) else value for key, value in fields.items()
    }
    for key, value in it.kept.items():
        setattr(it, key, value if value is None or isinstance(value, int) else ctypes.addressof(value))
    return it


class Table:
    def __init__(self, address):
        self.functions = ctypes.cast(address + ctypes.sizeof(c_size_t), POINTER(c_void_p))

    def __getattr__(self, name):
        function = ctypes.CFUNCTYPE(c_int)(self.functions[CALLS.index(name)])
        return lambda *arguments: function(*(c_int64(it) if isinstance(it, int) else it for it in arguments))

    def make(self, kind, *structs):
        made, why = c_void_p(1), (c_char * 256)(b"?")
        code = getattr(self, f"make_{kind}")(*(it and byref(it) for it in structs), byref(made), why)
        assert (made.value is None, why.value == b"") == (code < 0, code == 0)
        return made if code == 0 else (code, why.value.decode())


@pytest.fixture(scope="module")
def api():
    programs.need(True, "Linux")
    function = ctypes.CDLL(batchprop.get_library()).batchprop_library
    function.restype = c_void_p
    return Table(function())


def oven(api, machine=(), activities=()):
    return api.make(
        "resource",
        filled("machine", **{"capacity": 4, "families": 2, "setup": [0, 1, 1, 0]} | dict(machine)),
        filled("activities", **{"count": 2, "duration": [3, 4], "family": [0, 1]} | dict(activities)),
    )


def shop(api, machine=(), activities=(), **fields):
    machines = (STRUCTS["machine"] * 2)(
        filled("machine"), second := filled("machine", **{"capacity": 4} | dict(machine))
    )
    given = {"machine_count": 2, "machines": machines, "mode_count": 3, "modes": [1, 1, 5, 0, 0, 3, 0, 1, 2]}
    given |= {"activities": filled("activities", **{"count": 2} | dict(activities)), "link_count": 1}
    made = api.make("shop", filled("shop", **given | {"links": [0, 1, 0, NEVER]} | fields))
    del second
    return made


@pytest.mark.parametrize(
    ("machine", "activities", "message"),
    [
        ({"struct_size": 0}, {}, "the struct_size of the machine is 0"),
        ({}, {"struct_size": 2**40}, "the struct_size of activities is 1099511627776"),
        ({"capacity": -1}, {}, "capacity is -1, but must be at least 0"),
        ({"families": 2001}, {}, "families has 2001 entries; the limit is 2000"),
        ({"families": -1}, {}, "families has -1 entries"),
        ({"setup": [0, -1, 1, 0]}, {}, "setup[1] is -1"),
        ({"break_count": 1}, {}, "breaks is NULL, but is to have 1 entries"),
        ({"break_count": 2**50, "breaks": [0, 1]}, {}, "the limit is 1000000"),
        ({"break_count": 1, "breaks": [5, 1]}, {}, "breaks[0] ends at 1, before it starts at 5"),
        ({"break_rule": 3}, {}, "break_rule is 3, but must be at most 2"),
        ({"forbidden_count": 1}, {}, "forbidden is NULL, but is to have 1 entries"),
        ({"forbidden_count": 1, "forbidden": [0, 2]}, {}, "forbidden"),
        ({"min_load": [0, 5]}, {}, "min_load[1] is 5"),
        ({"max_run": [0, 1]}, {}, "max_run[0] is 0"),
        ({}, {"count": -1}, "activities has -1 entries"),
        ({}, {"count": 10**7 + 1}, "the limit is 10000000"),
        ({}, {"duration": None}, "duration is NULL"),
        ({}, {"duration": [2**60, 2**60]}, "could overflow"),
        ({}, {"family": [0, 2]}, "family[1] is 2, but there are 2 families"),
        ({}, {"size": [1, 5]}, "size[1] is 5, more than the capacity of 4"),
        ({}, {"release": [0, 2**61 + 1]}, "release[1] is 2305843009213693953"),
        ({}, {"optional": [0, 2]}, "optional[1] is 2"),
    ],
)
def test_a_bad_machine(api, machine, activities, message):
    code, text = oven(api, machine, activities)
    assert (code, message in text) == (BAD_VALUE, True), text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"machines": None}, "machines is NULL"),
        ({"machine": {"struct_size": 8}}, "machines[1]: the struct_size"),
        ({"machine": {"families": 1, "initial_setup": [-1]}}, "machines[1]: initial_setup[0] is -1"),
        ({"activities": {"duration": [1, 1]}}, "duration must be NULL in a shop"),
        ({"activities": {"size": [1, 5]}}, "activity 1 has no mode on a machine that is large enough"),
        ({"activities": {"family": [0, -1]}}, "family[1] is -1"),
        ({"mode_count": 1}, "activity 0 has no mode"),
        ({"modes": [1, 1, 5, 0, 2, 3, 0, 1, 2]}, "the machine of modes[1] is 2"),
        ({"modes": [1, 1, -5, 0, 0, 3, 0, 1, 2]}, "the duration of modes[0] is -5"),
        ({"modes": [1, 1, 5, 0, 1, 3, 0, 1, 2]}, "repeats an activity and a machine"),
        ({"links": [0, 2, 0, 0]}, "links[0]: after is 2"),
        ({"links": [0, 2, 0, 0], "all_or_none": [1]}, "links[0]: after is 2"),
        ({"links": [0, 1, -(2**60) - 1, 0]}, "links[0]: min_wait is -1152921504606846977"),
        ({"all_or_none": [2]}, "all_or_none[0] is 2"),
        ({"tool_count": 1}, "tools is NULL"),
        ({"tool_count": 1, "tools": [0]}, "count[0] is 0"),
        ({"need_count": 1, "needs": [0, 0, 1]}, "the tool of needs[0] is 0"),
        ({"tool_count": 1, "tools": [1], "need_count": 1, "needs": [2, 0, 1]}, "the activity of needs[0] is 2"),
        ({"tool_count": 1, "tools": [1], "need_count": 1, "needs": [0, 0, 2]}, "the amount of needs[0] is 2"),
        ({"tool_count": 1, "tools": [2], "need_count": 2, "needs": [0, 0, 1] * 2}, "repeats an activity and a tool"),
        ({"link_count": 5 * 10**6 + 1}, "the limit is 5000000"),
    ],
)
def test_a_bad_shop(api, changes, message):
    code, text = shop(api, **changes)
    assert (code, message in text) == (BAD_VALUE, True), text


def test_any_one_number_may_be_extreme(api):
    extremes, made = [-(2**63), -(2**61) - 1, -(2**61), -1, 0, 1, 2**31, 2**60, 2**61, 2**61 + 1, NEVER], []
    for rng in seeds(3000):
        key, value = rng.choice(STRUCTS["activities"]._fields_[2:])[0], rng.choice(extremes)
        machine = rng.choice([{}, {"capacity": value}, {"break_count": 1, "breaks": sorted([3, value])}])
        handle = rng.choice([oven, shop])(api, machine, {key: [1, rng.choice(extremes)]})
        made.append(isinstance(handle, c_void_p))
        assert (api.propagate(handle, 63) >= 0 and api.destroy(handle) == 0) if made[-1] else handle[0] == BAD_VALUE
    assert 0.2 < sum(made) / len(made) < 0.8


@pytest.mark.parametrize("extra", [0, 1])
def test_a_longer_struct_is_taken_if_its_rest_is_unused(api, extra):
    longer = (c_int64 * 13)(104, 4, *[0] * 10, extra)
    made = api.make("resource", longer, filled("activities", count=1, duration=[3]))
    assert "does not have" in made[1] if extra else api.destroy(made) == 0


def test_null_pointers(api):
    for name in set(CALLS) - {"from_object", "error_text", "destroy"}:
        assert getattr(api, name)(None, None, None, None) == BAD_VALUE, name
    assert api.destroy(None) == 0
    assert api.make("shop", None) == (BAD_VALUE, "the shop is NULL")
    assert api.make("resource", None, filled("activities")) == (BAD_VALUE, "the machine is NULL")
    assert api.clone(handle := oven(api), None) == BAD_VALUE
    assert api.destroy(handle) == 0


def test_nothing_at_all(api):
    empty = filled("activities")
    for handle in api.make("resource", filled("machine"), empty), api.make("shop", filled("shop", activities=empty)):
        assert (api.count(handle), api.propagate(handle, 63), api.destroy(handle)) == (0, 1, 0)


def test_each_kind_refuses_the_calls_of_the_other(api):
    one, several, times = oven(api), shop(api), (c_int64 * 2)()
    assert {api.assign(one, 0, 0), api.forbid(one, 0, 0), api.can_run_on(one, 0, 0), api.machine_count(one)} == {
        api.set_windows(several, times, times),
    } == {WRONG_KIND}  # fmt: skip
    assert {api.assign(several, 2, 0), api.forbid(several, 0, 2), api.can_run_on(several, 0, -1)} == {BAD_INDEX}
    assert api.destroy(one) == api.destroy(several) == 0


@pytest.mark.parametrize(
    "problem",
    [Resource.unary(duration=[3], release=[0], deadline=[9]), Shop([Machine("m")], [Activity("a", {"m": 3})])],
)
def test_python_keeps_its_handles_and_a_clone_has_no_levels(api, problem):
    address = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, ctypes.c_char_p)(("PyCapsule_GetPointer", ctypes.pythonapi))
    from_object = Table(address(native.api, b"batchprop._engine.native.api")).functions[0]
    problem.push()
    problem.tighten(0, release=2)
    handle, clone = c_void_p(ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object)(from_object)(problem)), c_void_p()
    assert (api.destroy(handle), api.clone(handle, byref(clone)), api.pop(clone)) == (NOT_OWNED, 0, NO_LEVEL)
    problem.pop()
    release, deadline = c_int64(), c_int64()
    assert api.get_window(clone, 0, byref(release), byref(deadline)) == api.destroy(clone) == 0
    assert (release.value, problem.release.tolist()) == (2, [0])


def test_a_handle_at_work_is_neither_cloned_nor_destroyed(api):
    count, seen = 30_000, []
    wide = {"count": count, "duration": [2] * count, "family": [0, 1] * (count // 2), "size": [3] * count}
    handle = oven(api, activities=wide | {"release": list(range(count)), "deadline": [3 * count] * count})

    @ctypes.CFUNCTYPE(c_int, c_void_p)
    def should_stop(context):
        seen.append((api.clone(handle, byref(c_void_p())), api.destroy(handle)))
        return 1

    assert (api.set_interrupt(handle, should_stop, None), api.propagate(handle, 63)) == (0, -1)
    assert (seen, api.destroy(handle)) == ([(BUSY, BUSY)], 0)


def test_bad_facts_and_questions(api):
    release, deadline, precedence, on = 0, 3, 6, 8
    one, several, listed = oven(api), shop(api, mode_count=2, modes=[0, 0, 3, 1, 1, 4]), byref(c_void_p())
    for handle, fact, code in [
        (one, (10, 0, 0), BAD_VALUE),
        (one, (-1, 0, 0), BAD_VALUE),
        (one, (release, 2, 0), BAD_INDEX),
        (one, (release, 0, NEVER), BAD_VALUE),
        (one, (deadline, 0, -(2**63)), BAD_VALUE),
        (one, (precedence, 0, 2**32), BAD_INDEX),
        (one, (on, 0, 0), WRONG_KIND),
        (several, (on, 0, 2), BAD_INDEX),
        (several, (precedence, 0, 1), NEVER_MEET),
    ]:
        fact = (c_int64 * 3)(*fact)
        codes = api.tell(handle, fact), api.holds(handle, fact), api.watch(handle, fact, 1)
        assert {*codes, api.reason(handle, fact, 0, listed)} == {code}
    later = (c_int64 * 3)(release, 0, 5)
    assert {api.reason(one, later, 0, listed), api.reason(one, None, 0, listed)} == {NO_REASON}
    assert {
        api.tell(one, None), api.holds(None, later), api.watch(one, None, 1), api.watch(one, later, -1),
        api.derived(one, None), api.reason(one, later, 0, None), api.reason(None, None, 0, listed),
    } == {BAD_VALUE}  # fmt: skip
    assert (api.destroy(one), api.destroy(several)) == (0, 0)
