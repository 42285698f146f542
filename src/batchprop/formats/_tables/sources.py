"""Finds the grid of each table: in a file of its own, in a DataFrame, or among the sheets of the jobs' workbook."""

import re

from batchprop._model.inputs import show, suggestion
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables import frames
from batchprop.formats._tables.csv_file import CsvFile
from batchprop.formats._tables.headings import split_heading
from batchprop.formats._tables.jobs.words import JOBS, LIKELY
from batchprop.formats._tables.matching import Headings
from batchprop.formats._tables.names import Names
from batchprop.formats._tables.opening import Opened, opened
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.setups import SETUP_LIST
from batchprop.formats._tables.table import Grid, find_header
from batchprop.formats._tables.workbook import Workbook
from batchprop.formats._text import Source

_SHEETS = {
    "jobs": "job|order|task|lot|activitie|operation",
    "setup": "(?:setup|changeover)s?(?:time|matrix|list)?",
    "machines": "machine|oven|resource|workcent(?:er|re)",
    "breaks": "break|holiday|maintenance|downtime",
    "shifts": "shift|shiftpattern|workinghour|workingtime",
    "links": "link|precedence|dependencie",
    "routings": "routing|route|workplan|processplan",
    "tools": "tool|tooling|mou?ld|die|fixture|operator|crew",
}
_TELLING = re.compile("setup|changeover|machine|break|holiday|maintenance|downtime|shift|calendar|preced|routing")


def _kind_of(sheet: str) -> str | None:
    key = split_heading(sheet).key
    whole = re.sub(r"\W", "", sheet.casefold())
    return next(
        (kind for kind, it in _SHEETS.items() for text in (key, whole) if re.fullmatch(f"(?:{it})s?", text)), None
    )


class Sources:
    def __init__(self, main: Opened, options: Options, headings: Headings, warnings: list[str]) -> None:
        self.options, self.headings, self.warnings = options, headings, warnings
        self.book = main if isinstance(main, Workbook) else None
        self.sheets = [it for it in self.book.sheets if not headings.is_ignored(it)] if self.book else []
        self.kinds = {sheet: _kind_of(sheet) for sheet in self.sheets}
        if self.book is not None:
            self.sheets.remove(sheet := self._sheet_of_jobs(self.book))
            self.jobs: Grid = self.book.grid(sheet)
        elif options.sheet is not None:
            raise InputError("--sheet goes with a workbook")
        elif isinstance(main, Source):
            self.jobs = CsvFile(main)
        else:
            texts = [str(it) for it in (*getattr(main, "columns", ()), *main.index.names)]  # type: ignore[union-attr]
            roles = {*headings.named, *map(JOBS.role_of, texts), *map(LIKELY.role_of, texts)}
            named = not roles.isdisjoint(("name", "order"))
            self.jobs = frames.grid_of(main, "the DataFrame of jobs", index_as=None if named else "name")

    def _sheet_of_jobs(self, book: Workbook) -> str:
        if (given := self.options.sheet) is not None:
            if (sheet := Names(self.sheets, "sheet").find(str(given))) is None:
                raise InputError(f"{book.name}: there is no sheet {show(given)}{suggestion(str(given), self.sheets)}")
            return sheet
        found = [sheet for sheet in self.sheets if _kind_of(sheet) == "jobs"]
        found = found or [it for it in self.sheets if _kind_of(it) is None and it not in book.hidden] or self.sheets
        if len(found) > 1:
            wanted = self.headings.wanted(JOBS)
            ratings = {sheet: find_header(book.grid(sheet).top(), wanted)[0] for sheet in found}
            found = [it for it in found if ratings[it] > 1] or [it for it in found if book.grid(it).rows] or found[:1]
        steps = [it for it in found if split_heading(it).key.startswith("operation")]
        if len(found) == 2 and len(steps) == 1 and self.options.routings is None:
            self.kinds[steps[0]] = "routings"
            found.remove(steps[0])
        if len(found) != 1:
            choices = " or ".join(map(show, found[:5])) or "no sheet"
            raise InputError(f"{book.name}: the jobs could be in {choices}; name their sheet with --sheet")
        return found[0]

    def grids(self, kind: str) -> list[Grid]:
        """What the caller gives takes the place of the workbook's own."""
        if (given := getattr(self.options, kind)) is not None:
            return self._given(kind, opened(given, kind, self.options, self.warnings))
        if self.book is None:
            return []
        own = [sheet for sheet in self.sheets if self.kinds[sheet] == kind]
        self.sheets = [sheet for sheet in self.sheets if sheet not in own]
        return _filled(self.book, own, kind)

    def _given(self, kind: str, given: Opened) -> list[Grid]:
        if isinstance(given, Source):
            return [CsvFile(given)]
        if isinstance(given, Workbook):
            sheets = [sheet for sheet in given.sheets if not self.headings.is_ignored(sheet)]
            own = [it for it in sheets if _kind_of(it) == kind] or [it for it in sheets if _kind_of(it) is None]
            if not (grids := _filled(given, own or sheets, kind)):
                raise InputError(f"{given.name}: the workbook is empty")
            return grids
        roles = {SETUP_LIST.role_of(str(it)) for it in getattr(given, "columns", ())}
        matrix = kind == "setup" and not {"from", "to"} <= roles and frames.has_labels_down_its_edge(given)
        labelled = kind in ("machines", "tools") and given.index.dtype.kind not in "iu"  # type: ignore[union-attr]
        index_as = "" if matrix else kind[:-1] if labelled else None
        return [frames.grid_of(given, f"the DataFrame of {kind}", index_as=index_as)]

    def check_the_rest(self) -> None:
        """The sheets that were not read."""
        if self.book is None or not self.sheets:
            return
        for sheet in self.sheets:
            if _TELLING.search(split_heading(sheet).key) and _kind_of(sheet) is None and self.book.grid(sheet).rows:
                raise InputError(
                    f"{self.book.name}: the sheet {show(sheet)} could change the schedule; call it Setups, Machines, "
                    f'Breaks, Shifts, Links or Routings, or give --ignore "{sheet}"'
                )
        self.warnings.append(f"{self.book.name}: not read: sheet {', '.join(self.sheets)}.")


def _filled(book: Workbook, sheets: list[str], kind: str) -> list[Grid]:
    filled = [sheet for sheet in sheets if book.grid(sheet).rows]
    if len(filled) > 1 and not (kind == "breaks" and all(map(_kind_of, filled))):
        raise InputError(
            f"{book.name}: the sheets {show(filled[0])} and {show(filled[1])} could each be for --{kind}; "
            "leave one out with --ignore"
        )
    return [book.grid(sheet) for sheet in filled]
