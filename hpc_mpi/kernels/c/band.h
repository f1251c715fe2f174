/* One complex band, as [row, offset] with the diagonal in the middle. */

FAST void multiply_band(const double *band, const double *x, Complex *out, count rows, count reach) {
    for (count row = 0, width = 2 * reach + 1; row < rows; row++) {
        count first = row < reach ? reach - row : 0, end = rows - row <= reach ? rows - row + reach : width, i;
        const double *a = band + 2 * (row * width + first), *b = x + 2 * (row - reach + first);
        Four straight = {0}, crossed = {0};
        for (i = 0; i + 2 <= end - first; i += 2) {
            Four entry = *(Four *)(a + 2 * i), factor = *(Four *)(b + 2 * i);
            straight += entry * factor;
            crossed += entry * (Four){factor[1], factor[0], factor[3], factor[2]};
        }
        Complex last = i < end - first ? times(((Complex *)a)[i], ((Complex *)b)[i]) : (Complex){0, 0};
        out[row].re = last.re + straight[0] - straight[1] + straight[2] - straight[3];
        out[row].im = last.im + crossed[0] + crossed[1] + crossed[2] + crossed[3];
    }
}

INLINE double rough_size(Complex a) { return fabs(a.re) + fabs(a.im); }

/* Gauss's elimination with pivots. A row that is being worked on starts at the column of the next pivot.
 * The band becomes U, with 1/U on its diagonal. `lower` is [column, reach]. */
FAST void factorize_band(Complex *band, Complex *lower, count *pivots, count rows, count reach) {
    count width = 2 * reach + 1;
    Complex kept[width];
    for (count row = 0; row < reach && row < rows; row++) {
        memmove(band + row * width, band + row * width + reach - row, sizeof(Complex) * (width - reach + row));
        memset(band + row * width + width - reach + row, 0, sizeof(Complex) * (reach - row));
    }
    for (count column = 0; column < rows; column++) {
        count below = rows - 1 - column < reach ? rows - 1 - column : reach, best = 0;
        Complex *own = band + column * width;
        for (count d = 1; d <= below; d++)
            if (rough_size(own[d * width]) > rough_size(own[best * width])) best = d;
        memcpy(kept, own + best * width, sizeof kept);
        if ((pivots[column] = best)) memcpy(own + best * width, own, sizeof kept), memcpy(own, kept, sizeof kept);
        own[0] = inverse(kept[0]);
        for (count d = 1; d <= below; d++) {
            double *row = (double *)(own + d * width);
            Complex factor = lower[column * reach + d - 1] = times(own[d * width], own[0]);
            Four turn = {-factor.im, factor.im, -factor.im, factor.im};
            for (count i = 0; i < 2 * (width - 1); i += 4) {
                Four pivot = *(Four *)((double *)kept + i + 2), swapped = {pivot[1], pivot[0], pivot[3], pivot[2]};
                *(Four *)(row + i) = *(Four *)(row + i + 2) - factor.re * pivot - turn * swapped;
            }
            own[d * width + width - 1] = (Complex){0, 0};
        }
    }
}

FAST void solve_band(const Complex *upper, const Complex *lower, const count *pivots, Complex *x, count rows, count reach) {
    count width = 2 * reach + 1;
    for (count row = 0; row < rows; row++) {
        Complex own = x[row + pivots[row]];
        x[row + pivots[row]] = x[row], x[row] = own;
        for (count d = 1; d <= reach && row + d < rows; d++) x[row + d] = less(x[row + d], times(lower[row * reach + d - 1], own));
    }
    for (count row = rows - 1; row >= 0; row--) {
        Complex sum = x[row];
        for (count d = (rows - row < width ? rows - row : width) - 1; d; d--) sum = less(sum, times(upper[row * width + d], x[row + d]));
        x[row] = times(sum, upper[row * width]);
    }
}
