"""Points the core's specs at the arrays of a problem, and has it load them or clone what it has loaded."""

from batchprop._core.basics.memory cimport Pool, drain, take_raw
from batchprop._core.basics.outcome cimport BAD_VALUE, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.engine.lifetime cimport new_engine
from batchprop._core.handle.calls cimport replacing
from batchprop._core.handle.findings cimport list_findings
from batchprop._core.handle.lifetime cimport clone_handle
from batchprop._core.handle.reading cimport activity_count
from batchprop._core.machine.checks cimport check_resource
from batchprop._core.machine.limits cimport Refusal
from batchprop._core.machine.shelf cimport Shelf, clear_shelf, shelve
from batchprop._core.machine.specs cimport (
    Columns,
    LinkSpec,
    MachineSpec,
    NeedSpec,
    RelationSpec,
    ResourceSpec,
    ShopSpec,
)
from batchprop._core.network.checks cimport check_shop
from batchprop._core.network.loading cimport new_network
from batchprop._core.store.decisions cimport set_bounds
from batchprop._engine.native cimport Engine, Network, Propagator, SetupTables, Stoppable
from batchprop._model.arrays cimport checked_numbers

import numpy

from batchprop._model import breaks
from batchprop._model.vocabulary import PRESENT as MUST_RUN, InputError


cdef class _Loader(Stoppable):
    """It keeps alive what the specs point at."""

    cdef list arrays
    cdef Shelf shelf
    cdef Pulse pulse
    cdef Pool pool

    def __cinit__(self, known, Py_ssize_t most_tabled, watch):
        self.arrays, self.lookout = [], watch
        self.shelf.most_tabled, self.shelf.pulse = most_tabled, &self.pulse
        self.listen_to(&self.pulse)
        for tables in known:
            if not shelve(&self.shelf, (<SetupTables?>tables).table):
                self.raise_for(NO_MEMORY)

    def __dealloc__(self):
        clear_shelf(&self.shelf)
        drain(&self.pool)

    cdef const int64_t* numbers(self, array, tuple shape) except? NULL:
        if array is None:
            return NULL
        self.arrays.append(numpy.ascontiguousarray(array, numpy.int64))
        return checked_numbers(self.arrays[len(self.arrays) - 1], shape)

    cdef MachineSpec machine(self, machine) except *:
        cdef Py_ssize_t k = machine.families
        cdef Py_ssize_t changes = 0 if machine.rules.forbidden is None else len(machine.rules.forbidden)
        return MachineSpec(
            unary=machine.unary,
            capacity=machine.capacity,
            families=k,
            family_numbers=NULL,
            setup=self.numbers(None if machine.setup is None else machine.setup._matrix, (k, k)),
            initial_setup=self.numbers(machine.initial_setup, (k,)),
            breaks=self.numbers(machine.breaks, (len(machine.breaks), 2)),
            break_count=len(machine.breaks),
            break_rule=breaks.number_of(machine.break_rule),
            forbidden=self.numbers(machine.rules.forbidden, (changes, 2)),
            forbidden_count=changes,
            min_load=self.numbers(machine.rules.min_load, (k,)),
            max_run=self.numbers(machine.rules.max_run, (k,)),
        )

    cdef Columns columns(self, given, duration, family, optional) except *:
        cdef tuple shape = (len(optional),)
        return Columns(
            count=len(optional),
            duration=self.numbers(duration, (len(duration),)),
            family=self.numbers(family, (len(duration),)),
            size=self.numbers(given.size, shape),
            max_duration=self.numbers(given.max_duration, shape),
            release=self.numbers(given.release, shape),
            latest_start=self.numbers(given.latest_start, shape),
            earliest_end=self.numbers(given.earliest_end, shape),
            deadline=self.numbers(given.deadline, shape),
            optional=self.numbers(optional, shape),
        )

    cdef ResourceSpec resource(self, problem) except *:
        given, relations = problem.activities, problem.relations
        return ResourceSpec(
            self.machine(problem.machine),
            self.columns(given, given.duration, given.family, given.optional),
            <RelationSpec*>self.numbers(relations, (len(relations), 3)),
            len(relations),
        )

    cdef ShopSpec shop(self, problem) except *:
        given, modes, links, relations = problem.activities, problem.modes, problem.links, problem.relations
        tools = problem.tools
        cdef Py_ssize_t i, count = len(problem.machines)
        cdef MachineSpec* machines = <MachineSpec*>take_raw(&self.pool, count, sizeof(MachineSpec))
        if machines == NULL:
            self.raise_for(NO_MEMORY)
        for i in range(count):
            machines[i] = self.machine(problem.machines[i])
        return ShopSpec(
            machines=machines,
            machine_count=count,
            activities=self.columns(given, modes.duration, problem.mode_family, given.presence != MUST_RUN),
            mode_count=len(modes.duration),
            mode_activity=self.numbers(modes.activity, modes.duration.shape),
            mode_machine=self.numbers(modes.machine, modes.duration.shape),
            links=<LinkSpec*>self.numbers(links, (len(links), 4)),
            link_count=len(links),
            bundled=self.numbers(problem.bundled, (len(problem.bundled), 2)),
            bundled_count=len(problem.bundled),
            tool_counts=self.numbers(tools.counts, tools.counts.shape),
            tool_count=len(tools.counts),
            needs=<NeedSpec*>self.numbers(tools.needs, (len(tools.needs), 3)),
            need_count=len(tools.needs),
            relations=<RelationSpec*>self.numbers(relations, (len(relations), 3)),
            relation_count=len(relations),
        )


def load(Propagator owner not None, problem, known, Py_ssize_t most_tabled, bint check, watch):
    """Once for each. It may use the `known` setup tables. A problem that is part of a checked one needs no `check`."""
    cdef _Loader loader = _Loader(known, most_tabled, watch)
    cdef bint is_shop = isinstance(owner, Network)
    cdef ResourceSpec resource
    cdef ShopSpec shop
    cdef Refusal refusal
    cdef Outcome outcome = UNCHANGED
    if is_shop:
        shop = loader.shop(problem)
    else:
        resource = loader.resource(problem)
    owner.reserve()
    with nogil:
        if check:
            outcome = check_shop(&refusal, &shop) if is_shop else check_resource(&refusal, &resource)
        if outcome == UNCHANGED and is_shop:
            outcome = new_network(&owner.handle.network, &shop, &loader.shelf)
        elif outcome == UNCHANGED:
            outcome = new_engine(&owner.handle.engine, &resource, &loader.shelf)
    if outcome == UNCHANGED:
        owner._problem, owner.lookout = problem, watch
    owner.done()
    if outcome == BAD_VALUE:
        raise InputError(refusal.text.decode())
    loader.raise_for(outcome)


def clone(Propagator owner not None, Propagator source not None, bint with_levels, watch=None):
    """Fill a new one with the state of another of its kind."""
    if isinstance(owner, Network) != isinstance(source, Network):
        raise TypeError(f"a {source.noun()} is no {owner.noun()}")
    owner.reserve()
    try:
        cloned = list_findings(source.acquire()) and clone_handle(&owner.handle, &source.handle, with_levels)
        source.done()
        owner.raise_for(UNCHANGED if cloned else NO_MEMORY)
        owner._problem, owner.lookout = source._problem, watch
    finally:
        owner.done()


def give_bounds(Engine engine not None, release, latest_start, earliest_end, deadline):
    """Replace all four bounds by ones that are in range."""
    cdef tuple shape = (activity_count(&engine.handle),)
    cdef Columns given
    given.release, given.deadline = checked_numbers(release, shape), checked_numbers(deadline, shape)
    given.latest_start, given.earliest_end = checked_numbers(latest_start, shape), checked_numbers(earliest_end, shape)
    set_bounds(replacing(engine.acquire()), &given)
    engine.done()
