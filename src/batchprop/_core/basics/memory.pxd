"""Arrays that are sized once, and arrays that grow."""

from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memcpy, memset

# Under the address sanitizer each array is an allocation of its own, so that its bounds are checked.
cdef extern from *:
    """
    #ifdef __SANITIZE_ADDRESS__
    #define BATCHPROP_CHUNK_BYTES 0
    #else
    #define BATCHPROP_CHUNK_BYTES 32768
    #endif
    """
    const size_t CHUNK_BYTES "BATCHPROP_CHUNK_BYTES"

cdef enum:
    ALIGNMENT = 16  # also the room before each allocation, for a link to the previous one

# Small arrays share chunks, so that a clone takes few allocations. All zeros is an empty pool.
cdef struct Pool:
    void* newest
    char* unused
    size_t left
    bint exhausted


cdef inline void* take(Pool* pool, size_t count, size_t size) noexcept nogil:
    """Zeroed items that live as long as the pool. Check `exhausted` after the last call."""
    return carve(pool, count * size, True)


cdef inline void* take_raw(Pool* pool, size_t count, size_t size) noexcept nogil:
    """The same for items that are written before they are read."""
    return carve(pool, count * size, False)


cdef inline void* take_copy(Pool* pool, const void* source, size_t count, size_t size) noexcept nogil:
    cdef void* array = carve(pool, count * size, False)
    if array != NULL and count:
        memcpy(array, source, count * size)
    return array


cdef inline void expect(Pool* pool, size_t arrays, size_t length) noexcept nogil:
    """Begin with a chunk for just so many arrays of this length in all. Many small clones then lie close together."""
    length += arrays * ALIGNMENT
    if length < CHUNK_BYTES:
        pool.unused = extend_pool(pool, length, False)
        pool.left = 0 if pool.unused == NULL else length


cdef inline void* carve(Pool* pool, size_t length, bint zeroed) noexcept nogil:
    cdef char* array
    if 2 * length >= CHUNK_BYTES and length + ALIGNMENT > pool.left:
        return extend_pool(pool, length, zeroed)
    length = (length + ALIGNMENT) // ALIGNMENT * ALIGNMENT
    if length > pool.left:
        pool.unused = extend_pool(pool, CHUNK_BYTES, False)
        if pool.unused == NULL:
            pool.left = 0
            return NULL
        pool.left = CHUNK_BYTES
    array, pool.unused, pool.left = pool.unused, pool.unused + length, pool.left - length
    return memset(array, 0, length) if zeroed else array


cdef inline char* extend_pool(Pool* pool, size_t length, bint zeroed) noexcept nogil:
    cdef void** block = <void**>(calloc(1, ALIGNMENT + length) if zeroed else malloc(ALIGNMENT + length))
    if block == NULL:
        pool.exhausted = True
        return NULL
    block[0], pool.newest = pool.newest, block
    return <char*>block + ALIGNMENT


cdef inline Pool empty_pool() noexcept nogil:
    return Pool(NULL, NULL, 0, False)


cdef inline void drain(Pool* pool) noexcept nogil:
    cdef void* block
    while pool.newest != NULL:
        block, pool.newest = pool.newest, (<void**>pool.newest)[0]
        free(block)
    pool[0] = empty_pool()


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


cdef inline bint grow_with(
    void* array, Py_ssize_t* capacity, const void* source, Py_ssize_t count, size_t size
) noexcept nogil:
    """Make an empty array of that kind begin with a copy of these items."""
    if not grow(array, capacity, count, size):
        return False
    if count:
        memcpy((<void**>array)[0], source, count * size)
    return True


cdef inline int64_t* column_of(Pool* pool, Py_ssize_t count, int64_t value) noexcept nogil:
    """So many times the same, or NULL."""
    cdef int64_t* column = <int64_t*>take_raw(pool, count, sizeof(int64_t))
    cdef Py_ssize_t i
    for i in range(0 if column == NULL else count):
        column[i] = value
    return column
