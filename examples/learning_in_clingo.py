"""The least makespan of an oven in clingo, under a rule that batchprop does not know. Needs the extra `clingo`."""

from pathlib import Path

import clingo

from batchprop import read
from batchprop.hosts.clingo import post

PROGRAM = """
activity(0..n - 1).
{ precedence(I,J) } :- activity(I), activity(J), I != J.
{ same_batch(I,J) } :- activity(I), activity(J), I < J.
{ deadline(I,T) } :- activity(I), T = 0..horizon.

% Our own rule: of the batches before that of activity 0, at most one has several members.
company(I) :- same_batch(I,J), precedence(I,0), not same_batch(_,I).
:- #count { I : company(I) } > 1.

busy(T) :- activity(I), T = 0..horizon, not deadline(I,T).
#minimize { 1,T : busy(T) }.
"""

oven = read(Path(__file__).with_name("oven.json"))
control = clingo.Control(["-c", f"n={len(oven)}", "-c", f"horizon={oven.deadline.max()}"])
control.add(PROGRAM)
control.ground()
posted = post(control, oven)
if control.solve().satisfiable:
    best = posted.solution()
    for batch in best.batches:
        print(f"at {best.starts[batch[0]]}: {', '.join(oven.names[i] for i in batch)}.")
    print(f"The least makespan is {best.objective}")
