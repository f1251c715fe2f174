/* The bands E S − H at several complex energies side by side, and the time steps that are made of them.
 *
 * Each row of a state holds LANES complex numbers, one for each energy. A band is [row, offset], as in Python. */

#define LANES 8
#define PAIRS (LANES / 2)
#define EACH(v) for (int v = 0; v < PAIRS; v++)
#define ABOVE_DENORMALS 1e-100 /* waves that die out would get there, where some processors are very slow */

typedef double Pair __attribute__((vector_size(32), aligned(8), may_alias)); /* two complex numbers */
typedef struct { Pair pairs[PAIRS]; } Lanes;

INLINE Pair reals(Pair a) { return (Pair){a[0], a[0], a[2], a[2]}; }
INLINE Pair imaginaries(Pair a) { return (Pair){a[1], a[1], a[3], a[3]}; }
INLINE Pair swapped(Pair a) { return (Pair){a[1], a[0], a[3], a[2]}; }
INLINE Pair times_i(Pair a) { return swapped(a) * (Pair){-1, 1, -1, 1}; }
INLINE Pair multiplied(Pair a, Pair b) { return reals(a) * b + imaginaries(a) * times_i(b); }
INLINE Pair twice(const double *number) { return (Pair){number[0], number[1], number[0], number[1]}; }

/* A set is one of the Hamiltonians at LANES energies. Its factors are [row, offset], with the diagonal last. */
typedef struct { Lanes *factors; count sets, rows, reach; } Shifted;

/* Lᵀ D L from the last row up, with 1/D on the diagonal. The contour there keeps the pivots from zero. */
FAST void factorize_shifted(const Shifted *s, const double *hamiltonians, const double *overlap, const count *blocks,
                            const Lanes *energies) {
    count reach = s->reach, width = reach + 1, band = 2 * (2 * reach + 1);
    for (count set = 0; set < s->sets; set++) {
        Lanes *factors = s->factors + set * s->rows * width;
        const double *hamiltonian = hamiltonians + blocks[set] * s->rows * band;
        for (count row = s->rows - 1; row >= 0; row--) {
            Lanes *own = factors + row * width;
            for (count d = 0; d < width; d++) {
                Pair h = twice(hamiltonian + row * band + 2 * d), o = twice(overlap + row * band + 2 * d);
                EACH(v) own[d].pairs[v] = multiplied(o, energies[set].pairs[v]) - h;
            }
        }
        for (count row = s->rows - 1; row >= 0; row--) {
            Lanes *own = factors + row * width;
            EACH(v) {
                Pair pivot = own[reach].pairs[v], squares = pivot * pivot;
                own[reach].pairs[v] = pivot * (Pair){1, -1, 1, -1} / (squares + swapped(squares));
            }
            for (count d = row < reach ? reach - row : 0; d < reach; d++) {
                Lanes kept = own[d], turned, *above = factors + (row - reach + d) * width + reach - d;
                EACH(v) turned.pairs[v] = times_i(kept.pairs[v]);
                EACH(v) own[d].pairs[v] = multiplied(own[reach].pairs[v], kept.pairs[v]);
                for (count e = 0; e <= d; e++)
                    EACH(v) above[e].pairs[v] -= reals(own[e].pairs[v]) * kept.pairs[v] +
                                                 imaginaries(own[e].pairs[v]) * turned.pairs[v];
            }
        }
    }
}

/* sum − Σ factor x over `terms` of them, which lie `factor_step` and `step` apart. */
INLINE Lanes less_products(Lanes sum, const Lanes *factor, count factor_step, const Lanes *x, count step, count terms) {
    Lanes turned = {{{0}}};
    for (; terms > 0; terms--, factor += factor_step, x += step)
        EACH(v) {
            sum.pairs[v] -= reals(factor->pairs[v]) * x->pairs[v];
            turned.pairs[v] -= imaginaries(factor->pairs[v]) * x->pairs[v];
        }
    EACH(v) sum.pairs[v] += times_i(turned.pairs[v]);
    return sum;
}

INLINE void solve_set(const Shifted *s, count set, Lanes *x) {
    count rows = s->rows, reach = s->reach, width = reach + 1;
    const Lanes *factors = s->factors + set * rows * width;
    for (count row = rows - 1; row >= 0; row--) {
        count terms = rows - 1 - row < reach ? rows - 1 - row : reach;
        EACH(v) x[row].pairs[v] += ABOVE_DENORMALS;
        x[row] = less_products(x[row], factors + (row + terms) * width + reach - terms, -reach, x + row + terms, -1, terms);
    }
    for (count row = 0; row < rows; row++) {
        count terms = row < reach ? row : reach;
        Lanes scaled;
        EACH(v) scaled.pairs[v] = multiplied(factors[row * width + reach].pairs[v], x[row].pairs[v]);
        x[row] = less_products(scaled, factors + row * width + reach - terms, 1, x + row - terms, 1, terms);
    }
}

/* x is [source, row], and each source names its set. */
FAST void solve_shifted(const Shifted *s, Lanes *x, const count *sets, count sources) {
    for (count source = 0; source < sources; source++) solve_set(s, sets[source], x + source * s->rows);
}

/* Σ_j x_j columns[j]: a matrix that mixes the lanes. */
INLINE Lanes mixed(const Lanes *columns, const Lanes *x) {
    Lanes sum = {{{0}}}, turned = {{{0}}};
    const double *parts = (const double *)x;
    for (int j = 0; j < LANES; j++)
        EACH(v) {
            sum.pairs[v] += parts[2 * j] * columns[j].pairs[v];
            turned.pairs[v] += parts[2 * j + 1] * columns[j].pairs[v];
        }
    EACH(v) sum.pairs[v] += times_i(turned.pairs[v]);
    return sum;
}

/* y += band x, where x has `reach` rows of zeros beyond either end. The first rows of the band are real. */
INLINE void add_band_product(const Shifted *s, count real_rows, const double *band, const Lanes *x, Lanes *y) {
    count width = 2 * s->reach + 1;
    for (count row = 0; row < s->rows; row++, band += 2 * width) {
        Lanes sum = y[row], other = {{{0}}};
        const Lanes *near = x + row - s->reach;
        if (row < real_rows) {
            for (count d = 0; d < width - 1; d += 2)
                EACH(v) {
                    sum.pairs[v] += band[2 * d] * near[d].pairs[v];
                    other.pairs[v] += band[2 * d + 2] * near[d + 1].pairs[v];
                }
            EACH(v) y[row].pairs[v] = sum.pairs[v] + other.pairs[v] + band[2 * width - 2] * near[width - 1].pairs[v];
        } else {
            for (count d = 0; d < width; d++)
                EACH(v) {
                    sum.pairs[v] += band[2 * d] * near[d].pairs[v];
                    other.pairs[v] += band[2 * d + 1] * near[d].pairs[v];
                }
            EACH(v) y[row].pairs[v] = sum.pairs[v] + times_i(other.pairs[v]);
        }
    }
}

/* The links of target i are first_link[i] … first_link[i + 1] − 1, and those that share a coupling are adjacent.
 * `mixing` holds the columns of the matrix before the solve, those of the one after it, and the weights of `start`.
 * `work` has room for 2 (rows + reach) rows, and is zero at first. */
typedef struct {
    count targets, real_rows;
    const count *target, *set, *first_link, *link_source, *link_coupling;
    const Lanes *link_weight, *mixing;
    const double *couplings, *start;
    Lanes *states, *work;
    double *squared_changes;
} Relaxation;

/* One pass of Gauss and Seidel: each target in turn is solved for, with the others as they are by then. */
FAST void relax_shifted(const Shifted *s, const Relaxation *r) {
    count rows = s->rows, band = 2 * (2 * s->reach + 1) * rows;
    Lanes *gathered = r->work + s->reach, *x = gathered + rows + s->reach;
    for (count i = 0; i < r->targets; i++) {
        for (count row = 0; row < rows; row++) x[row] = (Lanes){{{0}}};
        for (count link = r->first_link[i], is_first = 1; link < r->first_link[i + 1]; link++) {
            const Lanes *source = r->states + r->link_source[link] * rows;
            Lanes real, imaginary;
            EACH(v) real.pairs[v] = reals(r->link_weight[link].pairs[v]);
            EACH(v) imaginary.pairs[v] = imaginaries(r->link_weight[link].pairs[v]) * (Pair){-1, 1, -1, 1};
            for (count row = 0; row < rows; row++)
                EACH(v) {
                    Pair term = real.pairs[v] * source[row].pairs[v] + imaginary.pairs[v] * swapped(source[row].pairs[v]);
                    if (!is_first) term += gathered[row].pairs[v];
                    gathered[row].pairs[v] = term;
                }
            is_first = link + 1 == r->first_link[i + 1] || r->link_coupling[link + 1] != r->link_coupling[link];
            if (is_first) add_band_product(s, r->real_rows, r->couplings + r->link_coupling[link] * band, gathered, x);
        }
        const double *start = r->start + 2 * rows * i;
        for (count row = 0; row < rows; row++) {
            Lanes sum = mixed(r->mixing, x + row);
            EACH(v) x[row].pairs[v] = sum.pairs[v] + multiplied(twice(start + 2 * row), r->mixing[2 * LANES].pairs[v]);
        }
        solve_set(s, r->set[i], x);
        Lanes *state = r->states + r->target[i] * rows;
        Pair squares = {0};
        for (count row = 0; row < rows; row++) {
            Lanes new = mixed(r->mixing + LANES, x + row);
            Pair of_row = {0};
            EACH(v) of_row += (new.pairs[v] - state[row].pairs[v]) * (new.pairs[v] - state[row].pairs[v]);
            squares += of_row, state[row] = new;
        }
        r->squared_changes[i] = squares[0] + squares[1] + squares[2] + squares[3];
    }
}
