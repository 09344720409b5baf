// The OpenCL kernel. The host defines F64, DEEP, SLOPES, POWER, LANES and VECTORS, and fills in the
// included files, which are in mandel-gpu/src/kernels.

#pragma OPENCL FP_CONTRACT OFF
#if F64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

#define FUNCTION __attribute__((always_inline))

#include "contract.cl"
#if DEEP
#include "deep.cl"
#else
#include "direct.cl"
#endif

kernel void launch(global uint *words, global const REAL *numbers, global REAL *orbits, global uint *results,
                   global const REAL *table) {
    const uint first = get_global_id(0) * POINTS;
    if (first < words[COUNT]) iterate(first, words, numbers, orbits, results, table);
}
