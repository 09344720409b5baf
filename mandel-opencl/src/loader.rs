//! The OpenCL functions that this crate reaches through `ocl`, loaded when they are first called.
#![allow(unsafe_code, reason = "the boundary to the OpenCL library")]

/// Any pointer or handle.
type P = *mut std::ffi::c_void;

trait Forwarded: Sized {
    const MISSING: Self;

    fn checked(self) -> Self {
        self
    }
}

impl Forwarded for i32 {
    /// `CL_PLATFORM_NOT_FOUND_KHR`.
    const MISSING: Self = -1001;
}

impl Forwarded for P {
    const MISSING: Self = std::ptr::null_mut();
}

mandel_gpu::forward_to_library! {
    if cfg!(windows) { &["OpenCL.dll"] } else { &["libOpenCL.so.1", "libOpenCL.so"] };
    clGetPlatformIDs(room: u32, list: P, count: P) -> i32;
    clGetPlatformInfo(platform: P, what: u32, size: usize, value: P, used: P) -> i32;
    clGetDeviceIDs(platform: P, kinds: u64, room: u32, list: P, count: P) -> i32;
    clGetDeviceInfo(device: P, what: u32, size: usize, value: P, used: P) -> i32;
    clCreateContext(options: P, count: u32, devices: P, notify: P, data: P, status: P) -> P;
    clGetContextInfo(context: P, what: u32, size: usize, value: P, used: P) -> i32;
    clCreateCommandQueue(context: P, device: P, options: u64, status: P) -> P;
    clGetCommandQueueInfo(queue: P, what: u32, size: usize, value: P, used: P) -> i32;
    clCreateBuffer(context: P, flags: u64, size: usize, host: P, status: P) -> P;
    clGetMemObjectInfo(memory: P, what: u32, size: usize, value: P, used: P) -> i32;
    clCreateProgramWithSource(context: P, count: u32, texts: P, lengths: P, status: P) -> P;
    clBuildProgram(program: P, count: u32, devices: P, options: P, notify: P, data: P) -> i32;
    clGetProgramInfo(program: P, what: u32, size: usize, value: P, used: P) -> i32;
    clGetProgramBuildInfo(program: P, device: P, what: u32, size: usize, value: P, used: P) -> i32;
    clCreateKernel(program: P, name: P, status: P) -> P;
    clGetKernelInfo(kernel: P, what: u32, size: usize, value: P, used: P) -> i32;
    clGetKernelWorkGroupInfo(kernel: P, device: P, what: u32, size: usize, value: P, used: P) -> i32;
    clSetKernelArg(kernel: P, index: u32, size: usize, value: P) -> i32;
    clEnqueueReadBuffer(queue: P, memory: P, wait: u32, at: usize, size: usize, to: P, count: u32, after: P, event: P) -> i32;
    clEnqueueWriteBuffer(queue: P, memory: P, wait: u32, at: usize, size: usize, from: P, count: u32, after: P, event: P) -> i32;
    clEnqueueNDRangeKernel(queue: P, kernel: P, dimensions: u32, at: P, global: P, local: P, count: u32, after: P, event: P) -> i32;
    clFlush(queue: P) -> i32;
    clFinish(queue: P) -> i32;
    clRetainContext(object: P) -> i32;
    clReleaseContext(object: P) -> i32;
    clRetainCommandQueue(object: P) -> i32;
    clReleaseCommandQueue(object: P) -> i32;
    clRetainMemObject(object: P) -> i32;
    clReleaseMemObject(object: P) -> i32;
    clRetainProgram(object: P) -> i32;
    clReleaseProgram(object: P) -> i32;
    clRetainKernel(object: P) -> i32;
    clReleaseKernel(object: P) -> i32;
    clRetainEvent(object: P) -> i32;
    clReleaseEvent(object: P) -> i32;
}

mandel_gpu::define_unreached! {
    clCompileProgram clCreateContextFromType clCreateFromGLBuffer clCreateFromGLRenderbuffer
    clCreateFromGLTexture clCreateFromGLTexture2D clCreateFromGLTexture3D clCreateImage
    clCreateProgramWithBinary clCreateProgramWithIL clCreateSampler clCreateSubBuffer
    clCreateUserEvent clEnqueueAcquireGLObjects clEnqueueBarrierWithWaitList clEnqueueCopyBuffer
    clEnqueueCopyBufferRect clEnqueueCopyBufferToImage clEnqueueCopyImage clEnqueueCopyImageToBuffer
    clEnqueueFillBuffer clEnqueueFillImage clEnqueueMapBuffer clEnqueueMapImage
    clEnqueueMarkerWithWaitList clEnqueueMigrateMemObjects clEnqueueReadBufferRect
    clEnqueueReadImage clEnqueueReleaseGLObjects clEnqueueTask clEnqueueUnmapMemObject
    clEnqueueWriteBufferRect clEnqueueWriteImage clGetEventInfo clGetEventProfilingInfo
    clGetExtensionFunctionAddressForPlatform clGetImageInfo clGetKernelArgInfo clGetSamplerInfo
    clGetSupportedImageFormats clLinkProgram clReleaseDevice clReleaseSampler clRetainDevice
    clRetainSampler clSetEventCallback clSetUserEventStatus clWaitForEvents
}
