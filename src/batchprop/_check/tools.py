"""For `check`: are more of a tool held at some time than there are?"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from batchprop._model.inputs import Integers, show
from batchprop._model.shop import ShopProblem
from batchprop._model.tools import AMOUNT, HOLDER, usage

_NAMED = 6  # holders, at most


def overuses(shop: ShopProblem, runs: NDArray[np.bool_], starts: Integers, ends: Integers) -> Iterator[str]:
    """One for each time at which a tool begins to be overused."""
    tools = shop.tools
    for name, count, needs in zip(tools.names, tools.counts.tolist(), tools.by_tool, strict=True):
        needs = needs[(runs[needs[:, HOLDER]]) & (starts[needs[:, HOLDER]] < ends[needs[:, HOLDER]])]
        if needs[:, AMOUNT].sum() <= count:
            continue
        holder = needs[:, HOLDER]
        times, held = usage(starts[holder], ends[holder], needs[:, AMOUNT])
        by_start = holder[np.argsort(starts[holder], kind="stable")]
        holding, taken = list[int](), 0
        for place in np.flatnonzero(np.diff(held > count, prepend=False) & (held > count)).tolist():
            time, begun = int(times[place]), int(np.searchsorted(starts[by_start], times[place], "right"))
            holding, taken = [i for i in (*holding, *by_start[taken:begun].tolist()) if ends[i] > time], begun
            names = [shop.labels.name(i) for i in holding[:_NAMED]]
            names += [f"{len(holding) - _NAMED} more"] if len(holding) > _NAMED else []
            yield (
                f"at {shop.labels.time(time)}, activities {', '.join(names[:-1])} and {names[-1]} "
                f"hold {held[place]} of tool {show(name)}, whose count is {count}"
            )
