//! What is being looked at, and what each key does to it.

use mandel::{BackendKind, Coloring, Palette, Result, Scene, Viewport, Zoom, limits};

use crate::zoom::START_SPAN;

pub(super) const HELP: &str = "\
drag, w a s d, arrows  move          wheel, e q  zoom in, out
+ -  more, fewer iterations          i  automatic iterations
p P  next, previous palette          [ ]  shift the palette
m    supersampling                   b  back end
c    save a screenshot               r  reset
z    play a zoom to this view        t  show or hide the status
h    this help                       x  exit";

/// What one key press moves, as a share of the shorter side; zooms; and shifts, in turns.
const PAN_SHARE: f64 = 0.125;
const KEY_ZOOM: f64 = 1.5;
const OFFSET_SHARE: f64 = 1.0 / 32.0;
const MAX_SUPERSAMPLE: u32 = 4;

pub(super) struct Explorer {
    scene: Scene,
    home: Scene,
    backend: BackendKind,
    /// If the limit follows the depth: the factor between it and the suggested one.
    automatic: Option<f64>,
    /// A zoom that is playing, and its frame.
    playing: Option<(Zoom, u32)>,
}

impl Explorer {
    pub(super) fn new(scene: Scene, backend: BackendKind, automatic: bool) -> Self {
        let mut explorer =
            Self { home: scene.clone(), scene, backend, automatic: None, playing: None };
        explorer.set_automatic(automatic);
        explorer
    }

    pub(super) fn scene(&self) -> &Scene {
        &self.scene
    }

    pub(super) fn backend(&self) -> BackendKind {
        self.backend
    }

    pub(super) fn is_automatic(&self) -> bool {
        self.automatic.is_some()
    }

    fn set_automatic(&mut self, automatic: bool) {
        let (limit, suggested) =
            (self.scene.params().iterations(), self.scene.viewport().suggested_iterations());
        self.automatic = automatic.then(|| limit as f64 / suggested as f64);
    }

    fn set_iterations(&mut self, iterations: f64) -> Result<()> {
        let iterations = (iterations.round() as u64)
            .clamp(*limits::ITERATIONS.start(), *limits::ITERATIONS.end());
        self.scene.clone().with_iterations(iterations).map(|scene| self.scene = scene)
    }

    /// Changes the view, and with it the automatic limit.
    pub(super) fn navigate(
        &mut self,
        change: impl FnOnce(&Viewport) -> Result<Viewport>,
    ) -> Result<()> {
        let view = change(self.scene.viewport())?;
        let (suggested, before) =
            (view.suggested_iterations(), self.scene.viewport().suggested_iterations());
        (self.scene, self.playing) = (self.scene.clone().with_viewport(view), None);
        // A scene's own limit may be far below the suggested one, but the way out needs no less.
        let least = (self.scene.params().iterations().min(1000)) as f64;
        match self.automatic {
            Some(factor) if suggested != before => {
                self.set_iterations((factor * suggested as f64).max(least))
            }
            _ => Ok(()),
        }
    }

    /// Follows the window's size. If `keep_view`, the span stays; if not, the size of a pixel does.
    pub(super) fn resize(&mut self, width: u32, height: u32, keep_view: bool) -> Result<()> {
        let target =
            self.playing.as_ref().map(|(zoom, _)| zoom.frame(zoom.frames() - 1)).transpose()?;
        if let Some(target) = &target {
            self.scene = target.clone();
        }
        self.navigate(|view| {
            if keep_view { view.resized(width, height) } else { view.reframed(width, height) }
        })?;
        target.map_or(Ok(()), |_| self.play())
    }

    pub(super) fn play(&mut self) -> Result<()> {
        let zoom = Zoom::new(self.scene.clone(), START_SPAN)?;
        (self.scene, self.playing) = (zoom.frame(0)?, Some((zoom, 0)));
        Ok(())
    }

    pub(super) fn is_playing(&self) -> bool {
        self.playing.is_some()
    }

    /// Moves a playing zoom on by a frame.
    pub(super) fn advance(&mut self) -> Result<()> {
        if let Some((zoom, frame)) =
            self.playing.take().filter(|(zoom, frame)| frame + 1 < zoom.frames())
        {
            (self.scene, self.playing) = (zoom.frame(frame + 1)?, Some((zoom, frame + 1)));
        }
        Ok(())
    }

    /// Acts on a key that changes the scene or the back end.
    pub(super) fn press(&mut self, key: char) -> Result<()> {
        let (scene, view) = (self.scene.clone(), self.scene.viewport().clone());
        let (limit, coloring) = (scene.params().iterations(), scene.coloring().clone());
        let step = (PAN_SHARE * f64::from(view.width().min(view.height()))).ceil();
        let was_playing = self.playing.take().is_some();
        match key {
            'w' => self.navigate(|view| view.panned(0.0, -step))?,
            'a' => self.navigate(|view| view.panned(-step, 0.0))?,
            's' => self.navigate(|view| view.panned(0.0, step))?,
            'd' => self.navigate(|view| view.panned(step, 0.0))?,
            'e' => self.navigate(|view| view.zoomed_in(KEY_ZOOM))?,
            'q' => self.navigate(|view| view.zoomed_out(KEY_ZOOM))?,
            '+' | '=' | '-' => {
                self.set_iterations(limit as f64 * if key == '-' { 0.5 } else { 2.0 })?;
                self.set_automatic(self.is_automatic());
            }
            'i' if self.is_automatic() => self.automatic = None,
            'i' => {
                self.automatic = Some(1.0);
                self.set_iterations(view.suggested_iterations() as f64)?;
            }
            'p' | 'P' => {
                // The scene's own palette comes back with its period and offset, and no other gets them.
                let own = self.home.coloring();
                let mut palettes = Palette::builtins().to_vec();
                palettes.extend(
                    Some(own.palette().clone()).filter(|own| !Palette::builtins().contains(own)),
                );
                let palette = next(&palettes, coloring.palette(), key == 'P');
                let plain = Coloring::new(palette.clone()).with_interior(own.interior());
                self.scene = scene.with_coloring(if palette == *own.palette() {
                    own.clone()
                } else {
                    plain
                });
            }
            '[' | ']' => {
                let shift =
                    coloring.period(limit) * if key == '[' { -OFFSET_SHARE } else { OFFSET_SHARE };
                self.scene =
                    scene.with_coloring(coloring.clone().with_offset(coloring.offset() + shift)?);
            }
            'm' => {
                self.scene =
                    scene.clone().with_supersample(scene.supersample() % MAX_SUPERSAMPLE + 1)?
            }
            'b' => {
                self.backend =
                    next(&[&[BackendKind::Auto], BackendKind::ALL].concat(), &self.backend, false)
            }
            'r' => {
                self.scene = self
                    .home
                    .clone()
                    .with_viewport(self.home.viewport().resized(view.width(), view.height())?);
                self.set_automatic(self.is_automatic());
            }
            'z' if !was_playing => self.play()?,
            _ => {}
        }
        Ok(())
    }
}

fn next<T: Clone + PartialEq>(ring: &[T], current: &T, backwards: bool) -> T {
    let at = ring.iter().position(|item| item == current).unwrap_or(0);
    ring[(at + if backwards { ring.len() - 1 } else { 1 }) % ring.len()].clone()
}
