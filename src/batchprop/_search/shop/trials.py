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
        self.recipe: Recipe | None = None  # the best
        self.effort = 0.0  # of the last pass that was begun, in steps for each order
        self.sweep_gain = 0.0  # what the last sweep took off the objective, for each step

    def best(self) -> Trial | None:
        """By any search. It may miss deadlines."""
        if (schedule := self.standings.best) is not None:
            return self.of(0, *schedule)
        return self.standings.attempt and self.of(*self.standings.attempt)

    def of(self, strain: int, objective: int, table: Integers) -> Trial:
        return Trial((strain, objective, self.standings.changes(table)), table)

    def note(self, strain: int, objective: int, table: Integers) -> Trial:
        if strain:
            self.standings.note_attempt(strain, objective, table)
        else:
            self.standings.offer(objective, table)
        return self.of(strain, objective, table)
