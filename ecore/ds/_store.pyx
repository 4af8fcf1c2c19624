"""The values kept for each direction, and their order statistics."""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport calloc, free, realloc


cdef struct Pile:
    double* values
    Py_ssize_t size
    Py_ssize_t capacity


cdef class Store:
    """One growing array for each slot, given the number of values that each expects."""

    cdef Pile* piles
    cdef Py_ssize_t m
    cdef const double[::1] expected

    def __cinit__(self, expected):
        self.expected = expected
        self.piles = <Pile*>calloc(len(expected), sizeof(Pile))
        if self.piles == NULL:
            raise MemoryError
        self.m = len(expected)

    def __dealloc__(self):
        for slot in range(self.m):
            free(self.piles[slot].values)
        free(self.piles)

    cdef int grow(self, Py_ssize_t slot) except -1 nogil:
        cdef Pile* pile = &self.piles[slot]
        cdef Py_ssize_t capacity = <Py_ssize_t>(1.3 * max(self.expected[slot], pile.size)) + 8
        cdef void* grown = realloc(pile.values, capacity * sizeof(double))
        if grown == NULL:
            with gil:
                raise MemoryError
        pile.values, pile.capacity = <double*>grown, capacity
        return 0

    def add(self, const int32_t[::1] slots, const double[::1] values):
        cdef Py_ssize_t i
        cdef Pile* pile
        with nogil:
            for i in range(slots.shape[0]):
                pile = &self.piles[slots[i]]
                if pile.size == pile.capacity:
                    self.grow(slots[i])
                pile.values[pile.size] = values[i]
                pile.size += 1

    def sizes(self):
        return [self.piles[slot].size for slot in range(self.m)]

    def select(self, Py_ssize_t first, const int64_t[:, ::1] ranks, double[:, ::1] out):
        """For the slots from `first` on, the values at ascending ranks (0 is the largest).

        Where a rank is out of range, `out` is left as it is.
        """
        cdef Py_ssize_t i, k, end
        cdef Pile* pile
        with nogil:
            for i in range(ranks.shape[0]):
                pile = &self.piles[first + i]
                end = pile.size
                for k in range(ranks.shape[1] - 1, -1, -1):
                    if 0 <= ranks[i, k] < pile.size:
                        if ranks[i, k] < end:
                            place(pile.values, end, ranks[i, k])
                            end = ranks[i, k]
                        out[i, k] = pile.values[ranks[i, k]]


cdef inline Py_ssize_t partition(double* x, Py_ssize_t n, double pivot, bint ties) noexcept nogil:
    """Move the values above the pivot to the front, without a branch to mispredict."""
    cdef Py_ssize_t i, front = 0
    cdef double value
    for i in range(n):
        value = x[i]
        x[i] = x[front]
        x[front] = value
        front += (value >= pivot) if ties else (value > pivot)
    return front


cdef void place(double* x, Py_ssize_t n, Py_ssize_t rank) noexcept nogil:
    """Quickselect, largest first. The pivot is the matching order statistic of a few draws."""
    cdef double draws[15]
    cdef double value
    cdef uint64_t state = n
    cdef Py_ssize_t front, i, k, count
    while n > 1:
        count = 15 if n > 256 else 3 if n > 16 else 1
        for i in range(count):
            state = state * 6364136223846793005ULL + 1442695040888963407ULL
            value, k = x[((state >> 32) * <uint64_t>min(n, 1 << 30)) >> 32], i
            while k > 0 and draws[k - 1] < value:
                draws[k] = draws[k - 1]
                k -= 1
            draws[k] = value
        # Leaning towards the middle leaves the rank in the smaller part.
        value = draws[count // 2 if count < 15 else 1 + 13 * rank // n]
        front = partition(x, n, value, False)
        if rank < front:
            n = front
            continue
        if front == 0:
            front = partition(x, n, value, True)
            if rank < front:
                return
        x, n, rank = x + front, n - front, rank - front
