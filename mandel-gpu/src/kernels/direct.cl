// The kernel for f32 and f64, in OpenCL C and, through the definitions in kernel.cu, in CUDA C.
//
// A work item iterates VECTORS vectors of LANES points: one point on a GPU, and on a CPU enough to
// fill its vector units. It runs RUN iterations between tests; a point found outside is replayed
// from its last good state with a test at every iteration.

#if F64 && LANES > 1
#define WHOLE long
#define UNSIGNED ulong
#else
#define WHOLE int
#define UNSIGNED uint
#endif

#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)
#if LANES == 1
#define RUN 12
#define WIDE(type) type
#define LOAD(array, v) (array)[v]
#define STORE(value, array, v) (array)[v] = (value)
#define ANY(mask) (mask)
#define SELECT(otherwise, value, mask) ((mask) ? (value) : (otherwise))
#define CONVERT(type) (type)
#else
#define RUN 24
#define WIDE(type) JOIN(type, LANES)
#define LOAD(array, v) JOIN(vload, LANES)(v, array)
#define STORE(value, array, v) JOIN(vstore, LANES)(value, v, array)
#define ANY(mask) any(mask)
#define SELECT select
#define CONVERT(type) JOIN(convert_, WIDE(type))
#endif

typedef REAL real;
typedef WIDE(REAL) reals;
typedef WIDE(WHOLE) mask;
typedef WIDE(UNSIGNED) counts;

#define POINTS (LANES * VECTORS)
#define EACH_VECTOR _Pragma("unroll") for (int v = 0; v < VECTORS; v++)
// How many numbers each point has in `orbits`.
#define ORBIT (2 + 2 * SLOPES)

typedef struct { reals re, im; } pairs;
// z, and its derivative by the position.
typedef struct { pairs z, dz; } duals;

FUNCTION pairs make_pairs(reals re, reals im) {
    pairs made = {re, im};
    return made;
}

FUNCTION pairs squared(pairs a) {
    return make_pairs(fma(-a.im, a.im, a.re * a.re), (a.re + a.re) * a.im);
}

FUNCTION pairs times(pairs a, pairs b) {
    return make_pairs(fma(-a.im, b.im, a.re * b.re), fma(a.im, b.re, a.re * b.im));
}

FUNCTION pairs times_plus(pairs a, pairs b, pairs c) {
    return make_pairs(fma(a.re, b.re, fma(-a.im, b.im, c.re)), fma(a.re, b.im, fma(a.im, b.re, c.im)));
}

// z^power from z^(power / 2). A power below 2 gives z.
FUNCTION pairs raised_from(pairs half_power, pairs z, uint power) {
    if (power < 2) return z;
    const pairs w = squared(half_power);
    return power % 2 ? times(w, z) : w;
}

// z^power, up to 63. All work items branch alike, and not at all where the power is a constant.
FUNCTION pairs raised(pairs z, uint power) {
    pairs w = z;
    if (power >= 8) w = raised_from(raised_from(raised_from(w, z, power / 16), z, power / 8), z, power / 4);
    return raised_from(raised_from(w, z, power / 2), z, power);
}

// z^power + c: z is raised to half the power or to one less, and the last product is fused with c.
FUNCTION duals stepped(duals from, pairs c, pairs dc, uint power) {
    duals to = from;
    if (SLOPES) {
        const pairs w = raised(from.z, power - 1);
        to.dz = times_plus(make_pairs((real)power * w.re, (real)power * w.im), from.dz, dc);
    }
    if (power % 2) {
        to.z = times_plus(raised(from.z, power - 1), from.z, c);
    } else {
        const pairs w = raised(from.z, power / 2);
        to.z = make_pairs(fma(w.re, w.re, fma(-w.im, w.im, c.re)), fma(w.re + w.re, w.im, c.im));
    }
    return to;
}

FUNCTION duals chosen(duals otherwise, duals value, mask is_chosen) {
    otherwise.z = make_pairs(SELECT(otherwise.z.re, value.z.re, is_chosen), SELECT(otherwise.z.im, value.z.im, is_chosen));
    otherwise.dz = make_pairs(SELECT(otherwise.dz.re, value.dz.re, is_chosen), SELECT(otherwise.dz.im, value.dz.im, is_chosen));
    return otherwise;
}

FUNCTION reals norm_of(pairs z) {
    return fma(z.re, z.re, z.im * z.im);
}

FUNCTION mask is_interior(reals cr, reals ci, real margin) {
    reals x = cr - (real)0.25f, y2 = ci * ci, bulb_x = cr + (real)1;
    reals q = fma(x, x, y2);
    return fma(q, q + x, (reals)margin) < (real)0.25f * y2
        || fma(bulb_x, bulb_x, y2) + margin <= (real)0.0625f;
}

FUNCTION mask is_on_rim(reals cr, reals ci, real rim) {
    reals off = norm_of(make_pairs(cr, ci)) - (real)4;
    return off * off < rim;
}

FUNCTION void iterate(uint first, global uint *words, global const real *numbers, global real *orbits,
                      global uint *results, global const real *table) {
    const uint count = words[COUNT], done = words[DONE], steps = words[STEPS], width = words[WIDTH];
    const uint power = POWER ? POWER : words[ANY_POWER];
    const uint used = min((uint)POINTS, count - first);
    const bool shortcuts = words[SHORTCUTS], is_julia = words[JULIA];
    const real r2 = numbers[R2];

    // Lanes past the end repeat the last point. A fresh point of a view needs nothing from memory.
    uint index[POINTS];
    real re[POINTS], im[POINTS], xs[POINTS], ys[POINTS], dxs[POINTS], dys[POINTS], mxs[POINTS], mys[POINTS];
    global real *marks = orbits + ORBIT * words[CAPACITY];
    for (uint p = 0; p < POINTS; p++) {
        index[p] = first + min(p, used - 1);
        xs[p] = ys[p] = 0;
        dxs[p] = is_julia ? numbers[STEP_RE] : 0;
        dys[p] = is_julia ? numbers[STEP_IM] : 0;
    }
    if (done != 0) {
        for (uint p = 0; p < POINTS; p++) {
            index[p] = words[words[FROM] + index[p]];
            xs[p] = orbits[ORBIT * index[p]];
            ys[p] = orbits[ORBIT * index[p] + 1];
            if (SLOPES) dxs[p] = orbits[ORBIT * index[p] + 2];
            if (SLOPES) dys[p] = orbits[ORBIT * index[p] + 3];
            mxs[p] = marks[2 * index[p]];
            mys[p] = marks[2 * index[p] + 1];
        }
    }
    if (width == 0) {
        for (uint p = 0; p < POINTS; p++) {
            re[p] = numbers[LIST + 2 * index[p]];
            im[p] = numbers[LIST + 2 * index[p] + 1];
        }
    } else {
        EACH_VECTOR {
            WIDE(int) i = CONVERT(int)(LOAD(index, v));
#if LANES == 1
            const int row = (uint)i / width, column = i - row * width;
#else
            // A chunk has at most 2^20 points, so this quotient is off by one at most; a true
            // division would go lane by lane. Adding 2^23 leaves it in the low bits: on a Zen 5, Intel's
            // runtime aborts the program if a kernel converts a vector of floats to integers.
            const WIDE(float) quotient = CONVERT(float)(i) * (1.0f / width) + 0x1p23f;
            WIDE(int) row = JOIN(as_, WIDE(int))(quotient) - as_int(0x1p23f), column = i - row * (int)width;
            row = SELECT(SELECT(row, row - 1, column < 0), row + 1, column >= (int)width);
            column = i - row * (int)width;
#endif
            STORE(CONVERT(REAL)((int)words[LEFT] + 2 * column) * (real)0.5f, re, v);
            STORE(CONVERT(REAL)((int)words[TOP] - 2 * row) * (real)0.5f, im, v);
        }
    }
    if (width != 0 || words[LEFT] != 0) {
        EACH_VECTOR {
            const reals right = LOAD(re, v), up = LOAD(im, v), step_re = numbers[STEP_RE], step_im = numbers[STEP_IM];
            STORE(fma(right, step_re, fma(-up, step_im, (reals)numbers[CENTER_RE])), re, v);
            STORE(fma(right, step_im, fma(up, step_re, (reals)numbers[CENTER_IM])), im, v);
        }
    }

    if (is_julia) {
        for (uint p = 0; p < POINTS; p++) {
            xs[p] = done == 0 ? re[p] : xs[p];
            ys[p] = done == 0 ? im[p] : ys[p];
            re[p] = numbers[JULIA_RE];
            im[p] = numbers[JULIA_IM];
        }
    }

    const pairs dc = make_pairs((reals)(is_julia ? 0 : numbers[STEP_RE]), (reals)(is_julia ? 0 : numbers[STEP_IM]));
    pairs c[VECTORS], mark[VECTORS];
    duals now[VECTORS], good[VECTORS];
    counts age[VECTORS];
    mask inside[VECTORS], live[VECTORS], some = 0;
    EACH_VECTOR {
        c[v] = make_pairs(LOAD(re, v), LOAD(im, v));
        now[v].z = mark[v] = make_pairs(LOAD(xs, v), LOAD(ys, v));
        if (done != 0) mark[v] = make_pairs(LOAD(mxs, v), LOAD(mys, v));
        now[v].dz = make_pairs(LOAD(dxs, v), LOAD(dys, v));
        good[v] = now[v];
        age[v] = 0;
        inside[v] = words[CARDIOID] && done == 0 ? is_interior(c[v].re, c[v].im, numbers[MARGIN]) : (mask)0;
        live[v] = !inside[v] && !is_on_rim(c[v].re, c[v].im, numbers[RIM]);
        some |= live[v];
    }

    for (uint clock = 0; ANY(some) && steps - clock >= RUN;) {
#if LANES > 1
#pragma unroll 4
#elif POWER == 2
#pragma unroll
#else
#pragma unroll 1
#endif
        for (int n = 0; n < RUN; n++) EACH_VECTOR now[v] = stepped(now[v], c[v], dc, power);
        clock += RUN;
        some = 0;
        EACH_VECTOR {
            live[v] &= norm_of(now[v].z) <= r2;
            good[v] = chosen(good[v], now[v], live[v]);
            age[v] = SELECT(age[v], (counts)clock, live[v]);
            if (shortcuts) {
                mask back = live[v] & (now[v].z.re == mark[v].re) & (now[v].z.im == mark[v].im);
                inside[v] |= back;
                live[v] ^= back;
            }
            some |= live[v];
        }
        // Brent's cycle detection: the mark is renewed whenever the count passes a power of two.
        const uint before = done + clock - RUN;
        if ((before ^ (before + RUN)) > before) {
            EACH_VECTOR mark[v] = now[v].z;
        }
    }

    // Replay from the last good state, with an escape test at every iteration.
    // Where a high power overflows, the result is minus the previous norm, and z keeps its previous value.
    reals norm[VECTORS];
    mask escaped[VECTORS];
    some = 0;
    EACH_VECTOR {
        norm[v] = 0;
        escaped[v] = 0;
        live[v] = !inside[v] && age[v] < (UNSIGNED)steps;
        some |= live[v];
    }
    while (ANY(some)) {
        some = 0;
        EACH_VECTOR {
            const duals next = stepped(good[v], c[v], dc, power);
            const reals before = norm_of(good[v].z), after = norm_of(next.z);
            const mask overflows = power > 2 ? !(after <= (real)FLT_MAX) && before > (real)4 : (mask)0;
            good[v] = chosen(good[v], next, live[v] & !overflows);
            norm[v] = SELECT(norm[v], SELECT(after, -before, overflows), live[v]);
            age[v] = SELECT(age[v], age[v] + 1, live[v]);
            escaped[v] |= live[v] && !(after <= r2);
            live[v] &= (after <= r2) & (age[v] < (UNSIGNED)steps);
            some |= live[v];
        }
    }

    real norms[POINTS];
    UNSIGNED ages[POINTS];
    WHOLE insides[POINTS], escapes[POINTS];
    EACH_VECTOR {
        STORE(good[v].z.re, xs, v);
        STORE(good[v].z.im, ys, v);
        STORE(good[v].dz.re, dxs, v);
        STORE(good[v].dz.im, dys, v);
        STORE(mark[v].re, mxs, v);
        STORE(mark[v].im, mys, v);
        STORE(norm[v], norms, v);
        STORE(age[v], ages, v);
        STORE(inside[v], insides, v);
        STORE(escaped[v], escapes, v);
    }
    uint survivors = 0;
    for (uint p = 0; p < (POINTS == 1 ? 1 : used); p++) {
        const uint i = index[p];
        const bool survives = !escapes[p] && !insides[p];
        if (escapes[p] || done == 0) {
            results[2 * i] = escapes[p] ? done + (uint)ages[p] : 0;
            results[2 * i + 1] = as_uint((float)norms[p]);
        }
        if (SLOPES || survives) {
            orbits[ORBIT * i] = xs[p];
            orbits[ORBIT * i + 1] = ys[p];
            if (SLOPES) orbits[ORBIT * i + 2] = dxs[p];
            if (SLOPES) orbits[ORBIT * i + 3] = dys[p];
        }
        if (survives) {
            marks[2 * i] = mxs[p];
            marks[2 * i + 1] = mys[p];
            index[survivors++] = i;
        }
    }
    if (survivors > 0) {
        global uint *list = words + words[TO] + atomic_add(words + SURVIVORS, survivors);
        for (uint p = 0; p < (POINTS == 1 ? 1 : survivors); p++) list[p] = index[p];
    }
}
