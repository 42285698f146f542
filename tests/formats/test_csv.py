import codecs

import pytest

from batchprop import NEVER, InputError, read
from batchprop._engine.snapshot import problem_of
from tests.support.instances import windows

JOBS = """name,family,duration,size,release,deadline
Bügel,glühen,1.5,4,0,20
B,glühen,1.5,5.5,0.25,
C,temper,6,10,-2,1030
"""
SETUP = """from/to,glühen,temper
glühen,0,3.5
temper,2,0
"""


@pytest.fixture
def load(tmp_path):
    def read_tables(jobs=JOBS, setup=SETUP, capacity=10, **more):
        for name, text in (("jobs.csv", jobs), ("setup.csv", setup or "")):
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return read(tmp_path / "jobs.csv", setup=setup and tmp_path / "setup.csv", capacity=capacity, **more)

    return read_tables


def each_line(change):
    return lambda text: "".join(change(line, number) + "\n" for number, line in enumerate(text.splitlines()))


def european(text):
    return text.replace(",", ";").replace(".", ",")


FORMS = {
    "clean": str,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "windows": lambda text: european(text).replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "decomposed accents": lambda text: text.replace("ü", "u\u0308"),
    "sep line": lambda text: "sep=;\n" + european(text),
    "quoted decimal commas": each_line(lambda line, _: '"' + european(line).replace(";", '","') + '"'),
    "loud headers": each_line(lambda line, number: line if number else " " + line.upper().replace(",", " , ")),
    "extra columns": each_line(lambda line, number: f",{line},{'note' if number == 0 else 'ok'},,"),
    "empty rows": each_line(lambda line, _: f"\n{line}\n,,,\n  "),
    "a title": lambda text: "Oven 3, week 12; draft\nname: night shift,,\n\n" + text,
    "thousands": lambda text: european(text).replace("1030", "1.030"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_reads_like_the_clean_one(load, form):
    oven = load(FORMS[form](JOBS), FORMS[form](SETUP))
    assert (oven.names, oven.family_names, oven.decimals) == (("Bügel", "B", "C"), ("glühen", "temper"), 2)
    assert windows(oven) == ([0, 25, -200], [2000, NEVER, 103000])
    assert (oven.capacity, oven.size.tolist(), oven.duration.tolist()) == (100, [40, 55, 100], [150, 150, 600])
    assert problem_of(oven).machine.setup.matrix.tolist() == [[0, 350], [200, 0]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",20", ",soon", r"row 2, column 6 \(deadline\): the deadline is 'soon', not a number"),
        (",20", ",2026-03-01", "row 2, column 6 .* is a date, but '0' in the column 'release' .* is a number"),
        (",20", ",08:30", "row 2, column 6 .* is a clock time, but"),
        (",20", ",20,5", "row 2, column 7: '5' stands beyond the last heading"),
        (",0,20", "", r"row 2, column 5 \(release\): the row ends before"),
        ("B,", "C,", r"row 4, column 1 \(name\): duplicate name 'C'"),
        ("B,", '"B,', "row 3: check the quotation marks"),
        ("C,temper", "C,tempre", "row 4, column 2 .*unknown family 'tempre'.*did you mean 'temper'"),
        ("5.5", "10.01", "row 3, column 4 .*more than the capacity of 10"),
        ("deadline", "dealine", "row 1, column 6: unknown column 'dealine'; did you mean 'deadline'"),
        ("deadline", "limit", "row 1, column 6: .*could be the deadline or the due; give --column deadline=limit"),
        ("size", "Release", "row 1, column 5: duplicate column 'release'"),
        ("release,deadline", "release (h),deadline [min]", "row 2, column 3 .*1.5 has no unit.*give --unit"),
    ],
)
def test_a_mistake_in_the_jobs(load, old, new, message):
    with pytest.raises(InputError, match=f"jobs.csv.*{message}"):
        load(JOBS.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",2,0", ",2", r"row 3, column 3 \(temper\): .*ragged"),
        (",2,0", ",2,0,7", "row 3, column 4: .*ragged"),
        (",2,0", ",,0", r"row 3, column 2 \(glühen\): the setup is missing"),
        (",2,0", ",-2,0", "row 3, column 2 .*cannot be negative"),
        ("temper,2", "glühen,2", "row 3, column 1 .*duplicate row"),
        ("temper,2", "harden,2", "row 3, column 1 .*has a row but no column"),
        (SETUP, "0,3\n3,0\n", "found no header row"),
    ],
)
def test_a_mistake_in_the_setups(load, old, new, message):
    with pytest.raises(InputError, match=f"setup.csv.*{message}"):
        load(setup=SETUP.replace(old, new))


def test_a_number_that_could_be_read_two_ways_is_refused(load):
    with pytest.raises(InputError, match=r"row 2, column 2 .*write 1250 or 1\.2500"):
        load("name;duration\nA;1.250\n", None, None)
    assert load("name;duration\nA;1.250\nB;0.5\n", None, None).duration.tolist() == [125, 50]


def test_other_alphabets_need_their_encoding(load):
    jobs = "name,duration\nОтжиг,1\n".encode("cp1251")  # noqa: RUF001
    with pytest.raises(InputError, match=r"row 2, column 1: .*give its encoding"):
        load(jobs, None, None)
    assert load(jobs, None, None, encoding="cp1251").names == ("Отжиг",)


def test_numbered_families_an_initial_setup_and_optional_jobs(load):
    lathe = load("name,family,duration,optional\nA,2,5,\nB,1,3,yes\n", ",1,2\n1,-,2\n2,1,\ninitial,4,6\n", None)
    assert lathe.propagate()
    assert (lathe.release.tolist(), lathe.is_present(0), lathe.is_present(1)) == ([6, 4], True, False)


def test_a_family_spelt_two_ways_is_not_taken_for_two(load):
    with pytest.raises(InputError, match=r"row 3, column 2 .*also written 'glühen'"):
        load(JOBS.replace("B,glühen", "B,Glühen"), None)
