import csv
import subprocess
import sys

import pytest

from batchprop import read, solve
from tests.hosts.drivers import Choco, CpSat
from tests.hosts.learners import Clingo, Pysat
from tests.support.instances import ROOT, shared


def last_numbers(script, *arguments):
    output = subprocess.check_output([sys.executable, ROOT / "examples" / script, *arguments], text=True)
    return [int(line.split()[-1]) for line in output.splitlines() if line[-1].isdigit()]


def test_the_small_shop():
    shop = ROOT / "examples/small_shop.txt"
    assert last_numbers("job_shop_bound.py", shop) == last_numbers("job_shop.py", shop) == [31]


def test_bounds_on_the_classic_job_shops():
    rows = list(csv.DictReader(shared("data/jsplib/values.csv").read_text().splitlines()))
    bounds = last_numbers("job_shop_bound.py", *(shared("data/jsplib") / row["instance"] for row in rows))
    assert len(bounds) == 68
    for row, bound in zip(rows, bounds, strict=True):
        assert bound == int(row["propagation_bound"] or bound) <= int(row["optimum"]), row


def test_the_search_proves_a_published_optimum():
    assert last_numbers("job_shop.py", shared("data/jsplib/ft06")) == [55]


@pytest.mark.parametrize("Host", [Choco, CpSat])
def test_the_two_stage_shop(Host):
    Host()
    assert last_numbers("two_stage_shop.py", Host.__name__.lower())[-1] == 65


def test_the_hosts_that_learn():
    Clingo(0), Pysat(0)
    assert last_numbers("learning_in_clingo.py") == [solve(read(ROOT / "examples/oven.json")).objective]
    assert last_numbers("learning_in_pysat.py") == [31]
