"""Solve a job shop, with or without setups, by branch and bound on precedences.

python examples/job_shop.py examples/small_shop.txt

The setups must keep the triangle inequality, since only pairs are compared.
"""

import argparse
import sys

import numpy as np
from shop import read_or_exit


class Search:
    def __init__(self, shop):
        self.shop = shop
        self.best = shop.horizon + 1
        self.nodes = 0

    def run(self):
        """Bisect on the makespan. Returns the optimum."""
        bound = self.shop.bound()
        while bound < self.best:
            limit = (bound + self.best - 1) // 2
            self.shop.push()
            if not self.finds_schedule(limit):
                bound = limit + 1
            self.shop.pop()
        return self.best

    def finds_schedule(self, limit):
        self.nodes += 1
        if not self.shop.propagate(limit):
            return False
        choice = self.tightest_clash()
        if choice is None:  # the earliest starts are a schedule
            self.best = max(int((machine.release + machine.duration).max()) for machine in self.shop.machines)
            return True
        machine, i, j = choice
        for first, second in ((i, j), (j, i)):
            self.shop.push()
            machine.add_precedence(first, second)
            found = self.finds_schedule(limit)
            self.shop.pop()
            if found:
                return True
        return False

    def tightest_clash(self):
        """Of the pairs that overlap at their earliest starts, the one that prunes most; the roomier order first."""
        least, choice = np.inf, None
        for machine in self.shop.machines:
            release, duration, family = machine.release, machine.duration, machine.family
            ready = (release + duration)[:, None] + self.shop.setup[np.ix_(family, family)]  # [i, j]: j's start after i
            slack = machine.deadline - duration - ready
            clash = (ready > release) & (ready > release).T & ~np.eye(len(release), dtype=bool)
            left = (slack + 1) / (machine.deadline - duration - release + 1)  # the share of j's starts that survive
            room = np.where(clash & (slack >= slack.T), left * left.T, np.inf)
            i, j = np.unravel_index(room.argmin(), room.shape)
            if room[i, j] < least:
                least, choice = room[i, j], (machine, i, j)
        return choice


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", metavar="FILE", nargs="+")
    sys.setrecursionlimit(100_000)  # a level for each decision
    for path in parser.parse_args().files:
        search = Search(read_or_exit(path))
        optimum = search.run()
        print(f"{path}: after {search.nodes} nodes, optimal makespan {optimum}")
