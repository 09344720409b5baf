// The CUDA kernels. Their contract with the host is documented in `mandel_core::gpu`. After a
// change, `tools/ptx.py --write` makes kernel.ptx anew.
//
// A thread takes every (blocks x threads)th point, so that any launch shape covers each point once
// and a warp has neighbours. It runs CHUNK iterations between tests; a point found outside is
// replayed from its last good state with a test at every iteration. Nothing is fused but `fma`,
// since this is compiled with --fmad=false.

typedef unsigned int uint;

enum { SURVIVORS, COUNT, DONE, STEPS, FROM, TO, WIDTH, LEFT, TOP, SHORTCUTS, CARDIOID, JULIA, POWER };
enum { CENTER_RE, CENTER_IM, STEP_RE, STEP_IM, R2, RIM, MARGIN, JULIA_C = 8, LIST = 10 };
enum : uint { CHUNK = 12 };

template <typename T> struct __align__(2 * sizeof(T)) Pair {
    T re, im;

    __device__ T norm() const { return fma(re, re, im * im); }

    __device__ Pair square() const { return {fma(-im, im, re * re), (re + re) * im}; }

    // z^power + c: z is raised to half the power or to one less, and the last product is fused with
    // c. All threads branch alike, and not at all where the power is a constant.
    __device__ Pair step(Pair c, uint power) const {
        Pair w = power > 2 ? square() : *this;
        if (power == 6 || power == 7) w = {fma(-w.im, im, w.re * re), fma(w.im, re, w.re * im)};
        if (power == 5 || power >= 7) w = w.square();
        if (power % 2) return {fma(w.re, re, fma(-w.im, im, c.re)), fma(w.re, im, fma(w.im, re, c.im))};
        return {fma(w.re, w.re, fma(-w.im, w.im, c.re)), fma(w.re + w.re, w.im, c.im)};
    }
};

template <typename T> __device__ Pair<T> point(const uint *words, const T *numbers, uint index) {
    const uint width = words[WIDTH];
    if (width == 0) return ((const Pair<T> *)(numbers + LIST))[index];
    const T u = T(int(words[LEFT] + 2 * (index % width))) * T(0.5);
    const T v = T(int(words[TOP] - 2 * (index / width))) * T(0.5);
    return {fma(u, numbers[STEP_RE], fma(-v, numbers[STEP_IM], numbers[CENTER_RE])),
            fma(u, numbers[STEP_IM], fma(v, numbers[STEP_RE], numbers[CENTER_IM]))};
}

template <typename T> __device__ bool is_interior(Pair<T> c, T margin) {
    const T x = c.re - T(0.25), q = Pair<T>{x, c.im}.norm();
    return fma(q, q + x, margin) < T(0.25) * c.im * c.im
        || Pair<T>{c.re + 1, c.im}.norm() + margin <= T(0.0625);
}

// Takes z through whole chunks while it stays within the radius, and counts them in `clock`.
// Returns whether it has come back to an earlier value, by Brent's method.
template <typename T, uint UNROLL>
__device__ bool sprint(Pair<T> &z, uint &clock, Pair<T> c, uint power, T r2, uint steps, bool shortcuts) {
    Pair<T> mark = z;
    for (uint marked = 0; steps - clock >= CHUNK;) {
        Pair<T> ahead = z;
#pragma unroll UNROLL
        for (uint n = 0; n < CHUNK; n++) ahead = ahead.step(c, power);
        if (!(ahead.norm() <= r2)) break;
        z = ahead;
        clock += CHUNK;
        if (shortcuts && z.re == mark.re && z.im == mark.im) return true;
        if (clock - marked >= marked) {
            marked = clock;
            mark = z;
        }
    }
    return false;
}

template <typename T, bool SQUARE>
__device__ void iterate(uint *words, const T *numbers, Pair<T> *orbits, uint2 *results) {
    const uint power = SQUARE ? 2 : words[POWER];
    const uint count = words[COUNT], done = words[DONE], steps = words[STEPS];
    const bool shortcuts = words[SHORTCUTS];
    const T r2 = numbers[R2];
    for (uint i = blockIdx.x * blockDim.x + threadIdx.x; i < count; i += gridDim.x * blockDim.x) {
        const uint index = done == 0 ? i : words[words[FROM] + i];
        const Pair<T> pixel = point(words, numbers, index);
        const Pair<T> c = words[JULIA] ? *(const Pair<T> *)(numbers + JULIA_C) : pixel;
        Pair<T> z = done != 0 ? orbits[index] : words[JULIA] ? pixel : Pair<T>{0, 0};
        const T off_rim = c.norm() - 4;
        uint clock = 0;
        bool inside = words[CARDIOID] && done == 0 && is_interior(c, numbers[MARGIN]);
        if (!inside && !(off_rim * off_rim < numbers[RIM]))
            inside = sprint<T, SQUARE ? CHUNK : 1>(z, clock, c, power, r2, steps, shortcuts);
        T norm = 0, before = 0;
        for (; !inside && clock < steps && norm <= r2; clock++) {
            before = z.norm();
            z = z.step(c, power);
            norm = z.norm();
        }
        const bool escaped = !(norm <= r2);
        if (!SQUARE && !(norm <= T(3.402823466e38f)) && before > 4) norm = -before;
        if (escaped || done == 0) results[index] = make_uint2(escaped ? done + clock : 0, __float_as_uint(float(norm)));
        if (!escaped && !inside) {
            orbits[index] = z;
            words[words[TO] + atomicAdd(words + SURVIVORS, 1)] = index;
        }
    }
}

#define KERNEL(name, T, square) \
    extern "C" __global__ void name(uint *words, const T *numbers, Pair<T> *orbits, uint2 *results) { \
        iterate<T, square>(words, numbers, orbits, results); \
    }

KERNEL(square_f32, float, true)
KERNEL(square_f64, double, true)
KERNEL(power_f32, float, false)
KERNEL(power_f64, double, false)
