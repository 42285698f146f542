"""How long each activity holds the machine, given the starts."""

from collections import defaultdict

from batchprop._model.problem import Problem


def batch_lengths(problem: Problem, start: list[int], running: list[int], shared: list[tuple[int, int]]) -> list[int]:
    """The length of each activity's batch.

    An activity of no duration may be a batch of its own, or join the one that starts with it. It counts as the
    former here, unless its earliest end or a batch mate rules that out.
    """
    length: list[int] = problem.activities.duration.tolist()
    if problem.machine.capacity == 1:
        return length
    batch = list(zip(start, problem.activities.family.tolist(), strict=True))
    earliest_end = problem.activities.earliest_end.tolist()
    longest: defaultdict[tuple[int, int], int] = defaultdict(int)
    for i in running:
        longest[batch[i]] = max(longest[batch[i]], length[i])
    mates = defaultdict(list)
    for i, j in shared:
        mates[i].append(j)
        mates[j].append(i)
    joining = [i for i in running if length[i] or earliest_end[i] > start[i]]
    while joining:
        i = joining.pop()
        length[i] = longest[batch[i]]
        joining.extend(mates.pop(i, ()))
    return length
