//! Buffers, kernels and queues.
#![allow(unsafe_code, reason = "the boundary to OpenCL")]

use std::collections::HashMap;
use std::ffi::CString;

use mandel_core::{Error, Precision, Result, limits};
use mandel_gpu::{Device, KERNEL_INCLUDES, Launch, Limits, Variant};
use ocl::core::{self as cl, ArgVal, CommandQueue, Context, Event, Kernel, Mem};
use ocl::enums::{DeviceInfo, DeviceInfoResult, KernelWorkGroupInfo, KernelWorkGroupInfoResult};
use ocl::flags::DeviceType;

use crate::NAME;

const SOURCE: &str = include_str!("kernel.cl");
/// On a CPU a work item iterates this many vectors of 64 bytes, which keeps its units busy.
const CPU_VECTORS: u32 = 4;
/// Work items in a group: a few warps on a GPU, and on a CPU enough to repay a thread's turn.
const GPU_GROUP: u32 = 128;
const CPU_GROUP: u32 = 16;
/// Points that a compute unit is taken to iterate at once.
const UNIT_LANES: u64 = 2048;

/// The empty list of events for a command to wait for.
const NO_WAIT_LIST: Option<&Event> = None;

fn failed(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
    let error = error.into();
    Error::device(NAME, error.to_string().trim()).with_source(error)
}

pub(crate) fn platform_count() -> u32 {
    let mut count = 0;
    // SAFETY: with no list asked for, only the count is written.
    let status = unsafe { ocl::ffi::clGetPlatformIDs(0, std::ptr::null_mut(), &raw mut count) };
    if status == 0 { count } else { 0 }
}

pub(crate) struct ClDevice {
    device: ocl::Device,
    context: Context,
    /// Results come back on a queue of their own, beside the next chunk's launches.
    compute: CommandQueue,
    transfer: CommandQueue,
    /// The compiled kernels, each with the largest work-group that it can run in.
    kernels: HashMap<Variant, (Kernel, usize)>,
    is_cpu: bool,
    group: u32,
    limits: Limits,
    /// The destination of reads. It is not touched while one is under way.
    fetched: Vec<u32>,
}

impl ClDevice {
    pub(crate) fn open(platform: ocl::Platform, device: ocl::Device) -> Result<Self> {
        let properties = cl::ContextProperties::new().platform(platform);
        let context =
            cl::create_context(Some(&properties), &[device], None, None).map_err(failed)?;
        let queue = || cl::create_command_queue(&context, device, None).map_err(failed);
        let (compute, transfer) = (queue()?, queue()?);
        let number = |what: DeviceInfo| match device.info(what).map_err(failed)? {
            DeviceInfoResult::MaxMemAllocSize(bytes) => Ok(bytes),
            DeviceInfoResult::MaxComputeUnits(units) => Ok(units.into()),
            other => Err(failed(format!("unexpected device information: {other}"))),
        };
        let (buffer_bytes, units) =
            (number(DeviceInfo::MaxMemAllocSize)?, number(DeviceInfo::MaxComputeUnits)?);
        let limits =
            Limits { buffer_bytes, points: u32::MAX, steps: u32::MAX, lanes: units * UNIT_LANES };
        // A simulator that claims to be a GPU too gets the kernel that a GPU would.
        let is_cpu = matches!(device.info(DeviceInfo::Type), Ok(DeviceInfoResult::Type(kind)) if kind.contains(DeviceType::CPU) && !kind.contains(DeviceType::GPU));
        let group = if is_cpu { CPU_GROUP } else { GPU_GROUP }.min(max_group(device)?);
        Ok(Self {
            device,
            context,
            compute,
            transfer,
            kernels: HashMap::new(),
            is_cpu,
            group,
            limits,
            fetched: Vec::new(),
        })
    }

    pub(crate) fn work_group_size(&self) -> u32 {
        self.group
    }

    pub(crate) fn set_work_group_size(&mut self, size: u32) -> Result<()> {
        self.group =
            limits::check("work-group size for this device", size, 1..=max_group(self.device)?)?;
        Ok(())
    }

    /// The number of lanes in a vector, and the number of vectors that a work item iterates.
    fn shape(&self, variant: Variant) -> (u32, u32) {
        // A derivative takes as many registers again.
        let vectors = CPU_VECTORS >> u32::from(variant.slopes);
        match (self.is_cpu, variant.precision) {
            (false, _) | (_, Precision::Deep) => (1, 1),
            (true, Precision::F32) => (16, vectors),
            (true, _) => (8, vectors),
        }
    }

    /// Compiles `source`, and returns the kernel with its largest work-group. An error has the compiler's log.
    fn build(&self, source: &str, variant: Variant) -> Result<(Kernel, usize)> {
        let (Variant { precision, power, slopes }, (lanes, vectors)) =
            (variant, self.shape(variant));
        let [f64, deep, slopes] =
            [variant.is_f64(), precision == Precision::Deep, slopes].map(u8::from);
        let options = format!(
            "-w -DF64={f64} -DDEEP={deep} -DSLOPES={slopes} -DPOWER={power} -DLANES={lanes} -DVECTORS={vectors}"
        );
        let source = KERNEL_INCLUDES.iter().fold(source.to_owned(), |source, (name, text)| {
            source.replace(&format!("#include \"{name}\""), text)
        });
        let (source, options) =
            (CString::new(source).map_err(failed)?, CString::new(options).map_err(failed)?);
        let program = cl::create_program_with_source(&self.context, &[source]).map_err(failed)?;
        cl::build_program(&program, Some(&[self.device]), &options, None, None).map_err(failed)?;
        let kernel = cl::create_kernel(&program, "launch").map_err(failed)?;
        match cl::get_kernel_work_group_info(
            &kernel,
            self.device,
            KernelWorkGroupInfo::WorkGroupSize,
        ) {
            Ok(KernelWorkGroupInfoResult::WorkGroupSize(most)) => Ok((kernel, most)),
            _ => Ok((kernel, usize::MAX)),
        }
    }
}

fn max_group(device: ocl::Device) -> Result<u32> {
    Ok(device.max_wg_size().map_err(failed)?.try_into().unwrap_or(u32::MAX))
}

impl Device for ClDevice {
    type Buffer = Mem;

    fn limits(&self) -> Limits {
        self.limits
    }

    fn prepare(&mut self, variant: Variant) -> Result<()> {
        if !self.kernels.contains_key(&variant) {
            self.kernels.insert(variant, self.build(SOURCE, variant)?);
        }
        Ok(())
    }

    fn allocate(&mut self, words: usize) -> Result<Mem> {
        // SAFETY: no host memory is involved.
        unsafe { cl::create_buffer::<_, u32>(&self.context, cl::MEM_READ_WRITE, words, None) }
            .map_err(failed)
    }

    fn write(&mut self, buffer: &Mem, words: &[u32]) -> Result<()> {
        // SAFETY: the call blocks, so `words` outlives the copy; OpenCL checks the bounds.
        unsafe {
            cl::enqueue_write_buffer(
                &self.compute,
                buffer,
                true,
                0,
                words,
                NO_WAIT_LIST,
                None::<&mut Event>,
            )
        }
        .map_err(failed)
    }

    fn start_launch(&mut self, launch: &Launch<'_, Mem>) -> Result<()> {
        let (kernel, most) =
            self.kernels.get(&launch.variant).ok_or_else(|| failed("no kernel"))?;
        for (index, buffer) in (0..).zip(launch.buffers) {
            cl::set_kernel_arg(kernel, index, ArgVal::mem(buffer)).map_err(failed)?;
        }
        let (lanes, vectors) = self.shape(launch.variant);
        let group = (self.group as usize).min(*most);
        let global =
            [(launch.count.div_ceil(lanes * vectors) as usize).next_multiple_of(group), 1, 1];
        // SAFETY: the kernel stays within the buffers that the driver sized for `count`.
        unsafe {
            cl::enqueue_kernel(
                &self.compute,
                kernel,
                1,
                None,
                &global,
                Some([group, 1, 1]),
                NO_WAIT_LIST,
                None::<&mut Event>,
            )
        }
        .map_err(failed)?;
        cl::flush(&self.compute).map_err(failed)
    }

    fn finish_launch(&mut self, words: &Mem) -> Result<u32> {
        let mut survivors = [0_u32];
        // SAFETY: the read blocks, so `survivors` outlives it.
        unsafe {
            cl::enqueue_read_buffer(
                &self.compute,
                words,
                true,
                0,
                &mut survivors,
                NO_WAIT_LIST,
                None::<&mut Event>,
            )
        }
        .map_err(failed)?;
        Ok(survivors[0])
    }

    fn start_read(&mut self, parts: &[(&Mem, usize)]) -> Result<()> {
        cl::finish(&self.transfer).map_err(failed)?;
        self.fetched.resize(parts.iter().map(|part| part.1).sum(), 0);
        let mut rest = &mut self.fetched[..];
        for &(buffer, words) in parts {
            let to = rest.split_off_mut(..words).unwrap_or_default();
            // SAFETY: `fetched` is next touched, or dropped, only after the queue has finished.
            unsafe {
                cl::enqueue_read_buffer(
                    &self.transfer,
                    buffer,
                    false,
                    0,
                    to,
                    NO_WAIT_LIST,
                    None::<&mut Event>,
                )
            }
            .map_err(failed)?;
        }
        cl::flush(&self.transfer).map_err(failed)
    }

    fn finish_read(&mut self, take: &mut dyn FnMut(&[u32])) -> Result<()> {
        cl::finish(&self.transfer).map_err(failed).map(|()| take(&self.fetched))
    }
}

impl Drop for ClDevice {
    fn drop(&mut self) {
        // A queue that fails here has no read under way either.
        let _ = cl::finish(&self.transfer);
    }
}

#[cfg(test)]
mod tests {
    use mandel_core::{Backend, Job, Params, Viewport};

    use super::*;

    #[test]
    #[ignore = "needs an OpenCL device"]
    fn a_failed_build_carries_the_compilers_log() {
        let device = crate::discovery::devices().unwrap()[0].open().unwrap();
        let variant = Variant { precision: Precision::F32, power: 2, slopes: false };
        let error =
            device.build("kernel void launch() { no_such_name = 1; }", variant).unwrap_err();
        assert!(error.to_string().contains("no_such_name"), "{error}");
    }

    #[test]
    #[ignore = "needs an OpenCL device"]
    fn a_deep_kernel_that_rounds_otherwise_fails_its_trial() {
        let found = &crate::discovery::devices().unwrap()[0];
        let mut device = found.open().unwrap();
        let variant = Variant { precision: Precision::Deep, power: 2, slopes: true };
        let unfused = format!("#undef fma\n#define fma(a, b, c) ((a) * (b) + (c))\n{SOURCE}");
        device.kernels.insert(variant, device.build(&unfused, variant).unwrap());
        let gpu = mandel_gpu::Gpu::new(device, found.candidate.untried().clone());
        let view = Viewport::new("0,1", "1e-30", 4, 4).unwrap();
        let job = Job::view(&view, Params::default());
        gpu.compute(&job).unwrap();
        let error = gpu.compute(&job.with_distance(true)).unwrap_err();
        assert!(error.to_string().contains("in deep precision with distances"), "{error}");
    }
}
