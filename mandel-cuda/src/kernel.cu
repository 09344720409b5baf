// The CUDA kernels. Their contract with the host is documented in `mandel_core::gpu`. After a
// change, `tools/ptx.py --write` makes kernel.ptx anew.
//
// A thread takes every (blocks x threads)th point, so that any launch shape covers each point once
// and a warp has neighbours. It runs CHUNK iterations between tests; a point found outside is
// replayed from its last good state with a test at every iteration. Nothing is fused but `fma`,
// since this is compiled with --fmad=false.

typedef unsigned int uint;

enum { SURVIVORS, COUNT, DONE, STEPS, FROM, TO, WIDTH, LEFT, TOP, SHORTCUTS };
enum { CENTER_RE, CENTER_IM, STEP_RE, STEP_IM, R2, RIM, MARGIN, LIST = 8 };
enum : uint { CHUNK = 12 };

template <typename T> struct __align__(2 * sizeof(T)) Pair {
    T re, im;

    __device__ T norm() const { return fma(re, re, im * im); }

    __device__ Pair step(Pair c) const { return {fma(re, re, fma(-im, im, c.re)), fma(re + re, im, c.im)}; }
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
template <typename T> __device__ bool sprint(Pair<T> &z, uint &clock, Pair<T> c, T r2, uint steps, bool shortcuts) {
    Pair<T> mark = z;
    for (uint marked = 0; steps - clock >= CHUNK;) {
        Pair<T> ahead = z;
#pragma unroll
        for (uint n = 0; n < CHUNK; n++) ahead = ahead.step(c);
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

template <typename T> __device__ void iterate(uint *words, const T *numbers, Pair<T> *orbits, uint2 *results) {
    const uint count = words[COUNT], done = words[DONE], steps = words[STEPS];
    const bool shortcuts = words[SHORTCUTS];
    const T r2 = numbers[R2];
    for (uint i = blockIdx.x * blockDim.x + threadIdx.x; i < count; i += gridDim.x * blockDim.x) {
        const uint index = done == 0 ? i : words[words[FROM] + i];
        const Pair<T> c = point(words, numbers, index);
        Pair<T> z = done == 0 ? Pair<T>{0, 0} : orbits[index];
        const T off_rim = c.norm() - 4;
        uint clock = 0;
        bool inside = shortcuts && done == 0 && is_interior(c, numbers[MARGIN]);
        if (!inside && !(off_rim * off_rim < numbers[RIM])) inside = sprint(z, clock, c, r2, steps, shortcuts);
        T norm = 0;
        for (; !inside && clock < steps && norm <= r2; clock++) {
            z = z.step(c);
            norm = z.norm();
        }
        const bool escaped = !(norm <= r2);
        if (escaped || done == 0) results[index] = make_uint2(escaped ? done + clock : 0, __float_as_uint(float(norm)));
        if (!escaped && !inside) {
            orbits[index] = z;
            words[words[TO] + atomicAdd(words + SURVIVORS, 1)] = index;
        }
    }
}

extern "C" __global__ void iterate_f32(uint *words, const float *numbers, Pair<float> *orbits, uint2 *results) {
    iterate(words, numbers, orbits, results);
}

extern "C" __global__ void iterate_f64(uint *words, const double *numbers, Pair<double> *orbits, uint2 *results) {
    iterate(words, numbers, orbits, results);
}
