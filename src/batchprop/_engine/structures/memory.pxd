"""Arrays that are sized once, and arrays that grow."""

from libc.stdlib cimport calloc, free, realloc

cdef enum:
    POOL_BLOCKS = 96

cdef struct Pool:
    void* blocks[POOL_BLOCKS]
    int count
    bint exhausted


cdef inline void* take(Pool* pool, size_t count, size_t size) noexcept nogil:
    """Allocate zeroed items that live as long as the pool. Check `exhausted` after the last call."""
    cdef void* block = calloc(count or 1, size) if pool.count < POOL_BLOCKS else NULL
    if block == NULL:
        pool.exhausted = True
    else:
        pool.blocks[pool.count] = block
        pool.count += 1
    return block


cdef inline void drain(Pool* pool) noexcept nogil:
    while pool.count:
        pool.count -= 1
        free(pool.blocks[pool.count])
    pool.exhausted = False


cdef inline bint grow(void* array, Py_ssize_t* capacity, Py_ssize_t needed, size_t size) noexcept nogil:
    """Make room for `needed` items. `array` is the address of the pointer to them."""
    cdef void* moved
    if needed <= capacity[0]:
        return True
    needed = max(needed, 2 * capacity[0], 8)
    moved = realloc((<void**>array)[0], needed * size)
    if moved == NULL:
        return False
    (<void**>array)[0] = moved
    capacity[0] = needed
    return True
