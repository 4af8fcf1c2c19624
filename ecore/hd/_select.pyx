"""Passes over a gridded density for `threshold`.

Non-negative doubles are ordered as their bit patterns are, which are called keys here. The first
pass sums up each block of cells; later passes open only the blocks that reach into a range of keys.
"""

from cython cimport floating
from libc.float cimport DBL_MAX
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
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
    #define HD_BOTH _mm_set1_pd
    #define HD_WHERE_BELOW(p, q) _mm_and_pd(p, _mm_cmplt_pd(p, q))
    #define HD_BETWEEN(p, q, r) \\
        _mm_movemask_pd(_mm_andnot_pd(_mm_cmplt_pd(p, q), _mm_cmple_pd(p, r)))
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
    static inline HD_PAIR HD_WHERE_BELOW(HD_PAIR p, HD_PAIR q) {
        return hd_pair(p.a < q.a ? p.a : 0, p.b < q.b ? p.b : 0);
    }
    static inline int HD_BETWEEN(HD_PAIR p, HD_PAIR q, HD_PAIR r) {
        return ((p.a >= q.a) & (p.a <= r.a)) | ((p.b >= q.b) & (p.b <= r.b)) << 1;
    }
    #define HD_BOTH(v) hd_pair(v, v)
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

    /* Of 64 cells, the sum of those below `low`, and a bit for each from `low` to `high`. */
    #define HD_SIFT(T) \\
    static inline uint64_t hd_sift_##T(const T* cells, double low, double high, double* sum) { \\
        HD_PAIR from = HD_BOTH(low), to = HD_BOTH(high), total = HD_BOTH(0.0), a, b; \\
        uint64_t marks = 0; \\
        double lanes[2]; \\
        for (int i = 0; i < 64; i += 4) { \\
            HD_FETCH(cells + i); \\
            a = HD_LOAD_##T(cells + i), b = HD_LOAD_##T(cells + i + 2); \\
            total = HD_ADD(total, HD_ADD(HD_WHERE_BELOW(a, from), HD_WHERE_BELOW(b, from))); \\
            marks |= (uint64_t) (HD_BETWEEN(a, from, to) | HD_BETWEEN(b, from, to) << 2) << i; \\
        } \\
        HD_STORE(lanes, total); \\
        *sum += lanes[0] + lanes[1]; \\
        return marks; \\
    }
    HD_SIFT(double)
    HD_SIFT(float)
    """
    void hd_summarise_double(const double* cells, double* out) nogil
    void hd_summarise_float(const float* cells, double* out) nogil
    uint64_t hd_sift_double(const double* cells, double low, double high, double* sum) nogil
    uint64_t hd_sift_float(const float* cells, double low, double high, double* sum) nogil

cdef enum:
    SIZE = 64
    OCTAVE_SHIFT = 52

BLOCK = SIZE


cdef inline int64_t key(double value) noexcept nogil:
    cdef int64_t bits
    memcpy(&bits, &value, 8)
    return bits & INT64_MAX  # -0.0 is zero


cdef inline double value_of(int64_t bits) noexcept nogil:
    cdef double value
    memcpy(&value, &bits, 8)
    return value


cdef inline int sift(
    const floating[::1] cells,
    Py_ssize_t block,
    int64_t low,
    int64_t high,
    double* below,
    double* out,
) noexcept nogil:
    """Add a block's cells under `low` to `below`; copy those up to `high` and return how many."""
    cdef const floating* first = &cells[block * SIZE]
    cdef double least = value_of(low), most = value_of(min(high, key(DBL_MAX)))
    cdef uint64_t marks = 0, lowest
    cdef int i, found = 0
    if (block + 1) * SIZE > cells.shape[0]:
        for i in range(cells.shape[0] - block * SIZE):
            below[0] += first[i] if first[i] < least else 0
            marks |= <uint64_t> (least <= first[i] <= most) << i
    elif floating is double:
        marks = hd_sift_double(first, least, most, below)
    else:
        marks = hd_sift_float(first, least, most, below)
    while marks:
        lowest = marks & (~marks + 1)
        out[found] = first[(key(<double> lowest) >> OCTAVE_SHIFT) - 1023]
        marks ^= lowest
        found += 1
    return found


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
    """Add each cell's value and a count of one to bin 1 + ((key - low) >> shift), if there is one.

    The first bin takes the values of all cells below.
    """
    cdef Py_ssize_t n_bins = bins.shape[0] - 1, block, i
    cdef int64_t high = low + (<int64_t> n_bins << shift) - 1, least, most, place
    cdef double below = 0
    cdef double[SIZE] found
    with nogil:
        for block in range(blocks.shape[0]):
            least, most = key(blocks[block, 0]), key(blocks[block, 1])
            if most < low:
                below += blocks[block, 2]
            elif least > high:
                continue
            elif least >= low and (least - low) >> shift == (most - low) >> shift:
                place = 1 + ((least - low) >> shift)
                bins[place, 0] += blocks[block, 2]
                bins[place, 1] += min(<Py_ssize_t> SIZE, cells.shape[0] - block * SIZE)
            else:
                for i in range(sift(cells, block, low, high, &below, found)):
                    place = 1 + ((key(found[i]) - low) >> shift)
                    bins[place, 0] += found[i]
                    bins[place, 1] += 1
        bins[0, 0] += below


def collect(
    const floating[::1] cells,
    const double[:, ::1] blocks,
    int64_t low,
    int64_t high,
    double[::1] out,
):
    """Copy the cells with keys from `low` to `high`, inclusive, to `out`; return how many.

    `out` needs a block's room to spare.
    """
    cdef Py_ssize_t found = 0, block
    cdef double below = 0
    with nogil:
        for block in range(blocks.shape[0]):
            if found + SIZE > out.shape[0]:
                break
            if key(blocks[block, 0]) <= high and key(blocks[block, 1]) >= low:
                found += sift(cells, block, low, high, &below, &out[found])
    return found
