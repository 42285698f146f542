import json
from pathlib import Path

import pytest

from batchprop import read_shop
from batchprop.cli import main

TABLES = ("setup", "machines", "breaks", "shifts", "links", "routings", "tools")
OVEN = "Oven,Capacity (kg) | O1,800"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Command:
    """Saves tables, whose rows may be set apart by " | ", and runs `solve` on them."""

    def __init__(self, capsys):
        self.capsys = capsys

    def save(self, name, rows):
        if isinstance(rows, Path):
            return str(rows)
        Path(f"{name}.csv").write_text(rows.replace(" | ", "\n") + "\n", "utf-8")
        return f"{name}.csv"

    def run(self, jobs, *flags, **tables):
        named = [word for name, rows in tables.items() for word in (f"--{name}", self.save(name, rows))]
        status = main(["solve", self.save("jobs", jobs), *named, *map(str, flags)])
        return status, *self.capsys.readouterr()

    def __call__(self, jobs, *flags, **tables):
        status, out, err = self.run(jobs, "--json", *flags, **tables)
        assert (status, err) == (0, "")
        result = json.loads(out)
        result["spans"] = {it["name"]: (it["start"], it["end"]) for it in result["activities"]}
        result["on"] = {it["name"]: it.get("machine") for it in result["activities"]}
        return result | {key: " ".join(result.get(key, ())) for key in ("notes", "warnings")}

    def shop(self, jobs, **options):
        """What `read_shop` makes of them."""
        tables = {name: self.save(name, rows) for name, rows in options.items() if name in TABLES}
        return read_shop(self.save("jobs", jobs), **options | tables)

    def refusal(self, jobs, *flags, **tables):
        status, out, err = self.run(jobs, *flags, **tables)
        assert (status, out, err.count("\n")) == (2, "", 1)
        return err


@pytest.fixture
def solved(capsys):
    return Command(capsys)
