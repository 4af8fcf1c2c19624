/* Projections of points on directions. They sum in axis order without fused multiply-adds, so
 * every path gives the same bits, and a box's corners bound the points within it exactly. */

/* Boxes that meet a bracket: their numbers, and the projections of their ends and members. */
typedef struct {
    ptrdiff_t count;
    double *number, *bottom, *top, *member;
} frontier;

/* Lists the children of n parents that meet the bracket. Each holds `size` points. */
INLINE void open_boxes(const int D, const double *boxes, int64_t size, const double *direction,
                       ptrdiff_t n, const double *parents, ec_bracket *b, frontier *f) {
    static const double lane_numbers[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    const reals low = R_SET(b->low), high = R_SET(b->high);
    reals u[EC_MAX_DIM];
    ptrdiff_t near[EC_MAX_DIM], far[EC_MAX_DIM], found = 0, over = 0;
    double *number = f->number, *bottoms = f->bottom, *tops = f->top, *members = f->member;
    AXES {
        u[j] = R_SET(direction[j]);
        near[j] = (direction[j] < 0 ? D + j : j) * EC_FAN;
        far[j] = (direction[j] < 0 ? j : D + j) * EC_FAN;
    }
    for (ptrdiff_t k = 0; k < n; k++) {
        const double *box = boxes + (ptrdiff_t)parents[k] * 3 * D * EC_FAN;
        const reals first = R_SET(parents[k] * EC_FAN);
        UNROLL for (int i = 0; i < EC_FAN; i += LANES) {
            reals bottom = u[0] * R_LOAD(box + near[0] + i), top = u[0] * R_LOAD(box + far[0] + i);
            reals member = u[0] * R_LOAD(box + 2 * D * EC_FAN + i);
            AXES if (j) {
                member = member + u[j] * R_LOAD(box + (2 * D + j) * EC_FAN + i);
                bottom = bottom + u[j] * R_LOAD(box + near[j] + i);
                top = top + u[j] * R_LOAD(box + far[j] + i);
            }
            const unsigned past = R_AT_LEAST(bottom, high), bits = R_ABOVE(top, low) & ~past;
            R_PACK(number + found, bits, first + R_LOAD(lane_numbers + i));
            R_PACK(bottoms + found, bits, bottom);
            R_PACK(tops + found, bits, top);
            R_PACK(members + found, bits, member);
            found += COUNT_BITS(bits);
            over += COUNT_BITS(past);
        }
    }
    f->count = found;
    b->above += over * size;
}

/* The value at a rank if each box's points all lay at its entry in `ends`, or else `otherwise`. */
static double end_at(const frontier *f, const double *ends, int64_t rank, int64_t size,
                     double otherwise, double *copy, double *spare) {
    const int64_t box = rank / size;
    if (rank < 0 || box >= f->count) return otherwise;
    memcpy(copy, ends, f->count * sizeof(double));
    select_ranks(f->count, copy, spare, 1, &box, 0, &otherwise);
    return otherwise;
}

/* Narrows the bracket to what the boxes allow, and lists those that still meet it in `parents`. */
static ptrdiff_t narrow(const frontier *f, int64_t size, ec_bracket *b, double *parents,
                        double *spare) {
    /* With few boxes, to open them all is cheaper than to rank them. With many, their members are a
     * stratified sample, whose count above a value has a deviation of under sqrt(count) / 2. */
    if (b->last >= 0 && f->count > 2 * EC_FAN) {
        const int guess = b->guesses >= 0 && f->count > 6 * EC_FAN;
        const int64_t margin = guess ? (int64_t)((1 + sqrt((double)f->count)) * size) : 0;
        const double high = end_at(f, guess ? f->member : f->top, b->first - b->above - margin,
                                   size, b->high, parents, spare);
        const double low = end_at(f, guess ? f->member : f->bottom, b->last - b->above + margin,
                                  size, b->low, parents, spare);
        b->guesses += guess;
        b->high = high < b->high ? high : b->high;
        b->low = low > b->low ? low : b->low;
    }
    const reals low = R_SET(b->low), high = R_SET(b->high);
    ptrdiff_t found = 0, over = 0;
    R_STORE(f->bottom + f->count, R_SET(NAN));
    R_STORE(f->top + f->count, R_SET(NAN));
    for (ptrdiff_t i = 0; i < f->count; i += LANES) {
        const unsigned past = R_AT_LEAST(R_LOAD(f->bottom + i), high);
        const unsigned bits = R_ABOVE(R_LOAD(f->top + i), low) & ~past;
        R_PACK(parents + found, bits, R_LOAD(f->number + i));
        found += COUNT_BITS(bits);
        over += COUNT_BITS(past);
    }
    b->above += over * size;
    return b->low < b->high ? found : 0;
}

INLINE ptrdiff_t project_in(const int D, const ec_tree *tree, ptrdiff_t leaves,
                            const double *direction, ec_bracket *b, double *values, double *work) {
    const ptrdiff_t room = leaves + EC_FAN + EC_LANES;
    frontier f = {0, work, work + room, work + 2 * room, work + 3 * room};
    double *parents = work + 4 * room;
    int64_t size = EC_LEAF;
    ptrdiff_t n = 1, found = 0, over = 0;
    for (int level = 1; level < tree->levels; level++) size *= EC_FAN;
    parents[0] = 0;
    b->above = 0;
    for (int level = tree->levels - 1; level >= 0; level--, size /= EC_FAN) {
        open_boxes(D, tree->boxes[level], size, direction, n, parents, b, &f);
        n = narrow(&f, size, b, parents, work + 5 * room);
    }

    const reals low = R_SET(b->low), high = R_SET(b->high);
    reals u[EC_MAX_DIM];
    AXES u[j] = R_SET(direction[j]);
    for (ptrdiff_t k = 0; k < n; k++) {
        const double *x = tree->leaves + (ptrdiff_t)parents[k] * D * EC_LEAF;
        const ptrdiff_t ahead = (ptrdiff_t)parents[k + 4 < n ? k + 4 : k];
        const double *later = tree->leaves + ahead * D * EC_LEAF;
        UNROLL for (int i = 0; i < D * EC_LEAF; i += 8) ec_prefetch(later + i);
        UNROLL for (int i = 0; i < EC_LEAF; i += LANES) {
            reals p = u[0] * R_LOAD(x + i);
            AXES if (j) p = p + u[j] * R_LOAD(x + j * EC_LEAF + i);
            const unsigned past = R_AT_LEAST(p, high), bits = R_ABOVE(p, low) & ~past;
            R_PACK(values + found, bits, p);
            found += COUNT_BITS(bits);
            over += COUNT_BITS(past);
        }
    }
    b->above += over;
    return found;
}

static ptrdiff_t project(const ec_tree *tree, ptrdiff_t leaves, const double *direction,
                         ec_bracket *bracket, double *values, double *work) {
    FOR_DIMENSION(tree->d, return project_in(D, tree, leaves, direction, bracket, values, work))
}

INLINE void overshoot_in(const int D, ptrdiff_t n, const double *x, ptrdiff_t m,
                         const double *planes, double *out) {
    EACH out[i] = -INFINITY;
    for (const double *plane = planes; plane < planes + m * (D + 1); plane += D + 1) {
        double u[EC_MAX_DIM], offset = plane[D];
        AXES u[j] = plane[j];
        EACH {
            double p = -offset;
            AXES p += u[j] * x[j * EC_STRIP + i];
            out[i] = p > out[i] ? p : out[i];
        }
    }
}

static void overshoot(ptrdiff_t n, int d, const double *x, ptrdiff_t m, const double *planes,
                      double *out) {
    FOR_DIMENSION(d, overshoot_in(D, n, x, m, planes, out))
}
