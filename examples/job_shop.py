"""A search of your own on a job shop: halve the tightest window until every start is fixed. `solve` is far quicker.

python examples/job_shop.py examples/small_shop.txt
"""

import argparse

import numpy as np

from batchprop import read_shop


def schedule(shop):
    """The makespan of some schedule within the current windows, or None."""
    if not shop.propagate():
        return None
    slack = shop.latest_start - shop.release
    if not slack.any():
        return int(shop.earliest_end.max())
    i = np.where(slack > 0, slack, slack.max() + 1).argmin()
    middle = shop.release[i] + slack[i] // 2
    for half in ({"latest_start": middle}, {"release": middle + 1}):
        shop.push()
        shop.tighten(i, **half)
        makespan = schedule(shop)
        shop.pop()
        if makespan is not None:
            return makespan
    return None


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", metavar="FILE")
    shop = read_shop(parser.parse_args().file)
    makespan = sum(max(activity.duration.values()) for activity in shop.activities) + 1
    while makespan is not None:
        best = makespan
        for i in range(len(shop)):
            shop.tighten(i, deadline=best - 1)
        makespan = schedule(shop)
    print(f"optimal makespan {best}")
