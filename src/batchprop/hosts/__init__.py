"""A resource as a constraint of another solver.

`clingo` and `pysat` take facts as literals, and give reasons; see their `post`.

`choco`, `scip` and `cpsat` each need the extra of their own name. Each has
``post(model, starts, resource, presences=None, *, ends=None, filters=Filter.ALL)``.

``starts`` has an integer variable of the model for each activity. ``presences`` has an entry for each activity: a
Boolean variable of the model, True or False, or None to go by the resource. Every undecided activity needs one. The
start of an absent activity is free, so several machines can share it. ``ends`` has, for each activity, a variable for
the end of its batch, or None. ``filters`` can add ``Filter.DIAGRAM``; the five of ``Filter.ALL`` always run.

``post`` works on a copy, so later changes to the resource do not reach the model.
"""
