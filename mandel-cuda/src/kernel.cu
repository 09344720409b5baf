// The CUDA kernels, which are those of mandel-gpu with one point a thread. `tools/ptx.py --write`
// compiles this for each NAME, F64, DEEP, SLOPES and POWER (0 for any), and puts the results into kernel.ptx. Nothing
// is fused but `fma`, since it compiles with --fmad=false.

typedef unsigned int uint;
#define ulong unsigned long long

#define LANES 1
#define VECTORS 1
#define FUNCTION static __device__ __forceinline__
#define FLT_MAX 3.402823466e38f
#define global
#define atomic_add atomicAdd
#define as_uint __float_as_uint
#define as_double __longlong_as_double
#define as_ulong (ulong)__double_as_longlong

#include "contract.cl"
#if DEEP
#include "deep.cl"
#else
#include "direct.cl"
#endif
#undef global

// A thread takes every (blocks x threads)th point, so that any launch shape covers each point once and a
// warp has neighbours.
extern "C" __global__ void NAME(uint *words, const REAL *numbers, REAL *orbits, uint *results, const REAL *table) {
    const uint count = words[COUNT];
    for (uint i = blockIdx.x * blockDim.x + threadIdx.x; i < count; i += gridDim.x * blockDim.x)
        iterate(i, words, numbers, orbits, results, table);
}
