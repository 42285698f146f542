"""One call of `solve`: starts the workers, and states what they have found as a `Solution`."""

import threading
from collections.abc import Callable
from contextlib import suppress

from batchprop._model import inputs
from batchprop._model.solution import Solution, SolveStatus
from batchprop._model.vocabulary import Filter
from batchprop._search import errands, parameters
from batchprop._search.goal import Goal
from batchprop._search.initial import Initial, Placement
from batchprop._search.schedules import NO_ROWS, Schedule, solution_of
from batchprop._search.standings import Standings
from batchprop._search.team import Team
from batchprop._search.time_limit import OutOfTime, TimeLimit
from batchprop._search.worker import Worker

MAX_WORKERS = 256


class Run:
    """`solution` holds at any moment, also after a Ctrl-C. `watch` and `on_solution` run on the caller's thread."""

    def __init__(
        self,
        goal: Goal,
        watch: TimeLimit,
        filters: Filter = Filter.ALL,
        workers: int = 1,
        seed: int = 0,
        on_solution: Callable[[Solution], object] | None = None,
        placement: Placement | None = None,
    ) -> None:
        self.goal, self.caller_watch, self.on_solution = goal, watch, on_solution
        initial = None if placement is None else Initial(goal, placement)
        is_change = None if initial is None else initial.is_change
        self.standings = Standings(goal.least(), is_change, with_news=on_solution is not None)
        self.reserve = 0.0  # seconds, to undo needless changes at the end
        if initial and initial.is_change.any():
            self.reserve = min(parameters.HOMING_SHARE * watch.left(), parameters.MOST_FOR_HOMING)
        filters, seed = inputs.filters(filters), inputs.integer(seed, "seed", 0, 2**64 - 1)
        self.team = team = Team(goal, self.standings, filters, seed, self.time_left, initial)
        workers = inputs.integer(workers, "workers", 1, MAX_WORKERS)
        self.workers = [Worker(team, k, self.watch_helper if k else self.watch) for k in range(workers)]
        self.stopping = False
        self.failures: list[BaseException] = []

    @property
    def nodes(self) -> int:
        return sum(worker.nodes for worker in self.workers)

    def time_left(self) -> float:
        return self.caller_watch.left() - self.reserve

    def search(self) -> None:
        if self.goal.contradictory:
            self.standings.refute()
        elif not len(self.goal.shop):
            self.standings.offer(0, NO_ROWS)
        else:
            errands.offer_initial(self.team)
            self.run_workers()
            self.reserve = 0
            with suppress(OutOfTime):
                errands.bring_home(self.team, self.caller_watch, self.workers[0].steps)
        self.tell_news()

    def run_workers(self) -> None:
        first, threads = self.workers[0], list[threading.Thread]()
        try:
            with suppress(OutOfTime):
                for _ in first.turns():
                    self.watch()
                    if self.team.size < len(self.workers) and first.steps > parameters.HELPERS_AFTER:
                        self.team.size = len(self.workers)
                        for helper in self.workers[1:]:
                            threads.append(threading.Thread(target=self.help, args=[helper], daemon=True))
                            threads[-1].start()
        finally:
            self.stopping = True
            for thread in threads:
                if thread.is_alive():
                    thread.join()
        if self.failures:
            raise self.failures[0]

    def help(self, worker: Worker) -> None:
        try:
            for _ in worker.turns():
                self.watch_helper()
        except OutOfTime:
            pass
        except BaseException as error:
            self.failures.append(error)

    def watch_helper(self) -> None:
        if self.stopping or self.failures or self.standings.settled:
            raise OutOfTime

    def watch(self) -> None:
        self.tell_news()
        self.watch_helper()
        self.caller_watch()
        if self.reserve and self.time_left() <= 0:
            raise OutOfTime

    def tell_news(self) -> None:
        while self.on_solution is not None and self.standings.news:
            self.on_solution(self.stated(self.standings.news.popleft()))

    def solution(self) -> Solution:
        if self.standings.infeasible:
            return Solution(SolveStatus.INFEASIBLE, None, [], None, None, self.nodes)
        if self.standings.best is None:
            return Solution(SolveStatus.UNKNOWN, None, [], None, self.goal.value(self.standings.bound), self.nodes)
        return self.stated(self.standings.best)

    def stated(self, schedule: Schedule) -> Solution:
        return solution_of(self.goal, schedule, self.standings.bound, self.nodes)
