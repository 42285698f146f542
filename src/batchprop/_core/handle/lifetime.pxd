"""Clones and frees what a handle holds, but for its explainer."""

from libc.stdlib cimport free
from libc.string cimport memset

from batchprop._core.basics.journal cimport copy_journal, start_journal
from batchprop._core.engine.lifetime cimport clone_engine, destroy_engine
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport is_loaded
from batchprop._core.handle.watches cimport copy_watches, free_watches
from batchprop._core.network.lifetime cimport clone_network, destroy_network


cdef inline bint clone_handle(Handle* handle, const Handle* source, bint with_levels) noexcept nogil:
    """Into a zeroed one. With levels, the source's findings must be listed. Returns False if there is no memory."""
    start_journal(&handle.journal)
    if source.engine != NULL:
        handle.engine = clone_engine(source.engine, with_levels)
    else:
        handle.network = clone_network(source.network, with_levels)
    if not (
        is_loaded(handle) and copy_watches(&handle.watches, &source.watches)
        and (not with_levels or copy_journal(&handle.journal, &source.journal))
    ):
        unload(handle)
    return is_loaded(handle)


cdef inline void unload(Handle* handle) noexcept nogil:
    destroy_engine(handle.engine)
    destroy_network(handle.network)
    free(handle.journal.entries)
    free_watches(&handle.watches)
    handle.engine, handle.network = NULL, NULL
    memset(&handle.journal, 0, sizeof(handle.journal))
    memset(&handle.watches, 0, sizeof(handle.watches))
