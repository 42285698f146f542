"""The timetables that the search on whole orders has tried. All workers share them."""

from typing import NamedTuple

from batchprop._model.inputs import Integers
from batchprop._search.shop.guidance import Style
from batchprop._search.standings import Standings


class Trial(NamedTuple):
    value: tuple[int, int, int]  # the strain, the objective, and the changes of machine
    table: Integers


class Recipe(NamedTuple):
    """How a timetable was built."""

    value: tuple[int, int, int]
    sequence: Integers
    style: Style


class Trials:
    def __init__(self, standings: Standings) -> None:
        self.standings = standings
        self.own_best: Trial | None = None
        self.recipe: Recipe | None = None  # the best
        self.effort = 0.0  # of the last pass that was begun, in steps for each order

    def best(self) -> Trial | None:
        """By any search. It may miss deadlines."""
        if (schedule := self.standings.best) is None:
            return self.own_best
        return Trial((0, schedule.objective, self.standings.changes(schedule.table)), schedule.table)

    def note(self, strain: int, objective: int, table: Integers) -> Trial:
        trial = Trial((strain, objective, self.standings.changes(table)), table)
        if strain:
            self.standings.note_attempt(strain, table)
        else:
            self.standings.offer(objective, table)
        if self.own_best is None or trial.value <= self.own_best.value:
            self.own_best = trial
        return trial
