//! Buffers, pipelines and the queue.

use std::collections::HashMap;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, OnceLock};

use mandel_core::{Error, Result};
use mandel_gpu::{Device, Launch, Limits, Variant};
use wgpu::{
    Buffer, BufferAsyncError, BufferUsages, CommandEncoder, ComputePipeline, MapMode, PollType,
};

use crate::NAME;

const SOURCE: &str = include_str!("kernel.wgsl");
/// Invocations in a work-group; every adapter takes this many.
const GROUP: u32 = 64;
/// Mesa's software driver leaves a shader's loops after 65,535 rounds in all.
const MAX_STEPS: u32 = 48_000;
/// An adapter does not say how many points it iterates at once, so these are guesses.
const DISCRETE_GPU_LANES: u64 = 1 << 17;
const OTHER_LANES: u64 = 2048;

fn failed(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
    let error = error.into();
    Error::device(NAME, &error).with_source(error)
}

/// A copy to the host that is under way.
struct Fetch {
    staging: Buffer,
    bytes: u64,
    submission: Option<wgpu::SubmissionIndex>,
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
    /// The copy that is under way to each staging buffer.
    fetches: [Option<Fetch>; 2],
    lanes: u64,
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
            fetches: [None, None],
            lanes: match adapter.get_info().device_type {
                wgpu::DeviceType::DiscreteGpu => DISCRETE_GPU_LANES,
                _ => OTHER_LANES,
            },
        })
    }

    fn checked<T>(&self, value: T) -> Result<T> {
        self.failure.get().map_or(Ok(value), |message| Err(failed(message.trim())))
    }

    fn buffer(&self, bytes: u64, usage: BufferUsages) -> Result<Buffer> {
        let usage = usage | BufferUsages::COPY_DST;
        // Running out of memory is caught here, so that it does not mark the device as failed for smaller jobs.
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let descriptor =
            wgpu::BufferDescriptor { label: None, size: bytes, usage, mapped_at_creation: false };
        let buffer = self.device.create_buffer(&descriptor);
        match pollster::block_on(scope.pop()) {
            Some(_) => Err(Error::out_of_memory("a buffer on the wgpu device", bytes)),
            None => self.checked(buffer),
        }
    }

    /// Submits `encoder`'s work, and then a copy to the staging buffer `slot`. Each of `parts` is a buffer and
    /// the number of words to copy from its start.
    fn submit(
        &mut self,
        mut encoder: CommandEncoder,
        parts: &[(&Buffer, usize)],
        slot: usize,
    ) -> Result<()> {
        let bytes = parts.iter().map(|part| 4 * part.1 as u64).sum();
        let kept = self.staging[slot].take().filter(|staging| staging.size() >= bytes);
        let staging = kept.map_or_else(|| self.buffer(bytes, BufferUsages::MAP_READ), Ok)?;
        let mut at = 0;
        for &(buffer, words) in parts {
            encoder.copy_buffer_to_buffer(buffer, 0, &staging, at, 4 * words as u64);
            at += 4 * words as u64;
        }
        let submission = self.queue.submit([self.checked(encoder.finish())?]);
        let (sender, mapped) = channel();
        staging.map_async(MapMode::Read, ..bytes, move |result| _ = sender.send(result));
        self.fetches[slot] = Some(self.checked(Fetch { staging, bytes, submission, mapped })?);
        Ok(())
    }

    fn receive(&mut self, slot: usize, take: &mut dyn FnMut(&[u32])) -> Result<()> {
        let Some(fetch) = self.fetches[slot].take() else { return Ok(()) };
        let polled =
            self.device.poll(PollType::Wait { submission_index: fetch.submission, timeout: None });
        self.checked(polled)?.map_err(failed)?;
        fetch.mapped.try_recv().map_err(failed)?.map_err(failed)?;
        let view = fetch.staging.get_mapped_range(..fetch.bytes).map_err(failed)?;
        take(bytemuck::try_cast_slice(&view).map_err(|error| failed(error.to_string()))?);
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
        // One staging buffer has to hold both `results` and `orbits`.
        Limits {
            buffer_bytes: limits.max_storage_buffer_binding_size.min(limits.max_buffer_size / 2),
            points: limits.max_compute_workgroups_per_dimension.saturating_mul(GROUP),
            steps: MAX_STEPS,
            lanes: self.lanes,
        }
    }

    fn prepare(&mut self, variant: Variant) -> Result<()> {
        if !self.pipelines.contains_key(&variant) {
            let Variant { precision, power, slopes } = variant;
            let extension = if variant.is_f64() { "enable wgpu_f64;" } else { "" };
            let source = format!(
                "{extension}\nalias T = {precision};\nconst GROUP = {GROUP};\nconst POWER = {power}u;\nconst SLOPES = {slopes};\n{SOURCE}"
            );
            let source = wgpu::ShaderSource::Wgsl(source.into());
            let module = self
                .device
                .create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
            if let Err(error) = self.checked(()) {
                let log = pollster::block_on(module.get_compilation_info()).messages;
                return Err(log.first().map_or(error, |first| failed(first.message.as_str())));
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

    fn start_launch(&mut self, launch: &Launch<'_, Buffer>) -> Result<()> {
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
        self.submit(encoder, &[(launch.buffers[0], 1)], 0)
    }

    fn finish_launch(&mut self, _: &Buffer) -> Result<u32> {
        let mut survivors = 0;
        self.receive(0, &mut |words| survivors = words[0]).map(|()| survivors)
    }

    fn start_read(&mut self, parts: &[(&Buffer, usize)]) -> Result<()> {
        self.submit(self.device.create_command_encoder(&Default::default()), parts, 1)
    }

    fn finish_read(&mut self, take: &mut dyn FnMut(&[u32])) -> Result<()> {
        self.receive(1, take)
    }
}

#[cfg(test)]
mod tests {
    use mandel_core::{Backend, Job, Params, Precision, Viewport};

    use super::*;

    #[test]
    #[ignore = "needs a wgpu adapter"]
    fn a_lost_device_is_an_error() {
        let found = &crate::discovery::devices().unwrap()[0];
        let device = found.open().unwrap();
        let description = found.candidate.untried().clone().with_exact(false);
        let (handle, backend) = (device.device.clone(), mandel_gpu::Gpu::new(device, description));
        let view = Viewport::default().resized(32, 32).unwrap();
        let job = Job::view(&view, Params::default().with_precision(Precision::F32));
        backend.compute(&job).unwrap();
        handle.destroy();
        for _ in 0..2 {
            assert!(matches!(backend.compute(&job), Err(Error::Device { .. })));
        }
    }
}
