"""The network as a Python object. `Shop` inherits these methods.

Each converts its arguments first, since that can run Python code and raise, and only then takes the shop.
"""

from libc.stdint cimport int64_t
from libc.stdlib cimport free

from batchprop._engine.arrays cimport new_vector, numbers_in
from batchprop._engine.guard cimport release_flag, try_acquire
from batchprop._engine.native cimport Stoppable, checked_bounds, checked_filters, is_small_int, outward
from batchprop._engine.state cimport ABSENT, PRESENT
from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.memory cimport drain
from batchprop._engine.structures.outcome cimport NO_MEMORY, Outcome
from batchprop._engine.structures.times cimport Time
from batchprop._network.network cimport OPEN, Net, bounds_at, pop_level, push_level

import operator

from batchprop._model import inputs
from batchprop._model.shop_arguments import unknown
from batchprop._model.vocabulary import Filter, InputError, Status

cdef tuple STATUSES = (Status.INFEASIBLE, Status.UNCHANGED, Status.TIGHTENED)


cdef class Network(Stoppable):
    """The state of one shop, and the calls that change it."""

    def __dealloc__(self):
        drain(&self.net.pool)
        free(self.net.edges)
        free(self.net.trail.nodes)
        free(self.net.trail.modes)
        free(self.net.trail.machines)
        free(self.net.trail.levels)

    cdef Net* acquire(self) except NULL:
        """Take the shop for one call, which ends with `done`."""
        if self._problem is None:
            raise RuntimeError("this Shop was never initialised")
        if not try_acquire(&self.busy):
            raise RuntimeError("this Shop is in use by another call; give each thread its own copy")
        return &self.net

    cdef void done(self) noexcept:
        release_flag(&self.busy)

    cdef Py_ssize_t checked_index(self, object i) except -1:
        cdef int64_t number = -1
        if isinstance(i, str):
            if self.numbers is None:
                self.numbers = {name: place for place, name in enumerate(self._problem.labels.names)}
            if i not in self.numbers:
                raise InputError(unknown("activity", i, self.numbers))
            return self.numbers[i]
        if not is_small_int(i, &number):
            try:
                is_small_int(operator.index(None if isinstance(i, bool) else i) + 0, &number)
            except TypeError:
                raise IndexError(f"an activity is given by its index or name, not by {inputs.show(i)}") from None
        if not 0 <= number < self.net.count:
            raise IndexError(f"there is no activity {inputs.show(i)}: the shop has {self.net.count}")
        return number

    cdef Py_ssize_t checked_machine(self, object name) except -1:
        if not isinstance(name, str) or name not in self.machine_numbers:
            raise InputError(unknown("machine", name, self.machine_numbers))
        return self.machine_numbers[name]

    def propagate(self, filters=Filter.ALL):
        """Narrow the bounds and the choices until the links and the filters of all machines find nothing more.

        Returns `Status.TIGHTENED`, `Status.UNCHANGED`, or `Status.INFEASIBLE`, which is falsy. After a failure or a
        Ctrl-C all is as it was before the call.
        """
        cdef int chosen = checked_filters(filters)
        cdef Outcome outcome
        cdef Net* net = self.acquire()
        self.listen_to(&net.pulse)
        with nogil:
            outcome = propagate_shop(net, chosen)
        self.done()
        self.raise_for(outcome)
        return STATUSES[<int>outcome]

    cdef object column(self, int number):
        """One field of `Bounds` for every activity."""
        times = new_vector(self.net.count)
        cdef const Net* net = self.acquire()
        cdef Bounds bounds
        cdef Py_ssize_t i
        for i in range(net.count):
            bounds = outward(bounds_at(&net.nodes[i]))
            numbers_in(times)[i] = (<Time*>&bounds)[number]
        self.done()
        return times

    @property
    def release(self):
        """The earliest start of each activity on any of its machines, as a fresh int64 array."""
        return self.column(0)

    @property
    def latest_start(self):
        """The latest start, likewise. `NEVER` stands for none."""
        return self.column(1)

    @property
    def earliest_end(self):
        """The earliest end of each activity's batch, likewise."""
        return self.column(2)

    @property
    def deadline(self):
        """The latest end, likewise. `NEVER` stands for none."""
        return self.column(3)

    def tighten(self, i, release=None, deadline=None, *, latest_start=None, earliest_end=None):
        """Narrow the bounds of activity i, given by its index or its name. A looser value changes nothing."""
        cdef Py_ssize_t number = self.checked_index(i)
        cdef Bounds bounds = checked_bounds(release, latest_start, earliest_end, deadline)
        tighten_node(self.acquire(), number, bounds)
        self.done()

    def assign(self, i, machine):
        """Decide that activity i runs, and on the machine of this name."""
        self.choose(i, machine, True)

    def forbid(self, i, machine):
        """Decide that activity i does not run on the machine of this name."""
        self.choose(i, machine, False)

    cdef int choose(self, object i, object name, bint wanted) except -1:
        cdef Py_ssize_t mode, number = self.checked_index(i), machine = self.checked_machine(name)
        cdef Net* net = self.acquire()
        for mode in range(net.first_mode[number], net.first_mode[number + 1]):
            if (net.modes[mode].machine == machine) != wanted:
                forbid_mode(net, mode)
        if wanted:
            decide_presence(net, number, PRESENT)
        self.done()
        return 0

    def machines_of(self, i):
        """The names of the machines on which activity i can still run, in the shop's order."""
        cdef Py_ssize_t mode, number = self.checked_index(i)
        cdef const Net* net = self.acquire()
        try:
            return [
                self._problem.machine_names[net.modes[mode].machine]
                for mode in range(net.first_mode[number], net.first_mode[number + 1])
                if net.modes[mode].status == OPEN and net.nodes[number].presence != ABSENT
            ]
        finally:
            self.done()

    def push(self):
        """Save the state, for `pop`."""
        cdef bint pushed = push_level(self.acquire())
        self.done()
        if not pushed:
            self.raise_for(NO_MEMORY)

    def pop(self):
        """Go back to the state of the matching `push`: bounds, machines, presences and failure."""
        cdef Net* net = self.acquire()
        cdef bint matched = net.trail.depth > 0
        if matched:
            pop_level(net)
        self.done()
        if not matched:
            raise IndexError("pop() without a matching push()")

    def set_present(self, i):
        """Decide that activity i runs."""
        cdef Py_ssize_t number = self.checked_index(i)
        decide_presence(self.acquire(), number, PRESENT)
        self.done()

    def set_absent(self, i):
        """Decide that activity i does not run."""
        cdef Py_ssize_t number = self.checked_index(i)
        decide_presence(self.acquire(), number, ABSENT)
        self.done()

    cdef int presence(self, object i) except -1:
        cdef Py_ssize_t number = self.checked_index(i)
        cdef int presence = self.acquire().nodes[number].presence
        self.done()
        return presence

    def is_present(self, i):
        """Whether activity i is sure to run."""
        return self.presence(i) == PRESENT

    def is_absent(self, i):
        """Whether activity i is sure not to run, by decision or by propagation."""
        return self.presence(i) == ABSENT

    def __len__(self):
        return self.net.count
