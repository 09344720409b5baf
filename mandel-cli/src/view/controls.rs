//! What is being looked at, and what each key does to it.

use mandel::io::SceneFile;
use mandel::{
    BackendKind, Coloring, Formula, Look, Mapping, Minibrot, Palette, Precision, Result, Scene,
    Viewport, Zoom, limits,
};

use crate::choices::{self, Open};
use crate::zoom::START_SPAN;

pub(super) const HELP: &str = "\
drag, w a s d, arrows  move          wheel, e q  zoom in, out
+ -  more, fewer iterations          i  automatic iterations
p P  next, previous palette          [ ]  shift the palette
l    next look                       m  supersampling
b    back end                        j  Julia set of the cursor, and back
c    save a screenshot               r  reset
z    play a zoom to this view        t  show or hide the status
f    go to the minibrot near the cursor
h    this help                       x  exit";

/// How far one key press pans, as a share of the window's shorter side.
const PAN_SHARE: f64 = 0.125;
/// The factor by which one key press zooms.
const KEY_ZOOM: f64 = 1.5;
/// How far one key press shifts the palette, in turns.
const OFFSET_SHARE: f64 = 1.0 / 32.0;
const MAX_SUPERSAMPLE: u32 = 4;

pub(super) struct Controls {
    /// The scene that the user has asked for.
    scene: Scene,
    /// The settled scene of the last frame.
    shown: Scene,
    home: Scene,
    /// Whether the view at home is the whole shape, in a window of any proportions.
    is_home_whole: bool,
    backend: BackendKind,
    /// Whether each new view gets an automatic limit.
    has_auto_limit: bool,
    /// The most that an automatic limit may be.
    max_auto_limit: u64,
    /// The look, if the colouring began as one.
    look: Option<Look>,
    /// Whether nobody has chosen the colours, so that they go with the view.
    is_look_open: bool,
    /// What nobody had chosen at the start.
    open_at_home: Open,
    /// A zoom that is playing, and its frame.
    playing: Option<(Zoom, u32)>,
    /// The view in which the Julia set was picked.
    picked_in: Option<Viewport>,
}

impl Controls {
    /// A limit in `file` holds until the view moves. After that, each view gets an automatic limit
    /// if `has_auto_limit` is set.
    pub(super) fn new(file: SceneFile, backend: BackendKind, has_auto_limit: bool) -> Result<Self> {
        let open = Open::in_file(&file);
        let scene = open.fill_in(file)?.into_scene();
        let scene = if open.limit { scene.with_auto_iterations() } else { scene };
        let max_auto_limit = match scene.has_auto_iterations() {
            true => scene.params().iterations(),
            false => *limits::ITERATIONS.end(),
        };
        Ok(Self {
            home: scene.clone(),
            is_home_whole: false,
            shown: scene.clone(),
            scene,
            backend,
            has_auto_limit,
            max_auto_limit,
            look: None,
            is_look_open: open.look,
            open_at_home: open,
            playing: None,
            picked_in: None,
        })
    }

    /// Makes the whole shape the view at home, and goes there.
    pub(super) fn show_whole_shape(&mut self) -> Result<()> {
        self.is_home_whole = true;
        let view = self.home_view(self.scene.viewport().width(), self.scene.viewport().height())?;
        self.scene = self.scene.clone().with_viewport(view);
        Ok(())
    }

    fn home_view(&self, width: u32, height: u32) -> Result<Viewport> {
        let own = self.home.viewport();
        match self.is_home_whole {
            true => whole_view(self.home.params().formula(), width, height)?
                .with_rotation(own.rotation()),
            false => own.resized(width, height),
        }
    }

    pub(super) fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The settled scene of the last frame if that showed the same view, and otherwise the scene as
    /// asked for.
    fn settled(&self) -> &Scene {
        if self.shown.viewport() == self.scene.viewport() { &self.shown } else { &self.scene }
    }

    pub(super) fn set_shown(&mut self, scene: Scene) {
        self.shown = scene;
    }

    pub(super) fn backend(&self) -> BackendKind {
        self.backend
    }

    /// The limit, the colours and the samples in words.
    pub(super) fn summary(&self) -> String {
        let limit = if self.shown.has_auto_iterations() {
            "?".to_owned()
        } else {
            self.limit().to_string()
        };
        let automatic = if self.has_auto_limit { " (auto)" } else { "" };
        let look = self.look().map_or(String::new(), |look| format!("{look} "));
        let palette = self.scene.coloring().palette().name().unwrap_or("custom");
        let formula = Some(self.scene.params().formula()).filter(|&f| f != Formula::MANDELBROT);
        let formula = formula.map_or(String::new(), |formula| format!("\n{formula}"));
        format!(
            "{limit} iterations{automatic}  {look}{palette}  {0}x{0} samples{formula}",
            self.scene.supersample()
        )
    }

    fn limit(&self) -> u64 {
        if self.scene.has_auto_iterations() { &self.shown } else { &self.scene }
            .params()
            .iterations()
    }

    /// The look on the screen, if the colouring began as one.
    fn look(&self) -> Option<Look> {
        match self.shown.coloring().mapping() {
            _ if !self.is_look_open => self.look,
            Mapping::Fitted => Some(Look::Relief),
            _ => Some(Look::Classic),
        }
    }

    /// The colouring that a key changes: where the look is left to the view, the one on the screen.
    fn coloring(&self) -> Coloring {
        match self.scene.coloring() {
            open if open.is_look_open() => self.shown.coloring().clone().without_fit(),
            chosen => chosen.clone(),
        }
    }

    fn with_auto_limit(&self, scene: Scene) -> Result<Scene> {
        let params = scene.params().with_iterations(self.max_auto_limit)?;
        Ok(scene.with_auto_iterations().with_params(params))
    }

    fn set_limit(&mut self, limit: u64) -> Result<()> {
        let limit = limit.clamp(*limits::ITERATIONS.start(), *limits::ITERATIONS.end());
        (self.scene, self.has_auto_limit) = (self.scene.clone().with_iterations(limit)?, false);
        Ok(())
    }

    /// Sets the colouring, but keeps the dither and the fade.
    fn set_coloring(&mut self, coloring: Coloring) {
        let old = self.scene.coloring();
        let coloring = coloring.with_dither(old.is_dithered()).with_fade(old.is_faded());
        self.look = self.look();
        (self.scene, self.is_look_open) = (self.scene.clone().with_coloring(coloring), false);
    }

    /// The looks that the back end can draw.
    fn looks(&self) -> Vec<Look> {
        let has_cpu =
            matches!(self.backend, BackendKind::Auto | BackendKind::Cpu | BackendKind::All);
        [Look::ALL, if has_cpu { Look::PATTERNED } else { &[] }].concat()
    }

    /// Changes the view, and leaves open again what was fixed for the old one. The explorer keeps that steady.
    pub(super) fn navigate(
        &mut self,
        change: impl FnOnce(&Viewport) -> Result<Viewport>,
    ) -> Result<()> {
        self.go_to(self.scene.clone().with_viewport(change(self.scene.viewport())?))
    }

    /// The Julia set of the point at this place in the window, unless one is shown already.
    pub(super) fn julia_at(&self, x: f64, y: f64) -> Option<Formula> {
        let formula = Some(self.scene.params().formula()).filter(|f| f.julia().is_none())?;
        formula.with_julia(self.scene.viewport().point_at(x, y).ok()?.to_complex()).ok()
    }

    /// Goes to the Julia set of the point at this place in the window, or back from one.
    pub(super) fn switch_julia(&mut self, x: f64, y: f64) -> Result<()> {
        let (view, shown) = (self.scene.viewport().clone(), self.scene.params().formula());
        let (scene, point) = (self.scene.clone(), view.point_at(x, y)?);
        let scene = match shown.julia() {
            Some(_) => scene.with_formula(shown.without_julia()),
            // In a shallow view, further digits would lie far below a pixel.
            None if scene.is_resolved_by(Precision::F64) => scene.with_julia(point.to_complex())?,
            None => scene.with_julia(point)?,
        };
        let formula = scene.params().formula();
        let (width, height) = (view.width(), view.height());
        let next = match self.picked_in.as_ref().filter(|_| shown.julia().is_some()) {
            Some(picked_in) => picked_in.resized(width, height)?,
            None => whole_view(formula, width, height)?,
        };
        self.go_to(scene.with_viewport(next))?;
        self.picked_in = formula.julia().map(|_| view);
        if self.open_at_home.fade {
            let coloring = self.scene.coloring().clone().with_fade(formula.julia().is_some());
            self.scene = self.scene.clone().with_coloring(coloring);
        }
        Ok(())
    }

    pub(super) fn go_to_minibrot(&mut self, minibrot: &Minibrot) -> Result<()> {
        let framed = minibrot.framed(&self.scene)?;
        self.go_to(self.scene.clone().with_viewport(framed.viewport().clone()))?;
        self.scene = self.scene.clone().with_iterations(framed.params().iterations())?;
        Ok(())
    }

    fn go_to(&mut self, mut scene: Scene) -> Result<()> {
        let (view, old) = (scene.viewport(), self.scene.viewport());
        let has_moved = (view.center(), view.span()) != (old.center(), old.span());
        if has_moved && self.has_auto_limit {
            scene = self.with_auto_limit(scene)?;
        }
        if self.is_look_open {
            let look = choices::look(&scene, scene.has_auto_iterations());
            scene = choices::with_look(scene, look)?;
        } else if has_moved {
            scene = scene.clone().with_coloring(scene.coloring().clone().without_fit());
        }
        (self.scene, self.playing) = (scene, None);
        Ok(())
    }

    /// Follows the window's size. If `keep_view`, the span stays; if not, the size of a pixel does. The whole
    /// shape at home stays whole.
    pub(super) fn resize(&mut self, width: u32, height: u32, keep_view: bool) -> Result<()> {
        let target =
            self.playing.as_ref().map(|(zoom, _)| zoom.frame(zoom.frames() - 1)).transpose()?;
        if let Some(target) = &target {
            self.scene = target.clone();
        }
        let view = self.scene.viewport();
        let resized =
            if self.is_home_whole && *view == self.home_view(view.width(), view.height())? {
                self.home_view(width, height)
            } else if keep_view {
                view.resized(width, height)
            } else {
                view.reframed(width, height)
            };
        self.navigate(|_| resized)?;
        target.map_or(Ok(()), |_| self.play())
    }

    pub(super) fn play(&mut self) -> Result<()> {
        let zoom = Zoom::new(self.settled().clone(), START_SPAN)?;
        (self.scene, self.playing) = (zoom.frame(0)?, Some((zoom, 0)));
        Ok(())
    }

    /// The zoom that is playing, and its frame.
    pub(super) fn playing(&self) -> Option<&(Zoom, u32)> {
        self.playing.as_ref()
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
        let (limit, coloring) = (self.limit(), self.coloring());
        let step = (PAN_SHARE * f64::from(view.width().min(view.height()))).ceil();
        let was_playing = self.playing.take().is_some();
        match key {
            'w' => self.navigate(|view| view.panned(0.0, -step))?,
            'a' => self.navigate(|view| view.panned(-step, 0.0))?,
            's' => self.navigate(|view| view.panned(0.0, step))?,
            'd' => self.navigate(|view| view.panned(step, 0.0))?,
            'e' => self.navigate(|view| view.zoomed_in(KEY_ZOOM))?,
            'q' => self.navigate(|view| view.zoomed_out(KEY_ZOOM))?,
            '+' | '=' | '-' | 'i'
                if scene.has_auto_iterations() && self.shown.has_auto_iterations() => {}
            '+' | '=' => self.set_limit(2 * limit)?,
            '-' => self.set_limit(limit / 2)?,
            'i' if self.has_auto_limit => self.set_limit(limit)?,
            'i' => (self.scene, self.has_auto_limit) = (self.with_auto_limit(scene)?, true),
            'l' => {
                let look =
                    self.look().map_or(Look::Classic, |look| next(&self.looks(), &look, false));
                self.set_coloring(look.into());
                self.look = Some(look);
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
                let is_own = palette == *own.palette() && !own.is_look_open();
                let plain = if is_own { own.clone() } else { plain };
                self.set_coloring(match coloring.mapping() {
                    Mapping::Fitted => coloring.with_palette(palette),
                    _ => plain
                        .with_shading(coloring.shading())
                        .with_interior_style(coloring.interior_style())
                        .with_pattern(coloring.pattern())
                        .with_pattern_strength(coloring.pattern_strength())?,
                });
            }
            '[' | ']' => {
                let shift =
                    coloring.period(limit) * if key == '[' { -OFFSET_SHARE } else { OFFSET_SHARE };
                self.set_coloring(coloring.clone().with_offset(coloring.offset() + shift)?);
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
                self.scene =
                    self.home.clone().with_viewport(self.home_view(view.width(), view.height())?);
                (self.picked_in, self.is_look_open) = (None, self.open_at_home.look);
                self.has_auto_limit |= self.home.has_auto_iterations();
                self.look =
                    self.looks().into_iter().find(|&look| *self.home.coloring() == look.into());
            }
            'z' if !was_playing => self.play()?,
            _ => {}
        }
        Ok(())
    }
}

/// The whole shape of `formula`. The Mandelbrot set's own whole view has a fixed span, which a wide window has to
/// widen to show the same height.
fn whole_view(formula: Formula, width: u32, height: u32) -> Result<Viewport> {
    let view = formula.whole_view(width, height)?;
    let shape = |view: &Viewport| f64::from(view.width()) / f64::from(view.height());
    let widening = shape(&view) / shape(&Viewport::default());
    if formula != Formula::MANDELBROT || widening <= 1.0 {
        return Ok(view);
    }
    view.with_span(format!("{:.3e}", view.span().to_f64() * widening))
}

fn next<T: Clone + PartialEq>(ring: &[T], current: &T, backwards: bool) -> T {
    let at = ring.iter().position(|item| item == current).unwrap_or(0);
    ring[(at + if backwards { ring.len() - 1 } else { 1 }) % ring.len()].clone()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_view_at_home_shows_the_whole_set_in_a_window_of_any_shape() {
        let is_whole = |controls: &Controls| {
            let view = controls.scene().viewport();
            ["-2,0", "0.48,0.35", "-0.21,1.123", "-0.21,-1.123"].iter().all(|tip| {
                let (x, y) = view.position_of(&tip.parse().unwrap());
                (0.0..view.width().into()).contains(&x) && (0.0..view.height().into()).contains(&y)
            })
        };
        let scene = Scene::new(Viewport::default().resized(1280, 720).unwrap());
        let mut controls = Controls::new(scene.into(), BackendKind::Cpu, true).unwrap();
        controls.show_whole_shape().unwrap();
        assert!(is_whole(&controls));
        for (width, height) in [(600, 900), (2100, 500)] {
            controls.resize(width, height, false).unwrap();
            assert!(is_whole(&controls));
            controls.press('e').unwrap();
            assert!(!is_whole(&controls));
            controls.press('r').unwrap();
            assert!(is_whole(&controls));
        }
    }

    #[test]
    fn a_deep_view_leads_to_the_julia_set_of_its_very_point_and_back() {
        let view = Viewport::new("0,1", "1e-40", 100, 100).unwrap();
        let file = SceneFile::from(Scene::new(view.clone()));
        let mut controls = Controls::new(file, BackendKind::Cpu, true).unwrap();
        for x in [20.0, 70.0] {
            controls.switch_julia(x, 10.0).unwrap();
            controls.navigate(|view| view.zoomed_in(1e50)).unwrap();
            assert_eq!(controls.scene().julia(), Some(view.point_at(x, 10.0).unwrap()));
            controls.switch_julia(0.0, 0.0).unwrap();
            assert_eq!((controls.scene().julia(), controls.scene().viewport()), (None, &view));
        }
    }
}
