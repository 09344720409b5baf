//! The options that decide how a picture is computed. None changes a pixel.

use mandel::io::Format;
use mandel::{
    Backend, BackendKind, BackendOptions, Coloring, Cpu, DeviceChoice, Precision, Scene, Schedule,
    Simd, SlopeSource, limits,
};

use crate::failure::{Failure, Outcome};
use crate::terminal;

#[derive(clap::Args)]
#[command(next_help_heading = "Back end")]
pub(crate) struct EngineArgs {
    /// auto takes the CPU, and the real GPUs for large jobs; all takes every exact device; a named one never falls back to another
    #[arg(long, value_name = "auto|cpu|opencl|cuda|wgpu|all", default_value = "auto")]
    pub(crate) backend: BackendKind,
    /// The device of a named back end, by index or name (see `mandel backends`)
    #[arg(long, value_name = "N|NAME")]
    device: Option<DeviceChoice>,
    /// CPU threads, for reference orbits, colouring and encoding too [default: all]
    #[arg(long, visible_alias = "workers", value_name = "N")]
    threads: Option<usize>,
    /// CPU vector instructions
    #[arg(long, value_name = "auto|scalar|avx2|avx512|neon", default_value = "auto")]
    simd: Simd,
    /// How CPU threads share the work; workers is the same as tiles
    #[arg(long, value_name = "seq|pixel|row|tiles", default_value = "tiles")]
    mode: Schedule,
    /// Iterate every point in full: no interior tests, cycle detection or mirroring
    #[arg(long)]
    no_shortcuts: bool,
    /// OpenCL work items in a work-group
    #[arg(long, value_name = "N")]
    work_group_size: Option<u32>,
    /// CUDA blocks in a launch
    #[arg(long, value_name = "N")]
    blocks: Option<u32>,
    /// CUDA threads in a block
    #[arg(long, value_name = "N")]
    threads_per_block: Option<u32>,
}

impl EngineArgs {
    /// Whether the user named one back end, and not `auto` or `all`.
    fn is_named(&self) -> bool {
        !matches!(self.backend, BackendKind::Auto | BackendKind::All)
    }

    /// The options for opening a back end. This also sets the size of the program's thread pool.
    pub(crate) fn options(&self) -> Outcome<BackendOptions> {
        if let Some(threads) = self.threads {
            limits::check("number of threads", threads, 1..=Cpu::MAX_THREADS)?;
            // This fails only if the pool has already been built.
            let _ = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
        }
        if !self.is_named() && self.device.is_some() {
            return Err(Failure::usage(
                "--device needs --backend opencl, cuda or wgpu, since each back end numbers its own",
            ));
        }
        let mut options = BackendOptions::default();
        options.device = self.device.clone().unwrap_or_default();
        options.shortcuts = !self.no_shortcuts;
        options.threads = self.threads;
        options.simd = self.simd;
        options.schedule = self.mode;
        for (name, value, option) in [
            ("work-group size", self.work_group_size, &mut options.work_group_size),
            ("number of blocks", self.blocks, &mut options.blocks),
            ("threads per block", self.threads_per_block, &mut options.threads_per_block),
        ] {
            *option = value.map(|value| limits::check(name, value, 1..=u32::MAX)).transpose()?;
        }
        Ok(options)
    }

    pub(crate) fn open(&self) -> Outcome<Box<dyn Backend>> {
        Ok(self.backend.open_with(&self.options()?)?)
    }

    /// The CPU, then every device of the named back end, or of all. A device that cannot be opened
    /// gets a note, or is an error if the user named its back end.
    pub(crate) fn open_all(&self) -> Outcome<Vec<Box<dyn Backend>>> {
        let mut options = self.options()?;
        let chosen = std::mem::take(&mut options.device);
        let mut backends = vec![BackendKind::Cpu.open_with(&options)?];
        let is_named = self.is_named();
        for &kind in BackendKind::ALL
            .iter()
            .filter(|&&kind| kind != BackendKind::Cpu && (!is_named || kind == self.backend))
        {
            let Some(devices) = self.required_if_named(kind.devices())? else { continue };
            let only = self.device.as_ref().map(|_| chosen.pick(&devices)).transpose()?;
            for index in only.map_or(0..devices.len(), |only: usize| only..only + 1) {
                options.device = index.into();
                backends.extend(self.required_if_named(kind.open_with(&options))?);
            }
        }
        if self.backend == BackendKind::All {
            backends.push(self.open()?);
        }
        Ok(backends)
    }

    /// Passes an error on if the user named the back end, and otherwise only mentions it.
    fn required_if_named<T>(&self, result: mandel::Result<T>) -> Outcome<Option<T>> {
        match result {
            Err(error) if !self.is_named() => {
                terminal::say(format_args!("note: {error}"));
                Ok(None)
            }
            other => Ok(Some(other?)),
        }
    }
}

/// The scene in `f32`, if its precision is left open, `backend` has nothing better, and `f32`
/// resolves the view.
pub(crate) fn in_f32(scene: &Scene, backend: &dyn Backend) -> Option<Scene> {
    let description = backend.describe();
    let fits = matches!(scene.params().precision(), Precision::Auto | Precision::Best)
        && description.precisions() == [Precision::F32]
        && scene.is_resolved_by(Precision::F32);
    fits.then(|| scene.clone().with_precision(Precision::F32))
}

/// `scene` in a precision that `backend` has, if one serves.
#[cfg(any(feature = "serve", feature = "view"))]
pub(crate) fn in_supported_precision(scene: &Scene, backend: &dyn Backend) -> Scene {
    in_f32(scene, backend).unwrap_or_else(|| scene.clone())
}

/// The scene as `backend` will draw it. Prints a note on anything that the user would not expect.
pub(crate) fn choose_precision(scene: &Scene, backend: &dyn Backend) -> Scene {
    if let Some(scene) = in_f32(scene, backend) {
        terminal::say(format_args!("note: using f32, since {} has no f64", backend.describe()));
        return scene;
    }
    if !scene.is_resolved_by(scene.precision()) {
        let precision = scene.precision();
        terminal::say(format_args!(
            "warning: {precision} is too coarse for this view and will show blocks; --precision auto resolves it"
        ));
    }
    scene.clone()
}

/// Settles the parts of `scene` that `format` stores, using `settle`. Prints a note if the slopes
/// come from neighbours only because `backend` has no derivative.
pub(crate) fn settle(
    scene: &Scene,
    backend: &dyn Backend,
    format: Format,
    settle: impl Fn(&Scene) -> mandel::Result<Scene>,
) -> Outcome<Scene> {
    if !format.has_colors() {
        let settled = settle(&scene.clone().with_coloring(Coloring::default()))?;
        return Ok(settled.with_coloring(scene.coloring().clone()));
    }
    let settled = settle(scene)?;
    let slopes = |scene: &Scene| scene.coloring().shading().slopes();
    if (slopes(scene), slopes(&settled)) == (None, Some(SlopeSource::Neighbours))
        && !backend.describe().has_distance()
    {
        terminal::say("note: using --slopes neighbours, since this back end has no derivative");
    }
    Ok(settled)
}

#[cfg(test)]
mod tests {
    use mandel::{Batch, Description, Error, Escape, Renderer, Viewport};

    use super::*;

    struct Single;

    impl Backend for Single {
        fn describe(&self) -> Description {
            Description::new("single", &[Precision::F32])
        }

        fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> mandel::Result<()> {
            mandel::reference::Reference.run(batch, out)
        }
    }

    #[test]
    fn a_device_without_f64_draws_what_f32_resolves_and_refuses_the_rest() {
        let render = |span| {
            let scene = choose_precision(
                &Scene::new(Viewport::new((-0.7, 0.3), span, 16, 16).unwrap()),
                &Single,
            );
            Renderer::new(&Single).render(&scene).map(|_| scene.precision())
        };
        assert_eq!(render(0.01).unwrap(), Precision::F32);
        assert!(matches!(render(1e-8), Err(Error::Unsupported { .. })));
    }
}
