//! The driver's functions that this crate reaches through `cust`, loaded when they are first called.
#![allow(unsafe_code, reason = "the boundary to the CUDA driver")]

/// Any pointer or handle.
type P = *mut std::ffi::c_void;

trait Forwarded {
    const MISSING: Self;

    fn checked(self) -> Self;
}

impl Forwarded for u32 {
    /// `CUDA_ERROR_CALL_REQUIRES_NEWER_DRIVER`.
    const MISSING: Self = 36;

    fn checked(self) -> Self {
        crate::status::for_cust(self)
    }
}

mandel_gpu::forward_to_library! {
    if cfg!(windows) { &["nvcuda.dll"] } else { &["libcuda.so.1", "libcuda.so"] };
    cuInit(flags: u32) -> u32;
    cuGetErrorString(code: u32, text: P) -> u32;
    cuDeviceGetCount(count: P) -> u32;
    cuDeviceGet(device: P, index: i32) -> u32;
    cuDeviceGetName(name: P, room: i32, device: i32) -> u32;
    cuDeviceGetAttribute(value: P, what: u32, device: i32) -> u32;
    cuDevicePrimaryCtxRetain(context: P, device: i32) -> u32;
    cuDevicePrimaryCtxRelease_v2 | cuDevicePrimaryCtxRelease(device: i32) -> u32;
    cuCtxSetCurrent(context: P) -> u32;
    cuModuleLoadDataEx(module: P, image: P, count: u32, options: P, values: P) -> u32;
    cuModuleUnload(module: P) -> u32;
    cuModuleGetFunction(function: P, module: P, name: P) -> u32;
    cuFuncGetAttribute(value: P, what: u32, function: P) -> u32;
    cuStreamCreateWithPriority(stream: P, flags: u32, priority: i32) -> u32;
    cuStreamDestroy_v2(stream: P) -> u32;
    cuStreamSynchronize(stream: P) -> u32;
    cuMemAlloc_v2(address: P, bytes: usize) -> u32;
    cuMemFree_v2(address: u64) -> u32;
    cuMemAllocHost_v2(address: P, bytes: usize) -> u32;
    cuMemFreeHost(address: P) -> u32;
    cuMemcpyHtoDAsync_v2(to: u64, from: P, bytes: usize, stream: P) -> u32;
    cuMemcpyDtoHAsync_v2(to: P, from: u64, bytes: usize, stream: P) -> u32;
    cuLaunchKernel(
        function: P, grid_x: u32, grid_y: u32, grid_z: u32, block_x: u32, block_y: u32, block_z: u32,
        shared: u32, stream: P, arguments: P, extra: P
    ) -> u32;
}

mandel_gpu::define_unreached! {
    cuArray3DCreate_v2 cuArray3DGetDescriptor_v2 cuArrayDestroy cuCtxCreate_v2 cuCtxDestroy_v2
    cuCtxGetApiVersion cuCtxGetCacheConfig cuCtxGetCurrent cuCtxGetDevice cuCtxGetFlags
    cuCtxGetLimit cuCtxGetSharedMemConfig cuCtxGetStreamPriorityRange cuCtxPopCurrent_v2
    cuCtxPushCurrent_v2 cuCtxSetCacheConfig cuCtxSetLimit cuCtxSetSharedMemConfig cuCtxSynchronize
    cuDestroyExternalMemory cuDevicePrimaryCtxReset_v2 cuDevicePrimaryCtxSetFlags_v2
    cuDeviceTotalMem_v2 cuDriverGetVersion cuEventCreate cuEventDestroy_v2 cuEventElapsedTime
    cuEventQuery cuEventRecord cuEventSynchronize cuExternalMemoryGetMappedBuffer
    cuFuncSetCacheConfig cuFuncSetSharedMemConfig cuGraphAddKernelNode cuGraphCreate
    cuGraphDebugDotPrint cuGraphDestroy cuGraphGetEdges cuGraphGetNodes cuGraphKernelNodeGetParams
    cuGraphNodeGetType cuImportExternalMemory cuLaunchHostFunc cuLinkAddData_v2 cuLinkComplete
    cuLinkCreate_v2 cuLinkDestroy cuMemAdvise cuMemAllocAsync cuMemAllocManaged cuMemFreeAsync
    cuMemGetInfo_v2 cuMemPrefetchAsync cuMemcpy2D_v2 cuMemcpyAtoH_v2 cuMemcpyDtoDAsync_v2
    cuMemcpyDtoD_v2 cuMemcpyDtoH_v2 cuMemcpyHtoA_v2 cuMemcpyHtoD_v2 cuMemsetD16Async cuMemsetD16_v2
    cuMemsetD32Async cuMemsetD32_v2 cuMemsetD8Async cuMemsetD8_v2 cuModuleGetGlobal_v2 cuModuleLoad
    cuModuleLoadData cuOccupancyAvailableDynamicSMemPerBlock
    cuOccupancyMaxActiveBlocksPerMultiprocessor cuOccupancyMaxPotentialBlockSize cuStreamGetFlags
    cuStreamGetPriority cuStreamWaitEvent cuSurfObjectCreate cuSurfObjectDestroy
    cuSurfObjectGetResourceDesc cuTexObjectCreate cuTexObjectDestroy cuTexObjectGetResourceDesc
}
