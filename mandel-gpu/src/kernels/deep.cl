// The kernel for deep views: `mandel_deep::escape` for one pixel a work item, in OpenCL C and, through
// the definitions in kernel.cu, in CUDA C. `table.rs` describes the table of jumps.
//
// A step is one term of a polynomial. Every sum of products is an `fma`, so that there is nothing that a
// compiler could fuse.

#define POINTS 1

enum { ORIGIN, STEP, LIMIT, KEYS, FIRST, BY_KEY };
enum { LENGTH, REPEAT_NORMS, DC_FACTOR, SHIFT, DC_SLOPE, UNITS, LINKS, PASSAGE, SCALES, ROWS };
// The cost in steps of a jump besides its terms, of a higher power, and of looking up the next jump.
enum { JUMP_STEPS = 3, POWER_STEPS = 5, SWITCH_STEPS = 12 };
enum { ORBIT_PAIRS = 2 + SLOPES };

typedef struct { double re, im; } pair;
typedef struct { pair value, derivative; } dual;

FUNCTION pair make_pair(double re, double im) {
    pair made = {re, im};
    return made;
}

FUNCTION pair pair_at(global const double *numbers, uint index) {
    return make_pair(numbers[2 * index], numbers[2 * index + 1]);
}

FUNCTION void put_pair(global double *numbers, uint index, pair value) {
    numbers[2 * index] = value.re;
    numbers[2 * index + 1] = value.im;
}

// Word `part` of a cell of the table.
FUNCTION int word_at(global const double *table, uint cell, uint part) {
    return ((global const int *)table)[4 * cell + part];
}

FUNCTION pair times(pair a, pair b) {
    return make_pair(fma(-a.im, b.im, a.re * b.re), fma(a.im, b.re, a.re * b.im));
}

// a·b + c. It fuses in another order than its namesake in direct.cl, and so rounds differently.
FUNCTION pair times_plus(pair a, pair b, pair c) {
    return make_pair(fma(-a.im, b.im, fma(a.re, b.re, c.re)), fma(a.im, b.re, fma(a.re, b.im, c.im)));
}

FUNCTION double power_of_two(int exponent) {
    return as_double((ulong)(min(max(exponent, -1023), 1023) + 1023) << 52);
}

FUNCTION dual scaled(dual z, int exponent) {
    const double factor = power_of_two(exponent);
    z.value = make_pair(z.value.re * factor, z.value.im * factor);
    z.derivative = make_pair(z.derivative.re * factor, z.derivative.im * factor);
    return z;
}

// z^power * scale, for a power below 64, by binary exponentiation.
FUNCTION pair scaled_power(pair z, uint power, double scale) {
    pair raised = z;
#pragma unroll 1
    for (uint bit = 16; bit != 0; bit >>= 1) {
        if (power < 2 * bit) continue;
        raised = make_pair(fma(-raised.im, raised.im, raised.re * raised.re), (raised.re + raised.re) * raised.im);
        if (power & bit) raised = times(raised, z);
    }
    return make_pair(raised.re * scale, raised.im * scale);
}

// The t of `jump`, which is z^power + offset. POWER is 2 in the kernel for that power, which lacks the others.
FUNCTION dual argument(global const double *table, uint jump, uint power, dual z, pair offset) {
    if (power == 1) {
        z.value = make_pair(z.value.re + offset.re, z.value.im + offset.im);
        return z;
    }
    const bool is_odd = POWER != 2 && (power & 1);
    pair factor = z.value, slope = make_pair(factor.re + factor.re, factor.im + factor.im);
    if (POWER != 2) {
        const pair scales = pair_at(table, jump + SCALES);
        factor = scaled_power(z.value, is_odd ? power - 1 : power / 2, scales.re);
        if (SLOPES) slope = scaled_power(z.value, power - 1, scales.im);
    }
    const double x = factor.re, y = factor.im;
    dual t = {make_pair(fma(x, x, fma(-y, y, offset.re)), fma(x + x, y, offset.im)),
              times_plus(z.derivative, slope, pair_at(table, jump + DC_SLOPE))};
    if (is_odd) t.value = times_plus(factor, z.value, offset);
    return t;
}

// Evaluates the row at `cell`, a polynomial in t, and its derivative by Horner's rule.
FUNCTION dual row_at(global const double *table, uint cell, uint terms, dual t) {
    dual sum = {pair_at(table, cell + 1), {0, 0}};
#pragma unroll 1
    for (uint k = 2; k <= terms; k++) {
        sum.derivative = k == 2 ? sum.value : times_plus(sum.derivative, t.value, sum.value);
        sum.value = times_plus(sum.value, t.value, pair_at(table, cell + k));
    }
    sum.derivative = times(sum.derivative, t.derivative);
    return sum;
}

// Evaluates the polynomial in t and dc whose `rows` start at `cell`, and adds the number of terms to `spent`.
FUNCTION dual rows_at(global const double *table, uint cell, uint rows, dual t, dual dc, uint *spent) {
    dual sum = t;
    for (uint m = 0; m < rows; m++) {
        const uint terms = word_at(table, cell, 0);
        dual row = row_at(table, cell, terms, t);
        if (m > 0) {
            row.derivative = times_plus(sum.derivative, dc.value, times_plus(sum.value, dc.derivative, row.derivative));
            row.value = times_plus(sum.value, dc.value, row.value);
        }
        sum = row;
        cell += terms + 1;
        *spent += terms;
    }
    return sum;
}

// The jump of the first entrance of `jump` whose disc holds z, which has this `norm`, or 0 if there is none.
FUNCTION uint entered_jump(global const double *table, uint jump, pair z, double norm) {
    const uint first = word_at(table, jump + PASSAGE, 0), end = first + 2 * word_at(table, jump + PASSAGE, 1);
#pragma unroll 1
    for (uint cell = first; cell < end; cell += 2) {
        const pair factor = pair_at(table, cell);
        if (fma(z.re, factor.re, fma(z.im, factor.im, norm)) < table[2 * (cell + 1)]) return word_at(table, cell + 1, 2);
    }
    return 0;
}

// The jump that a ladder or the key of `norm` gives after `jump`, whose result is in this `unit`.
FUNCTION uint next_jump(global const double *table, uint jump, double norm, int unit) {
    uint rung = word_at(table, jump + PASSAGE, 2);
    if (rung != 0) {
        // The last rung takes any norm.
        while (norm > table[2 * rung] * power_of_two(-2 * unit)) rung++;
        return word_at(table, rung, 2);
    }
    const int bits = word_at(table, KEYS, 2);
    const int key = (int)(as_ulong(norm) >> (52 - bits)) + (1 << bits) * (2 * unit - 1023), last = word_at(table, KEYS, 1);
    const int place = norm < table[2 * LIMIT + 1] ? last : min(max(word_at(table, KEYS, 0) - key, 0), last);
    return word_at(table, BY_KEY, place);
}

FUNCTION dual offset_of(global const uint *words, global const double *numbers, global const double *table, uint index) {
    const uint width = words[WIDTH];
    const pair pixel = width == 0 ? pair_at(numbers + LIST, index)
                                  : make_pair((int)(words[LEFT] + index % width), (int)(words[TOP] + index / width));
    const pair origin = pair_at(table, ORIGIN), step = pair_at(table, STEP);
    const dual dc = {times(make_pair(pixel.re - origin.re, origin.im - pixel.im), step), step};
    return dc;
}

FUNCTION void iterate(uint item, global uint *words, global const double *numbers, global double *orbits,
                      global uint *results, global const double *table) {
    const bool is_fresh = words[DONE] == 0, shortcuts = words[SHORTCUTS];
    const uint index = is_fresh ? item : words[words[FROM] + item], steps = words[STEPS];
    const uint orbit = ORBIT_PAIRS * index;
    const double limit = table[2 * LIMIT];
    const dual dc = offset_of(words, numbers, table, index);

    // z is always in the unit that `jump` takes.
    dual z = {{0, 0}, {0, 0}};
    double count = 0, norm = 0;
    uint jump = word_at(table, FIRST, 0);
    if (!is_fresh) {
        z.value = pair_at(orbits, orbit);
        if (SLOPES) z.derivative = pair_at(orbits, orbit + 1);
        count = orbits[2 * (orbit + ORBIT_PAIRS - 1)];
        jump = (uint)as_ulong(orbits[2 * (orbit + ORBIT_PAIRS - 1) + 1]);
    }

    bool escaped = false, inside = false;
    pair mark = z.value;
    for (uint spent = 0, marked = 0, marked_jump = jump; !escaped && !inside && spent < steps;) {
        const pair repeat_norms = pair_at(table, jump + REPEAT_NORMS), constant_term = pair_at(table, jump + ROWS);
        const pair offset = times_plus(dc.value, pair_at(table, jump + DC_FACTOR), pair_at(table, jump + SHIFT));
        const double length = table[2 * (jump + LENGTH)];
        const uint rows = word_at(table, jump + LINKS, 0);
        // A jump that repeats is interrupted after about 360 steps, to test for a cycle.
        const uint until = spent + 360;
        const uint power = word_at(table, jump + UNITS, 2);
        dual after;
        uint entered;
        for (;;) {
            after = argument(table, jump, power, z, offset);
            if (rows == 0) {
                after.value = make_pair(after.value.re + constant_term.re, after.value.im + constant_term.im);
            } else {
                after = rows_at(table, jump + ROWS, rows, after, dc, &spent);
            }
            norm = fma(after.value.re, after.value.re, after.value.im * after.value.im);
            spent += POWER == 2 ? JUMP_STEPS : JUMP_STEPS + POWER_STEPS;
            entered = entered_jump(table, jump, after.value, norm);
            if (entered != 0 || !(repeat_norms.re <= norm && norm <= repeat_norms.im) || spent >= until) break;
            z = after;
            count += length;
        }

        const int unit = word_at(table, jump + UNITS, 1);
        const uint fallback = word_at(table, jump + LINKS, 1);
        if (norm <= table[2 * (jump + LENGTH) + 1]) {
            count += length;
            jump = entered != 0 ? entered : next_jump(table, jump, norm, unit);
            z = scaled(after, unit - word_at(table, jump + UNITS, 0));
            inside = count >= limit
                || (shortcuts && jump == marked_jump && z.value.re == mark.re && z.value.im == mark.im);
            // Brent's cycle detection: the mark is renewed whenever the steps spent have doubled.
            if (spent - marked >= marked) {
                mark = z.value;
                marked = spent;
                marked_jump = jump;
            }
        } else if (fallback != 0) {
            z = scaled(z, word_at(table, jump + UNITS, 0) - word_at(table, fallback + UNITS, 0));
            jump = fallback;
        } else {
            count += length;
            escaped = count <= limit;
            inside = !escaped;
            // As in `Escape::of_power`, a norm past the range of a float gives way to minus the one before.
            const double before = fma(z.value.re, z.value.re, z.value.im * z.value.im);
            if (POWER != 2 && word_at(table, jump + UNITS, 3) && !(norm <= FLT_MAX) && before > 4) {
                after = z;
                norm = -before;
            }
            z = scaled(after, unit);
            norm *= power_of_two(2 * unit);
        }
        spent += SWITCH_STEPS;
    }

    if (escaped || is_fresh) {
        results[2 * index] = escaped ? (uint)count : 0;
        results[2 * index + 1] = as_uint((float)norm);
    }
    const bool survives = !escaped && !inside;
    if (SLOPES || survives) {
        put_pair(orbits, orbit, z.value);
        if (SLOPES) put_pair(orbits, orbit + 1, z.derivative);
        put_pair(orbits, orbit + ORBIT_PAIRS - 1, make_pair(count, as_double((ulong)jump)));
    }
    if (survives) words[words[TO] + atomic_add(words + SURVIVORS, 1)] = index;
}
