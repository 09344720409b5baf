//! Buffers, pipelines and the queue.

use std::collections::HashMap;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, OnceLock};

use mandel_core::gpu::{Device, Launch, Limits, Variant};
use mandel_core::{Error, Precision, Result};
use wgpu::{
    Buffer, BufferAsyncError, BufferUsages, CommandEncoder, ComputePipeline, MapMode, PollType,
};

use crate::NAME;

const SOURCE: &str = include_str!("kernel.wgsl");
/// Invocations in a work-group; every adapter takes this many.
const GROUP: u32 = 64;
/// Mesa's software driver leaves a shader's loops after 65,535 rounds in all.
const MAX_STEPS: u32 = 48_000;
/// An adapter does not say how many points it iterates at once, so this is a small GPU's number.
const LANES: u64 = 2048;

fn failed(error: impl std::fmt::Display) -> Error {
    Error::device(NAME, error)
}

/// A copy to the host that is under way.
struct Fetch {
    staging: Buffer,
    bytes: u64,
    mapped: Receiver<Result<(), BufferAsyncError>>,
}

pub(crate) struct ShaderDevice {
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// The first error, or the loss of the device. wgpu would panic on either.
    failure: Arc<OnceLock<String>>,
    pipelines: HashMap<Variant, ComputePipeline>,
    /// Buffers that the host can map, for the survivors' count and for results.
    staging: [Option<Buffer>; 2],
    fetch: Option<Fetch>,
}

impl ShaderDevice {
    pub(crate) fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::SHADER_F64,
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let (device, queue) =
            pollster::block_on(adapter.request_device(&descriptor)).map_err(failed)?;
        let failure: Arc<OnceLock<String>> = Arc::default();
        let (on_error, on_loss) = (Arc::clone(&failure), Arc::clone(&failure));
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            _ = on_error.set(error.to_string())
        }));
        device.set_device_lost_callback(move |reason, message| {
            _ = on_loss.set(format!("the device is lost ({reason:?}) {message}"))
        });
        Ok(Self {
            device,
            queue,
            failure,
            pipelines: HashMap::new(),
            staging: [None, None],
            fetch: None,
        })
    }

    fn checked<T>(&self, value: T) -> Result<T> {
        self.failure.get().map_or(Ok(value), |message| Err(failed(message.trim())))
    }

    fn buffer(&self, bytes: u64, usage: BufferUsages) -> Result<Buffer> {
        let usage = usage | BufferUsages::COPY_DST;
        self.checked(self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes,
            usage,
            mapped_at_creation: false,
        }))
    }

    /// Submits `encoder`'s work and a copy of the start of `buffer` to staging buffer `slot`.
    fn submit(
        &mut self,
        mut encoder: CommandEncoder,
        buffer: &Buffer,
        bytes: u64,
        slot: usize,
    ) -> Result<Fetch> {
        let kept = self.staging[slot].take().filter(|staging| staging.size() >= bytes);
        let staging = kept.map_or_else(|| self.buffer(bytes, BufferUsages::MAP_READ), Ok)?;
        encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, bytes);
        self.queue.submit([self.checked(encoder.finish())?]);
        let (sender, mapped) = channel();
        staging.map_async(MapMode::Read, ..bytes, move |result| _ = sender.send(result));
        self.checked(Fetch { staging, bytes, mapped })
    }

    fn receive(&mut self, fetch: Fetch, slot: usize, take: &mut dyn FnMut(&[u32])) -> Result<()> {
        let polled = self.device.poll(PollType::wait_indefinitely());
        self.checked(polled)?.map_err(failed)?;
        fetch.mapped.try_recv().map_err(failed)?.map_err(failed)?;
        let view = fetch.staging.get_mapped_range(..fetch.bytes).map_err(failed)?;
        take(bytemuck::try_cast_slice(&view).map_err(failed)?);
        drop(view);
        fetch.staging.unmap();
        self.staging[slot] = Some(fetch.staging);
        Ok(())
    }
}

impl Device for ShaderDevice {
    type Buffer = Buffer;

    fn limits(&self) -> Limits {
        let limits = self.device.limits();
        Limits {
            buffer_bytes: limits.max_storage_buffer_binding_size.min(limits.max_buffer_size),
            points: limits.max_compute_workgroups_per_dimension.saturating_mul(GROUP),
            steps: MAX_STEPS,
            lanes: LANES,
        }
    }

    fn prepare(&mut self, variant: Variant) -> Result<()> {
        if !self.pipelines.contains_key(&variant) {
            let Variant { precision, power, .. } = variant;
            let extension = if precision == Precision::F32 { "" } else { "enable wgpu_f64;" };
            let source = format!(
                "{extension}\nalias T = {precision};\nconst GROUP = {GROUP};\nconst POWER = {power}u;\n{SOURCE}"
            );
            let source = wgpu::ShaderSource::Wgsl(source.into());
            let module = self
                .device
                .create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
            if let Err(error) = self.checked(()) {
                let log = pollster::block_on(module.get_compilation_info()).messages;
                return Err(log.first().map_or(error, |first| failed(&first.message)));
            }
            let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: None,
                module: &module,
                entry_point: Some("iterate"),
                compilation_options: Default::default(),
                cache: None,
            });
            self.pipelines.insert(variant, self.checked(pipeline)?);
        }
        self.checked(())
    }

    fn allocate(&mut self, words: usize) -> Result<Buffer> {
        self.buffer(4 * words as u64, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    fn write(&mut self, buffer: &Buffer, words: &[u32]) -> Result<()> {
        self.queue.write_buffer(buffer, 0, bytemuck::cast_slice(words));
        self.checked(())
    }

    fn launch(&mut self, launch: &Launch<'_, Buffer>) -> Result<u32> {
        let pipeline = self.pipelines.get(&launch.variant).ok_or_else(|| failed("no kernel"))?;
        let entry = |binding: u32| wgpu::BindGroupEntry {
            binding,
            resource: launch.buffers[binding as usize].as_entire_binding(),
        };
        let (layout, entries) = (&pipeline.get_bind_group_layout(0), &[0, 1, 2, 3].map(entry));
        let bindings = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries,
        });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.dispatch_workgroups(launch.count.div_ceil(GROUP), 1, 1);
        drop(pass);
        let (fetch, mut survivors) = (self.submit(encoder, launch.buffers[0], 4, 0)?, 0);
        self.receive(fetch, 0, &mut |words| survivors = words[0]).map(|()| survivors)
    }

    fn start_read(&mut self, buffer: &Buffer, words: usize) -> Result<()> {
        let encoder = self.device.create_command_encoder(&Default::default());
        self.fetch = Some(self.submit(encoder, buffer, 4 * words as u64, 1)?);
        Ok(())
    }

    fn finish_read(&mut self, take: &mut dyn FnMut(&[u32])) -> Result<()> {
        self.fetch.take().map_or(Ok(()), |fetch| self.receive(fetch, 1, take))
    }
}

#[cfg(test)]
mod tests {
    use mandel_core::gpu::Driver;
    use mandel_core::{Backend, Batch, Description, Escape, Job, Params, Viewport};

    use super::*;

    struct Bare(Driver<ShaderDevice>);

    impl Backend for Bare {
        fn describe(&self) -> Description {
            Description::new(NAME, &[Precision::F32]).with_self_paced(true)
        }

        fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
            self.0.run(batch, true, out)
        }
    }

    #[test]
    #[ignore = "needs a wgpu adapter"]
    fn a_lost_device_is_an_error() {
        let device = ShaderDevice::open(&crate::discovery::devices().unwrap()[0].0).unwrap();
        let (handle, backend) = (device.device.clone(), Bare(Driver::new(device)));
        let view = Viewport::default().resized(32, 32).unwrap();
        let job = Job::view(&view, Params::default().with_precision(Precision::F32));
        backend.compute(&job).unwrap();
        handle.destroy();
        for _ in 0..2 {
            assert!(matches!(backend.compute(&job), Err(Error::Device { .. })));
        }
    }
}
