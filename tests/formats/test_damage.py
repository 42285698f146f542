"""Whatever a file holds, the result is a problem or an InputError of one line."""

import pytest

from batchprop import InputError, read, read_shop
from tests.formats.test_benchmark_files import FILES
from tests.formats.test_csv import JOBS, SETUP
from tests.formats.test_tsptw import TOUR
from tests.support.instances import ROOT, seeds

SAMPLES = {
    "plant.json": (ROOT / "tests/released/stored/instance-format-1.json").read_bytes(),
    "jobs.csv": JOBS.encode(),
    "setup.csv": SETUP.encode(),
    "tour.txt": TOUR.encode(),
    "line.json": (ROOT / "examples/line.json").read_bytes(),
    **{name: text.encode() for name, text in FILES.items()},
}
PIECES = [
    *(bytes([byte]) for byte in b'\0\n\r\t ",;.:-e#[]{}\\019\x81\xff'),
    *b'null true [] {} "" 1e999 1e-999 -0 NaN inf 99999999999999999999 2305843009213693952 \xff\xfe'.split(),
    "²".encode(),
    "٣".encode(),
]


def damaged(rng, data):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(data) + 1)
        end = rng.choice([start, start + 1, start + rng.randrange(12), start + rng.randrange(80)])
        source = rng.randrange(len(data) + 1)
        data = data[:start] + rng.choice([b"", rng.choice(PIECES), data[source : source + 20]]) + data[end:]
    return data


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files(name, tmp_path):
    for sample, data in SAMPLES.items():
        (tmp_path / sample).write_bytes(data)
    tables = {"setup": tmp_path / "setup.csv", "capacity": 10} if name.endswith(".csv") else {}
    messages = []
    for rng in seeds(800):
        (tmp_path / name).write_bytes(damaged(rng, SAMPLES[name]))
        try:
            rng.choice([read_shop, read_shop, read])(tmp_path / ("jobs.csv" if tables else name), **tables).propagate()
        except InputError as error:
            messages.append(str(error))
    assert all(message.startswith(str(tmp_path)) and "\n" not in message for message in messages)
    assert 0 < len(messages) < len(list(seeds(800)))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", lambda: "[" * 100_000, "nested deeper than the limit of 16"),
        ("a.json", lambda: "[" + "[]," * 3_000_000, "limit of 2000000 lists"),
        ("a.json", lambda: "[" + "0," * 9_000_000, "limit of 8000000 values"),
        ("a.json", lambda: "[" + "0," * 8_000_000 + "0]", "limit of 8000000 values"),
        ("a.json", lambda: "[" + "[0,0,0,0,0,0,0]," * 1_000_000 + "0]", "limit of 8000000 values"),
        ("a.json", lambda: '["' + ",[" * 9_000_000 + '"]', "expected an object"),
        ("a.json", lambda: '"' + '\\"' * 1_000_000, "not valid JSON"),
        ("a.csv", lambda: "," * 2_000_000, "a line is longer"),
        ("a.csv", lambda: "name,duration" + "\n" * 5_000_000, "limit of 4000000 lines"),
        ("a.csv", lambda: "name,duration\n" + "a,1\n" * 600_000, "limit of 500000 activities"),
        ("a.json", lambda: '{"activities": [' + "{}," * 500_000 + "{}]}", "limit of 500000 activities"),
        ("a.csv", lambda: "PK\x03\x04", "save the sheet as CSV"),
        ("a.csv", lambda: " \n", "empty"),
        ("a.txt", lambda: "1000 1000\n" + "0 1 " * 1000, "limit of 500000 activities"),
        ("a.txt", lambda: "1 20000\n0 1\n", "beyond the limit of 10000"),
        ("a.dzn", lambda: "n = 1; m = 1..99999999999;", "longer than the limit"),
    ],
)
def test_limits(name, content, message, tmp_path):
    (tmp_path / name).write_text(content())
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


@pytest.mark.parametrize("row", ["A,1e9999,1\nB,2,1", "A,2,1\nB,1e9999,1", "A,2,1e9999"])
def test_a_number_too_long_to_print_is_refused_where_it_stands(row, tmp_path):
    (tmp_path / "a.csv").write_text(f"name,duration,size\n{row}\n")
    with pytest.raises(InputError, match=r"row \d, column \d .* is 1e9999, beyond the limit"):
        read(tmp_path / "a.csv", capacity=2)


def test_a_huge_file_is_refused(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(64 * 2**20 + 1)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        read(tmp_path / "huge.csv")
