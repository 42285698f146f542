"""The calls of the C table that make, clone and destroy a handle."""

from libc.stdio cimport snprintf
from libc.stdlib cimport calloc, free

from batchprop._core.basics.atomics cimport try_acquire, try_share, unshare
from batchprop._core.basics.journal cimport start_journal
from batchprop._core.basics.memory cimport drain, empty_pool
from batchprop._core.basics.outcome cimport BAD_VALUE, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.engine.lifetime cimport new_engine
from batchprop._core.entries.c_errors cimport api_error_text, code_of
from batchprop._core.entries.c_specs cimport Reader, read_resource, read_shop
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.lifetime cimport clone_handle, unload
from batchprop._core.handle.reading cimport is_loaded
from batchprop._core.machine.checks cimport check_resource
from batchprop._core.machine.limits cimport refuse
from batchprop._core.machine.setup_paths cimport MAX_PATH_FAMILIES
from batchprop._core.machine.shelf cimport Shelf, clear_shelf
from batchprop._core.machine.specs cimport ResourceSpec, ShopSpec
from batchprop._core.network.checks cimport check_links_and_work
from batchprop._core.network.loading cimport new_network
from batchprop._core.reasons.lifetime cimport drop_explainer
from batchprop.capi cimport (
    BATCHPROP_BAD_VALUE,
    BATCHPROP_BUSY,
    BATCHPROP_NOT_OWNED,
    BATCHPROP_NO_MEMORY,
    BATCHPROP_OK,
    batchprop_activities,
    batchprop_machine,
    batchprop_message,
    batchprop_resource,
    batchprop_shop,
)


cdef inline int api_make_resource(
    const batchprop_machine* machine,
    const batchprop_activities* activities,
    batchprop_resource** made,
    batchprop_message* why,
) noexcept nogil:
    cdef Reader reader
    cdef ResourceSpec spec
    cdef bint fit = begin_making(&reader, made) and read_resource(&reader, &spec, machine, activities)
    cdef Outcome outcome = check_resource(&reader.refusal, &spec) if fit else <Outcome>BAD_VALUE
    return end_making(&reader, load_handle(made, &spec, NULL) if outcome == UNCHANGED else outcome, why)


cdef inline int api_make_shop(
    const batchprop_shop* shop, batchprop_resource** made, batchprop_message* why
) noexcept nogil:
    cdef Reader reader
    cdef ShopSpec spec
    cdef bint fit = begin_making(&reader, made) and read_shop(&reader, &spec, shop)
    cdef Outcome outcome = check_links_and_work(&reader.refusal, &spec) if fit else <Outcome>BAD_VALUE
    return end_making(&reader, load_handle(made, NULL, &spec) if outcome == UNCHANGED else outcome, why)


cdef inline bint begin_making(Reader* reader, batchprop_resource** made) noexcept nogil:
    reader.pool = empty_pool()
    if made == NULL:
        return refuse(&reader.refusal, "made is NULL, so the handle has no place to go")
    made[0] = NULL
    return True


cdef inline int end_making(Reader* reader, Outcome outcome, batchprop_message* why) noexcept nogil:
    cdef int code = <int>BATCHPROP_NO_MEMORY if reader.pool.exhausted else code_of(outcome)
    drain(&reader.pool)
    cdef const char* text = <const char*>reader.refusal.text if code == BATCHPROP_BAD_VALUE else api_error_text(code)
    if why != NULL:
        snprintf(why.text, sizeof(why.text), "%s", text if code else <const char*>"")
    return code


cdef inline Outcome load_handle(
    batchprop_resource** made, const ResourceSpec* resource, const ShopSpec* shop
) noexcept nogil:
    """From one of the two."""
    cdef Handle* handle = new_handle()
    cdef Pulse pulse = Pulse(0, 0, NULL, NULL)
    cdef Shelf shelf = Shelf(NULL, 0, 0, MAX_PATH_FAMILIES, &pulse)
    if handle == NULL:
        return NO_MEMORY
    cdef Outcome outcome = (
        new_engine(&handle.engine, resource, &shelf) if shop == NULL else new_network(&handle.network, shop, &shelf)
    )
    clear_shelf(&shelf)
    hand_over(handle, made)
    return outcome


cdef inline Handle* new_handle() noexcept nogil:
    cdef Handle* handle = <Handle*>calloc(1, sizeof(Handle))
    if handle != NULL:
        handle.standalone = True
        start_journal(&handle.journal)
    return handle


cdef inline void hand_over(Handle* handle, batchprop_resource** made) noexcept nogil:
    """Unless it has stayed empty."""
    if is_loaded(handle):
        made[0] = <batchprop_resource*>handle
    else:
        free(handle)


cdef inline int api_clone(batchprop_resource* resource, batchprop_resource** made) noexcept nogil:
    cdef Handle* source = <Handle*>resource
    if made != NULL:
        made[0] = NULL
    if source == NULL or made == NULL:
        return BATCHPROP_BAD_VALUE
    if not try_share(&source.busy):
        return BATCHPROP_BUSY
    cdef Handle* handle = new_handle()
    if handle != NULL:
        clone_handle(handle, source, False)
        hand_over(handle, made)
    unshare(&source.busy)
    return BATCHPROP_OK if made[0] != NULL else <int>BATCHPROP_NO_MEMORY


cdef inline int api_destroy(batchprop_resource* resource) noexcept nogil:
    cdef Handle* handle = <Handle*>resource
    if handle == NULL:
        return BATCHPROP_OK
    if not handle.standalone:
        return BATCHPROP_NOT_OWNED
    if not try_acquire(&handle.busy):
        return BATCHPROP_BUSY
    clear_handle(handle)
    free(handle)
    return BATCHPROP_OK


cdef inline void clear_handle(Handle* handle) noexcept nogil:
    """Frees all that it holds."""
    unload(handle)
    drop_explainer(handle)
    drain(&handle.caller.pool)
    free(handle.caller.derived.all)
    free(handle.caller.reason.all)
