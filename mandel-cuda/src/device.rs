//! Buffers, kernels and streams.
#![allow(unsafe_code, reason = "the boundary to CUDA")]

use std::sync::Arc;

use cust::context::{Context, CurrentContext};
use cust::device::DeviceAttribute;
use cust::error::{CudaError, CudaResult};
use cust::function::FunctionAttribute;
use cust::memory::{AsyncCopyDestination, DeviceBuffer, DeviceSlice, LockedBuffer};
use cust::module::Module;
use cust::stream::{Stream, StreamFlags};
use mandel_core::{Error, Precision, Result, limits};
use mandel_gpu::{Device, Launch, Limits, Variant};

use crate::{NAME, status};

const PTX: &str = include_str!("kernel.ptx");
/// Four warps: small enough that a slow pixel holds few others up.
const DEFAULT_THREADS: u32 = 128;
/// The default launch is this many times what the device holds at once, to even out the load.
const WAVES: u32 = 4;

fn failed(error: CudaError) -> Error {
    Error::device(NAME, format!("the driver reports {}", status::explain(error))).with_source(error)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) blocks: u32,
    pub(crate) threads: u32,
}

/// A resource that belongs to a context. The context is made current on whichever thread drops the resource.
pub(crate) struct Owned<T> {
    value: T,
    context: Arc<Context>,
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // If this fails the context is lost, and its memory with it.
        let _ = CurrentContext::set_current(&*self.context);
    }
}

// SAFETY: the driver's handles are valid on any thread on which their context is current, and it is
// made so before each job and before each drop.
unsafe impl Send for Owned<Handles> {}
// SAFETY: a buffer is such a handle too.
unsafe impl Send for Owned<DeviceBuffer<u32>> {}

struct Handles {
    /// Results come back on a stream of their own, beside the next chunk's launches.
    compute: Stream,
    transfer: Stream,
    module: Module,
    /// The destination of reads. It is page-locked, since only then does a copy run alongside a kernel.
    fetched: Option<LockedBuffer<u32>>,
}

impl Drop for Handles {
    fn drop(&mut self) {
        // A stream that fails here has no copy under way either.
        let _ = self.transfer.synchronize();
    }
}

pub(crate) struct CudaDevice {
    handles: Owned<Handles>,
    shape: Shape,
    largest: Shape,
    /// Threads that the device holds at once.
    resident: u32,
}

impl CudaDevice {
    pub(crate) fn open(device: cust::device::Device) -> Result<Self> {
        Self::try_open(device).map_err(failed)
    }

    fn try_open(device: cust::device::Device) -> CudaResult<Self> {
        let context = Arc::new(Context::new(device)?);
        let attribute =
            |what: DeviceAttribute| device.get_attribute(what).map(|value| value as u32);
        let module = Module::from_ptx(PTX, &[])?;
        let largest = Shape {
            blocks: attribute(DeviceAttribute::MaxGridDimX)?,
            threads: attribute(DeviceAttribute::MaxThreadsPerBlock)?,
        };
        let resident = attribute(DeviceAttribute::MultiprocessorCount)?
            * attribute(DeviceAttribute::MaxThreadsPerMultiprocessor)?;
        let threads = DEFAULT_THREADS.min(largest.threads);
        let shape =
            Shape { blocks: (WAVES * resident).div_ceil(threads).min(largest.blocks), threads };
        let stream = || Stream::new(StreamFlags::DEFAULT, None);
        let value = Handles { compute: stream()?, transfer: stream()?, module, fetched: None };
        Ok(Self { handles: Owned { value, context }, shape, largest, resident })
    }

    pub(crate) fn shape(&self) -> Shape {
        self.shape
    }

    pub(crate) fn set_shape(&mut self, shape: Shape) -> Result<()> {
        limits::check("number of blocks for this device", shape.blocks, 1..=self.largest.blocks)?;
        limits::check(
            "threads per block for this device",
            shape.threads,
            1..=self.largest.threads,
        )?;
        self.shape = shape;
        Ok(())
    }
}

/// The name that `tools/ptx.py` gives the kernel. One kernel serves all powers above 2.
fn name_of(variant: Variant) -> String {
    let kind = match variant {
        Variant { precision: Precision::Deep, power: 2, .. } => "deep",
        Variant { precision: Precision::Deep, .. } => "deep_power",
        Variant { power: 2, .. } => "square",
        _ => "power",
    };
    let (bits, slopes) =
        (if variant.is_f64() { 64 } else { 32 }, if variant.slopes { "_slopes" } else { "" });
    format!("{kind}_f{bits}{slopes}")
}

/// The first `words` words of `buffer`.
fn head(buffer: &Owned<DeviceBuffer<u32>>, words: usize) -> DeviceSlice<u32> {
    buffer.value.index(..words)
}

impl Device for CudaDevice {
    type Buffer = Owned<DeviceBuffer<u32>>;

    fn limits(&self) -> Limits {
        let lanes = (u64::from(self.shape.blocks) * u64::from(self.shape.threads))
            .min(self.resident.into());
        Limits { buffer_bytes: u64::MAX, points: u32::MAX, steps: u32::MAX, lanes }
    }

    fn prepare(&mut self, _: Variant) -> Result<()> {
        CurrentContext::set_current(&*self.handles.context).map_err(failed)
    }

    fn allocate(&mut self, words: usize) -> Result<Self::Buffer> {
        // SAFETY: the kernel reads only what the host or an earlier launch wrote.
        match unsafe { DeviceBuffer::uninitialized(words) } {
            Ok(value) => Ok(Owned { value, context: Arc::clone(&self.handles.context) }),
            Err(CudaError::OutOfMemory) => {
                Err(Error::out_of_memory("a buffer on the CUDA device", 4 * words as u64))
            }
            Err(error) => Err(failed(error)),
        }
    }

    fn write(&mut self, buffer: &Self::Buffer, words: &[u32]) -> Result<()> {
        // A plain copy would wait for the transfer stream too.
        let stream = &self.handles.value.compute;
        // `cust` copies only from a type that it could also write to, which a shared slice is not.
        let words = words.to_vec();
        // SAFETY: the stream has finished before `words` is dropped.
        let queued = unsafe { head(buffer, words.len()).async_copy_from(&words, stream) };
        queued.and(stream.synchronize()).map_err(failed)
    }

    fn start_launch(&mut self, launch: &Launch<'_, Self::Buffer>) -> Result<()> {
        let Handles { compute, module, .. } = &self.handles.value;
        let kernel = module.get_function(name_of(launch.variant)).map_err(failed)?;
        let mut addresses = launch.buffers.map(|buffer| buffer.value.as_device_ptr().as_raw());
        let arguments = addresses.each_mut().map(|address| std::ptr::from_mut(address).cast());
        // A kernel with many registers does not fit the largest block.
        let most = kernel.get_attribute(FunctionAttribute::MaxThreadsPerBlock).map_err(failed)?;
        let threads = self.shape.threads.min(most as u32);
        let blocks = self.shape.blocks.min(launch.count.div_ceil(threads));
        // SAFETY: the arguments are the kernel's five pointers, and it stays within the buffers that the
        // driver sized for `count`.
        unsafe { compute.launch(&kernel, blocks, threads, 0, &arguments) }.map_err(failed)
    }

    fn finish_launch(&mut self, words: &Self::Buffer) -> Result<u32> {
        let (compute, mut survivors) = (&self.handles.value.compute, [0]);
        // SAFETY: the stream has finished before `survivors` is read.
        let queued = unsafe { head(words, 1).async_copy_to(&mut survivors, compute) };
        queued.and(compute.synchronize()).map_err(failed).map(|()| survivors[0])
    }

    fn start_read(&mut self, parts: &[(&Self::Buffer, usize)]) -> Result<()> {
        let Handles { transfer, fetched, .. } = &mut self.handles.value;
        transfer.synchronize().map_err(failed)?;
        let total = parts.iter().map(|part| part.1).sum();
        let mut rest = &mut match fetched {
            Some(locked) if locked.len() >= total => locked,
            _ => fetched.insert(LockedBuffer::new(&0, total).map_err(failed)?),
        }[..];
        let queued = parts.iter().try_for_each(|&(buffer, words)| {
            let to = rest.split_off_mut(..words).unwrap_or_default();
            // SAFETY: `fetched` is next touched, or dropped, only after the stream has finished.
            unsafe { head(buffer, words).async_copy_to(to, transfer) }
        });
        // After a failure the buffers are freed, so no part may still be on its way.
        queued.inspect_err(|_| _ = transfer.synchronize()).map_err(failed)
    }

    fn finish_read(&mut self, take: &mut dyn FnMut(&[u32])) -> Result<()> {
        let Handles { transfer, fetched, .. } = &self.handles.value;
        transfer
            .synchronize()
            .map_err(failed)
            .map(|()| take(fetched.as_deref().unwrap_or_default()))
    }
}
