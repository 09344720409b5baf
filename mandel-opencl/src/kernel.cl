// The OpenCL kernel. Its contract with the host is documented in `mandel_core::gpu`.
//
// A work item iterates VECTORS vectors of LANES points: one point on a GPU, and on a CPU enough to
// fill its vector units. It runs CHUNK iterations between tests; a point found outside is replayed
// from its last good state with a test at every iteration.

#pragma OPENCL FP_CONTRACT OFF

#if F64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define REAL double
#define WHOLE long
#define UNSIGNED ulong
#else
#define REAL float
#define WHOLE int
#define UNSIGNED uint
#endif

#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)
#if LANES == 1
#define CHUNK 12
#define WIDE(type) type
#define LOAD(array, v) (array)[v]
#define STORE(value, array, v) (array)[v] = (value)
#define ANY(mask) (mask)
#else
#define CHUNK 24
#define WIDE(type) JOIN(type, LANES)
#define LOAD(array, v) JOIN(vload, LANES)(v, array)
#define STORE(value, array, v) JOIN(vstore, LANES)(value, v, array)
#define ANY(mask) any(mask)
#endif

#define EXPANDED(a, b) JOIN(a, b)
#define CONVERT(type) EXPANDED(convert_, WIDE(type))

typedef REAL real;
typedef WIDE(REAL) reals;
typedef WIDE(WHOLE) mask;
typedef WIDE(UNSIGNED) counts;

#define POINTS (LANES * VECTORS)
#define EACH_VECTOR _Pragma("unroll") for (int v = 0; v < VECTORS; v++)
#define NORM(x, y) fma(x, x, y * y)
#define SQUARE(x, y)                \
    {                               \
        reals t = (x + x) * y;      \
        x = fma(-y, y, x * x);      \
        y = t;                      \
    }
// z^POWER + c: z is raised to half the power or to one less, and the last product is fused with c.
#define STEP(x, y, cr, ci)                                                  \
    {                                                                       \
        reals a = x, b = y;                                                 \
        if (POWER > 2) SQUARE(a, b);                                        \
        if (POWER == 6 || POWER == 7) {                                     \
            reals t = fma(b, x, a * y);                                     \
            a = fma(-b, y, a * x);                                          \
            b = t;                                                          \
        }                                                                   \
        if (POWER == 5 || POWER >= 7) SQUARE(a, b);                         \
        reals re = POWER % 2 ? fma(a, x, fma(-b, y, cr)) : fma(a, a, fma(-b, b, cr)); \
        y = POWER % 2 ? fma(a, y, fma(b, x, ci)) : fma(a + a, b, ci);       \
        x = re;                                                             \
    }

enum { SURVIVORS, COUNT, DONE, STEPS, FROM, TO, WIDTH, LEFT, TOP, SHORTCUTS, CARDIOID, JULIA };
enum { CENTER_RE, CENTER_IM, STEP_RE, STEP_IM, R2, RIM, MARGIN, JULIA_RE = 8, JULIA_IM, LIST };

mask is_interior(reals cr, reals ci, real margin) {
    reals x = cr - (real)0.25f, y2 = ci * ci, bulb_x = cr + (real)1;
    reals q = fma(x, x, y2);
    return fma(q, q + x, (reals)margin) < (real)0.25f * y2
        || fma(bulb_x, bulb_x, y2) + margin <= (real)0.0625f;
}

mask is_on_rim(reals cr, reals ci, real rim) {
    reals off = NORM(cr, ci) - (real)4;
    return off * off < rim;
}

kernel void iterate(global uint *words, global const real *numbers, global real *orbits, global uint2 *results) {
    const uint first = get_global_id(0) * POINTS, count = words[COUNT];
    if (first >= count) return;
    const uint done = words[DONE], steps = words[STEPS], width = words[WIDTH];
    const uint used = min((uint)POINTS, count - first);
    const bool shortcuts = words[SHORTCUTS];
    const real r2 = numbers[R2];

    // Lanes past the end repeat the last point. A fresh point of a view needs nothing from memory.
    uint index[POINTS];
    real re[POINTS], im[POINTS], xs[POINTS], ys[POINTS];
    for (uint p = 0; p < POINTS; p++) {
        index[p] = first + min(p, used - 1);
        xs[p] = ys[p] = 0;
    }
    if (done != 0) {
        for (uint p = 0; p < POINTS; p++) {
            index[p] = words[words[FROM] + index[p]];
            xs[p] = orbits[2 * index[p]];
            ys[p] = orbits[2 * index[p] + 1];
        }
    }
    if (width == 0) {
        for (uint p = 0; p < POINTS; p++) {
            re[p] = numbers[LIST + 2 * index[p]];
            im[p] = numbers[LIST + 2 * index[p] + 1];
        }
    } else {
        EACH_VECTOR {
            // A chunk has at most 2^20 points, so this quotient is off by one at most; a true
            // division would go lane by lane.
            WIDE(int) i = CONVERT(int)(LOAD(index, v));
            WIDE(int) row = CONVERT(int)(CONVERT(float)(i) * (1.0f / width)), column = i - row * (int)width;
            row = select(select(row, row - 1, column < 0), row + 1, column >= (int)width);
            column = i - row * (int)width;
            reals right = CONVERT(REAL)((int)words[LEFT] + 2 * column) * (real)0.5f;
            reals up = CONVERT(REAL)((int)words[TOP] - 2 * row) * (real)0.5f;
            const reals step_re = numbers[STEP_RE], step_im = numbers[STEP_IM];
            STORE(fma(right, step_re, fma(-up, step_im, (reals)numbers[CENTER_RE])), re, v);
            STORE(fma(right, step_im, fma(up, step_re, (reals)numbers[CENTER_IM])), im, v);
        }
    }

    if (words[JULIA]) {
        for (uint p = 0; p < POINTS; p++) {
            xs[p] = done == 0 ? re[p] : xs[p];
            ys[p] = done == 0 ? im[p] : ys[p];
            re[p] = numbers[JULIA_RE];
            im[p] = numbers[JULIA_IM];
        }
    }

    reals cr[VECTORS], ci[VECTORS], x[VECTORS], y[VECTORS];
    reals good_x[VECTORS], good_y[VECTORS], mark_x[VECTORS], mark_y[VECTORS];
    counts lived[VECTORS];
    mask inside[VECTORS], live[VECTORS], some = 0;
    EACH_VECTOR {
        cr[v] = LOAD(re, v);
        ci[v] = LOAD(im, v);
        x[v] = good_x[v] = mark_x[v] = LOAD(xs, v);
        y[v] = good_y[v] = mark_y[v] = LOAD(ys, v);
        lived[v] = 0;
        inside[v] = words[CARDIOID] && done == 0 ? is_interior(cr[v], ci[v], numbers[MARGIN]) : (mask)0;
        live[v] = !inside[v] && !is_on_rim(cr[v], ci[v], numbers[RIM]);
        some |= live[v];
    }

    for (uint clock = 0, marked = 0; ANY(some) && steps - clock >= CHUNK;) {
#pragma unroll 4
        for (int n = 0; n < CHUNK; n++) EACH_VECTOR STEP(x[v], y[v], cr[v], ci[v]);
        clock += CHUNK;
        some = 0;
        EACH_VECTOR {
            live[v] &= NORM(x[v], y[v]) <= r2;
            good_x[v] = select(good_x[v], x[v], live[v]);
            good_y[v] = select(good_y[v], y[v], live[v]);
            lived[v] = select(lived[v], (counts)clock, live[v]);
            if (shortcuts) {
                mask back = live[v] & (x[v] == mark_x[v]) & (y[v] == mark_y[v]);
                inside[v] |= back;
                live[v] ^= back;
            }
            some |= live[v];
        }
        // Brent's method: the mark moves on ever more rarely.
        if (clock - marked >= marked) {
            marked = clock;
            EACH_VECTOR { mark_x[v] = x[v]; mark_y[v] = y[v]; }
        }
    }

    reals norm[VECTORS], before[VECTORS];
    some = 0;
    EACH_VECTOR {
        norm[v] = before[v] = 0;
        live[v] = !inside[v] && lived[v] < (UNSIGNED)steps;
        some |= live[v];
    }
    while (ANY(some)) {
        some = 0;
        EACH_VECTOR {
            reals next_x = good_x[v], next_y = good_y[v];
            STEP(next_x, next_y, cr[v], ci[v]);
            if (POWER > 2) before[v] = select(before[v], NORM(good_x[v], good_y[v]), live[v]);
            good_x[v] = select(good_x[v], next_x, live[v]);
            good_y[v] = select(good_y[v], next_y, live[v]);
            norm[v] = select(norm[v], NORM(next_x, next_y), live[v]);
            lived[v] = select(lived[v], lived[v] + 1, live[v]);
            live[v] &= (norm[v] <= r2) & (lived[v] < (UNSIGNED)steps);
            some |= live[v];
        }
    }

    real norms[POINTS];
    UNSIGNED lives[POINTS];
    WHOLE insides[POINTS];
    EACH_VECTOR {
        STORE(good_x[v], xs, v);
        STORE(good_y[v], ys, v);
        if (POWER > 2) norm[v] = select(norm[v], -before[v], !(norm[v] <= (real)FLT_MAX) && before[v] > (real)4);
        STORE(norm[v], norms, v);
        STORE(lived[v], lives, v);
        STORE(inside[v], insides, v);
    }
    uint survivors = 0;
    for (uint p = 0; p < used; p++) {
        const uint i = index[p];
        const bool escaped = !(norms[p] <= r2) || (POWER > 2 && norms[p] < 0);
        if (escaped || done == 0) results[i] = (uint2)(escaped ? done + (uint)lives[p] : 0, as_uint((float)norms[p]));
        if (!escaped && !insides[p]) {
            orbits[2 * i] = xs[p];
            orbits[2 * i + 1] = ys[p];
            index[survivors++] = i;
        }
    }
    if (survivors > 0) {
        global uint *list = words + words[TO] + atomic_add(words + SURVIVORS, survivors);
        for (uint p = 0; p < survivors; p++) list[p] = index[p];
    }
}
