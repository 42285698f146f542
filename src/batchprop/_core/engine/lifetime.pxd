"""Makes an engine from a checked spec, clones it, and destroys it."""

from libc.stdlib cimport calloc, free

from batchprop._core.basics.fast_paths cimport ALL_FAST_PATHS
from batchprop._core.basics.memory cimport Pool, drain, take, take_raw
from batchprop._core.basics.outcome cimport NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.engine.state cimport EngineState
from batchprop._core.machine.loading cimport new_machine
from batchprop._core.machine.machine cimport Machine, release_machine, share_machine
from batchprop._core.machine.shelf cimport Shelf
from batchprop._core.machine.specs cimport ResourceSpec
from batchprop._core.rules.scratch cimport allocate_scratch, free_scratch
from batchprop._core.store.lifetime cimport allocate_store, copy_store, fill_store, free_store
from batchprop._core.store.relation_lists cimport add_relations
from batchprop._core.view.greedy cimport GreedyBatch
from batchprop._core.view.lifetime cimport allocate_views


cdef inline Outcome new_engine(EngineState** result, const ResourceSpec* spec, Shelf* shelf) noexcept nogil:
    cdef const Machine* machine
    cdef Outcome outcome = new_machine(&machine, &spec.machine, &spec.activities, shelf)
    if outcome != UNCHANGED:
        return outcome
    cdef EngineState* engine = allocate_engine(machine)
    if engine == NULL:
        return NO_MEMORY
    fill_store(&engine.store, &spec.activities)
    outcome = add_relations(&engine.store, spec.relations, spec.relation_count, shelf.pulse)
    if outcome == UNCHANGED:
        result[0] = engine
    else:
        destroy_engine(engine)
    return outcome


cdef inline EngineState* clone_engine(const EngineState* source, bint with_levels) noexcept nogil:
    """It only reads the source, and shares its machine. NULL if there is no memory."""
    cdef EngineState* engine = allocate_engine(share_machine(source.store.machine))
    if engine == NULL or not copy_store(&engine.store, &source.store, with_levels):
        destroy_engine(engine)
        return NULL
    engine.stretch.paths = source.stretch.paths
    return engine


cdef inline EngineState* allocate_engine(const Machine* machine) noexcept nogil:
    """It takes over a reference to the machine, even if it returns NULL."""
    cdef EngineState* engine = <EngineState*>calloc(1, sizeof(EngineState))
    if engine == NULL:
        release_machine(machine)
        return NULL
    allocate_store(&engine.store, machine, &engine.pool)
    engine.stretch.paths.allowed = ALL_FAST_PATHS
    if engine.pool.exhausted:
        destroy_engine(engine)
        return NULL
    return engine


cdef inline bint equip(EngineState* engine) noexcept nogil:
    """Before the first propagation, which many clones never see. Returns False if there is no memory."""
    cdef const Machine* machine = engine.store.machine
    cdef Pool* pool = &engine.workspace
    allocate_views(&engine.forward, &engine.backward, &engine.stretch, &engine.store, &engine.pulse, pool)
    allocate_scratch(&engine.scratch, machine, pool)
    engine.buffer.by_family = <GreedyBatch*>take(pool, machine.families, sizeof(GreedyBatch))
    engine.changed.numbers = <int*>take_raw(pool, 2 * machine.count, sizeof(int))
    engine.to_try = <char*>take(pool, machine.count, sizeof(char))
    if pool.exhausted:
        drain(pool)
    return is_equipped(engine)


cdef inline bint is_equipped(const EngineState* engine) noexcept nogil:
    return engine.workspace.newest != NULL


cdef inline void destroy_engine(EngineState* engine) noexcept nogil:
    if engine != NULL:
        free_store(&engine.store)
        free_scratch(&engine.scratch)
        drain(&engine.pool)
        drain(&engine.workspace)
        free(engine)
