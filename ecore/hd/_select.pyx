"""Passes over a gridded density for `threshold`.

Non-negative doubles are ordered as their bit patterns are, which are called keys here. The first
pass sums up each block of cells; later passes open only the blocks that straddle a bin's edge.
"""

from cython cimport floating
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

cdef extern from *:
    """
    #if defined(__SSE2__) || defined(_M_X64)
    #include <emmintrin.h>
    #define HD_PAIR __m128d
    #define HD_LOAD_double(p) _mm_loadu_pd(p)
    #define HD_LOAD_float(p) _mm_cvtps_pd(_mm_castsi128_ps(_mm_loadl_epi64((const __m128i*) (p))))
    #define HD_MIN _mm_min_pd
    #define HD_MAX _mm_max_pd
    #define HD_ADD _mm_add_pd
    #define HD_STORE _mm_storeu_pd
    #define HD_FETCH(p) _mm_prefetch((const char*) (p) + 2048, _MM_HINT_T0)
    #else
    typedef struct { double a, b; } HD_PAIR;
    static inline HD_PAIR hd_pair(double a, double b) { HD_PAIR p = {a, b}; return p; }
    static inline HD_PAIR HD_MIN(HD_PAIR p, HD_PAIR q) {
        return hd_pair(p.a < q.a ? p.a : q.a, p.b < q.b ? p.b : q.b);
    }
    static inline HD_PAIR HD_MAX(HD_PAIR p, HD_PAIR q) {
        return hd_pair(p.a > q.a ? p.a : q.a, p.b > q.b ? p.b : q.b);
    }
    static inline HD_PAIR HD_ADD(HD_PAIR p, HD_PAIR q) { return hd_pair(p.a + q.a, p.b + q.b); }
    static inline void HD_STORE(double* to, HD_PAIR p) { to[0] = p.a; to[1] = p.b; }
    #define HD_LOAD_double(p) hd_pair((p)[0], (p)[1])
    #define HD_LOAD_float(p) hd_pair((p)[0], (p)[1])
    #define HD_FETCH(p)
    #endif

    /* Least, greatest and sum of 64 cells. Compilers do not vectorise these reductions unaided. */
    #define HD_SUMMARISE(T) static inline void hd_summarise_##T(const T* cells, double* out) { \\
        HD_PAIR low = HD_LOAD_##T(cells), high = low, sum = low, a, b, c, d; \\
        double lanes[6]; \\
        for (int i = 0; i < 64; i += 8) { \\
            HD_FETCH(cells + i); \\
            a = HD_LOAD_##T(cells + i), b = HD_LOAD_##T(cells + i + 2); \\
            c = HD_LOAD_##T(cells + i + 4), d = HD_LOAD_##T(cells + i + 6); \\
            low = HD_MIN(low, HD_MIN(HD_MIN(a, b), HD_MIN(c, d))); \\
            high = HD_MAX(high, HD_MAX(HD_MAX(a, b), HD_MAX(c, d))); \\
            a = HD_ADD(HD_ADD(a, b), HD_ADD(c, d)); \\
            sum = i ? HD_ADD(sum, a) : a; \\
        } \\
        HD_STORE(lanes, low), HD_STORE(lanes + 2, high), HD_STORE(lanes + 4, sum); \\
        out[0] = lanes[0] < lanes[1] ? lanes[0] : lanes[1]; \\
        out[1] = lanes[2] > lanes[3] ? lanes[2] : lanes[3]; \\
        out[2] = lanes[4] + lanes[5]; \\
    }
    HD_SUMMARISE(double)
    HD_SUMMARISE(float)
    """
    void hd_summarise_double(const double* cells, double* out) nogil
    void hd_summarise_float(const float* cells, double* out) nogil

cdef enum:
    SIZE = 64
    OCTAVE_SHIFT = 52

BLOCK = SIZE


cdef inline int64_t key(double value) noexcept nogil:
    cdef int64_t bits
    memcpy(&bits, &value, 8)
    return bits & INT64_MAX  # -0.0 is zero


def summarise(const floating[::1] cells, double[:, ::1] blocks, double[:, ::1] octaves):
    """Fill `blocks` with each block's least, greatest and sum. Return the least and total of all.

    Each block's sum is added to `octaves` (2048, 2) under the exponents of its least and greatest
    cells. The total is compensated, since its difference from one is set against alpha.
    """
    cdef Py_ssize_t n = cells.shape[0], block, i
    cdef double least = 0, total = 0, lost = 0, term, new
    cdef double* row
    with nogil:
        for block in range(blocks.shape[0]):
            row = &blocks[block, 0]
            if (block + 1) * SIZE > n:
                row[0] = row[1] = row[2] = cells[block * SIZE]
                for i in range(block * SIZE + 1, n):
                    row[0] = min(row[0], cells[i])
                    row[1] = max(row[1], cells[i])
                    row[2] += cells[i]
            elif floating is double:
                hd_summarise_double(&cells[block * SIZE], row)
            else:
                hd_summarise_float(&cells[block * SIZE], row)
            least = min(least, row[0])
            octaves[key(row[0]) >> OCTAVE_SHIFT, 0] += row[2]
            octaves[key(row[1]) >> OCTAVE_SHIFT, 1] += row[2]
            term = row[2] - lost
            new = total + term
            lost = (new - total) - term
            total = new
    return least, total


def histogram(
    const floating[::1] cells,
    const double[:, ::1] blocks,
    int64_t low,
    int shift,
    double[:, ::1] bins,
):
    """Add each cell's value and a count of one to bin 1 + ((key - low) >> shift).

    The first and last bins take all cells below and above; their counts have no meaning.
    """
    cdef Py_ssize_t n = cells.shape[0], last = bins.shape[0] - 1, block, i, end
    cdef int64_t lowest, highest, place
    cdef double below = 0, part, value
    with nogil:
        for block in range(blocks.shape[0]):
            lowest = (key(blocks[block, 0]) - low) >> shift
            highest = (key(blocks[block, 1]) - low) >> shift
            end = min(n, (block + 1) * SIZE)
            if highest < 0:
                below += blocks[block, 2]
            elif lowest + 1 >= last:
                continue
            elif lowest == highest:
                bins[lowest + 1, 0] += blocks[block, 2]
                bins[lowest + 1, 1] += end - block * SIZE
            else:
                part = 0
                for i in range(block * SIZE, end):
                    value = cells[i]
                    place = (key(value) - low) >> shift
                    if place < 0:
                        part += value
                    elif place + 1 < last:
                        bins[place + 1, 0] += value
                        bins[place + 1, 1] += 1
                below += part
        bins[0, 0] += below


def collect(
    const floating[::1] cells, const double[:, ::1] blocks, int64_t low, int64_t high, double[::1] out
):
    """Copy the cells with keys from `low` to `high`, inclusive, to `out`, as many as it holds."""
    cdef Py_ssize_t n = cells.shape[0], found = 0, block, i
    with nogil:
        for block in range(blocks.shape[0]):
            if found == out.shape[0]:
                break
            if key(blocks[block, 0]) <= high and key(blocks[block, 1]) >= low:
                for i in range(block * SIZE, min(n, (block + 1) * SIZE)):
                    if <unsigned long long> (key(cells[i]) - low) <= (
                        <unsigned long long> (high - low)
                    ) and found < out.shape[0]:
                        out[found] = cells[i]
                        found += 1
    return found
