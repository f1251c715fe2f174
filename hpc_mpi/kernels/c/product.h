/* Products of small matrices, for one type of number and one width of vector. There must be LANES columns or more. */

typedef REAL NAMED(vector) __attribute__((vector_size(LANES * sizeof(REAL)), aligned(sizeof(REAL)), may_alias));
#define VECTOR NAMED(vector)

/* A few rows of a few vectors, summed in registers. Where the matrix ends, rows and vectors overlap. */
INLINE void NAMED(tile)(const Product *p, const REAL *left, const REAL *right, REAL *out, count rows, count columns,
                        const int height, const int vectors) {
    count row[6], column[3], left_stride = p->left.row_stride, right_stride = p->right.row_stride;
    VECTOR sums[6][3] = {{{0}}};
    for (int r = 0; r < height; r++) row[r] = r < rows ? r : rows - 1;
    for (int v = 0; v < vectors; v++) column[v] = v < vectors - 1 ? v * LANES : columns - LANES;
    for (count k = 0; k < p->depth; k++, right += right_stride)
        for (int r = 0; r < height; r++)
            for (int v = 0; v < vectors; v++)
                sums[r][v] += left[row[r] * left_stride + k] * *(const VECTOR *)(right + column[v]);
    count stride = p->out.row_stride;
    if (p->sign)
        for (int r = 0; r < height; r++)
            for (int v = 0; v < vectors; v++)
                sums[r][v] = *(VECTOR *)(out + row[r] * stride + column[v]) + (REAL)p->sign * sums[r][v];
    for (int r = 0; r < height; r++)
        for (int v = 0; v < vectors; v++) *(VECTOR *)(out + row[r] * stride + column[v]) = sums[r][v];
}

/* All rows of up to three vectors. Twelve sums fill the registers, and eight are enough to keep them busy. */
INLINE void NAMED(strip)(const Product *p, const REAL *left, const REAL *right, REAL *out, count columns) {
    for (count rows = p->rows, height; rows > 0; rows -= height) {
        height = columns > 2 * LANES || rows <= 4 || rows == 7 || rows == 8 ? 4 : 6;
        if (columns > 2 * LANES)
            NAMED(tile)(p, left, right, out, rows, columns, 4, 3);
        else if (height == 4)
            NAMED(tile)(p, left, right, out, rows, columns, 4, 2);
        else
            NAMED(tile)(p, left, right, out, rows, columns, 6, 2);
        left += height * p->left.row_stride;
        out += height * p->out.row_stride;
    }
}

INLINE REAL *NAMED(matrix)(const Matrices *m, count a, count b, count c) {
    return (REAL *)m->first + a * m->stack_stride[0] + b * m->stack_stride[1] + c * m->stack_stride[2];
}

INLINE void NAMED(one_product)(const Product *p, const REAL *left, const REAL *right, REAL *out) {
    for (count c = 0, width; c < p->columns; c += width) {
        width = p->columns - c > 3 * LANES ? 2 * LANES : p->columns - c;
        NAMED(strip)(p, left, right + c, out + c, width);
    }
}

FAST void NAMED(product)(const Product *given) {
    const Product p = *given;
    for (count a = 0; a < p.stack[0]; a++)
        for (count b = 0; b < p.stack[1]; b++)
            for (count c = 0; c < p.stack[2]; c++)
                NAMED(one_product)(&p, NAMED(matrix)(&p.left, a, b, c), NAMED(matrix)(&p.right, a, b, c),
                                   NAMED(matrix)(&p.out, a, b, c));
}

#undef VECTOR
#undef NAMED
#undef REAL
#undef LANES
