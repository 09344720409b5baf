//! What a back end says about itself.

use crate::backend::{Advice, Card};
use crate::error::{Error, Result};
use crate::formula::{BorderTracing, Formula, Params, Precision};

/// The kind of hardware behind a back end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeviceKind {
    /// The host's processor, used directly.
    #[default]
    Cpu,
    /// A real GPU.
    Gpu,
    /// Any other device behind a GPU interface. Mostly it runs on the host's processor, as PoCL and
    /// lavapipe do.
    Software,
}

impl std::fmt::Display for DeviceKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Cpu => "CPU",
            Self::Gpu => "GPU",
            Self::Software => "software",
        })
    }
}

/// A back end's name and abilities. A job that needs an ability not declared here fails with
/// [`Error::Unsupported`] before it reaches the back end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    name: String,
    device: String,
    kind: DeviceKind,
    card: Card,
    precisions: Vec<Precision>,
    exact: bool,
    border_tracing: bool,
    self_paced: bool,
    distance: bool,
    scattered_pixels: bool,
    julia: bool,
    highest_power: u32,
    deep_formulas: bool,
    advice: Option<Advice>,
}

impl Description {
    /// An exact back end on the CPU that computes in `precisions` and declares nothing else.
    pub fn new(name: impl Into<String>, precisions: &[Precision]) -> Self {
        Self {
            name: name.into(),
            device: String::new(),
            kind: DeviceKind::Cpu,
            card: Card::default(),
            precisions: precisions.to_vec(),
            exact: true,
            border_tracing: false,
            self_paced: false,
            distance: false,
            scattered_pixels: false,
            julia: false,
            highest_power: 2,
            deep_formulas: false,
            advice: None,
        }
    }

    /// Passes on what the deep kernel's crate can tell about a view.
    #[doc(hidden)]
    #[must_use]
    pub fn with_advice(self, advice: Advice) -> Self {
        Self { advice: Some(advice), ..self }
    }

    pub(super) fn advice(&self) -> Option<Advice> {
        self.advice
    }

    /// A self-paced back end with every ability that one of `all` has.
    pub(crate) fn union(name: &str, all: &[Self]) -> Self {
        let any = |has: &dyn Fn(&Self) -> bool| all.iter().any(has);
        let mut precisions = vec![Precision::F32, Precision::F64, Precision::Deep];
        precisions.retain(|&precision| any(&|one| one.supports(precision)));
        let advice = all.iter().find_map(|one: &Self| one.advice);
        Self { advice, ..Self::new(name, &precisions) }
            .with_self_paced(true)
            .with_scattered_pixels(true)
            .with_border_tracing(any(&Self::has_border_tracing))
            .with_distance(any(&Self::has_distance))
            .with_julia(any(&|one| one.julia))
            .with_deep_formulas(any(&Self::has_deep_formulas))
            .with_highest_power(all.iter().map(|one| one.highest_power).fold(2, u32::max))
    }

    /// The same abilities under another name.
    #[doc(hidden)]
    #[must_use]
    pub fn renamed(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    /// Names the device.
    #[must_use]
    pub fn with_device(self, device: impl Into<String>, kind: DeviceKind) -> Self {
        Self { device: device.into(), kind, ..self }
    }

    /// Says which physical card the device is.
    #[doc(hidden)]
    #[must_use]
    pub fn with_card(self, card: Card) -> Self {
        Self { card, ..self }
    }

    /// The physical card behind the device.
    #[doc(hidden)]
    pub fn card(&self) -> &Card {
        &self.card
    }

    /// Says whether the back end gives the bits of the [`reference`](crate::reference) loop.
    #[must_use]
    pub fn with_exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// Says whether the back end does [`BorderTracing`].
    #[must_use]
    pub fn with_border_tracing(self, border_tracing: bool) -> Self {
        Self { border_tracing, ..self }
    }

    /// Says whether the back end calls [`Batch::check`](crate::Batch::check) and
    /// [`Batch::advance`](crate::Batch::advance) itself. If so it gets each job whole; if not, in
    /// short batches, with progress and cancellation handled between them.
    #[must_use]
    pub fn with_self_paced(self, self_paced: bool) -> Self {
        Self { self_paced, ..self }
    }

    /// Says whether the back end has [`run_with_slopes`](crate::Backend::run_with_slopes).
    #[must_use]
    pub fn with_distance(self, distance: bool) -> Self {
        Self { distance, ..self }
    }

    /// Says whether the back end takes [`Samples::Scattered`](crate::Samples::Scattered). If not,
    /// the back end gets such pixels as a list of points, or one by one in a deep view or with
    /// distances.
    #[must_use]
    pub fn with_scattered_pixels(self, scattered_pixels: bool) -> Self {
        Self { scattered_pixels, ..self }
    }

    /// Says whether the back end computes the Julia sets of its powers.
    #[must_use]
    pub fn with_julia(self, julia: bool) -> Self {
        Self { julia, ..self }
    }

    /// Says up to which N the back end computes z^N + c. Otherwise it gets only z² + c.
    #[must_use]
    pub fn with_highest_power(self, highest_power: u32) -> Self {
        Self { highest_power, ..self }
    }

    /// Says whether the back end computes all its formulas in deep precision, with the c of
    /// [`Batch::julia`](crate::Batch::julia). Otherwise it gets only z² + c in that precision.
    #[must_use]
    pub fn with_deep_formulas(self, deep_formulas: bool) -> Self {
        Self { deep_formulas, ..self }
    }

    /// The short name, such as `cpu`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The device, in words.
    pub fn device(&self) -> &str {
        &self.device
    }

    /// The kind of device.
    pub fn kind(&self) -> DeviceKind {
        self.kind
    }

    /// The precisions in which it computes.
    pub fn precisions(&self) -> &[Precision] {
        &self.precisions
    }

    /// Whether it computes in `precision`.
    pub fn supports(&self, precision: Precision) -> bool {
        self.precisions.contains(&precision)
    }

    /// Whether the back end gives the bits of the reference loop.
    pub fn is_exact(&self) -> bool {
        self.exact
    }

    /// Whether it does border tracing.
    pub fn has_border_tracing(&self) -> bool {
        self.border_tracing
    }

    /// Whether it reports progress and looks for cancellation itself.
    pub fn is_self_paced(&self) -> bool {
        self.self_paced
    }

    /// Whether it computes `formula`.
    pub fn has_formula(&self, formula: Formula) -> bool {
        formula.power() <= self.highest_power.max(2) && (self.julia || formula.julia().is_none())
    }

    /// Whether it computes its Julia sets and higher powers in deep precision too.
    pub fn has_deep_formulas(&self) -> bool {
        self.deep_formulas && self.supports(Precision::Deep)
    }

    /// Whether it estimates distances from the derivative.
    pub fn has_distance(&self) -> bool {
        self.distance
    }

    /// Whether it takes scattered pixels as they are.
    pub fn has_scattered_pixels(&self) -> bool {
        self.scattered_pixels
    }

    pub(crate) fn lacks_distance(&self) -> Error {
        Error::unsupported(&self.name, "distance estimates from the derivative")
    }

    /// Refuses work that needs something undeclared. The precision of `params` is resolved.
    pub(crate) fn admit(&self, params: &Params, distance: bool) -> Result<()> {
        let precision = params.precision();
        if !self.supports(precision) {
            let offered: Vec<String> = self.precisions.iter().map(Precision::to_string).collect();
            let feature = format!("{precision} precision (it has {})", offered.join(", "));
            return Err(Error::unsupported(&self.name, feature));
        }
        if !self.has_formula(params.formula()) {
            return Err(Error::unsupported(&self.name, params.formula()));
        }
        if precision == Precision::Deep
            && params.formula() != Formula::MANDELBROT
            && !self.deep_formulas
        {
            let feature = format!("deep precision for {}", params.formula());
            return Err(Error::unsupported(&self.name, feature));
        }
        params.check_deep_bailout()?;
        if params.border_tracing() != BorderTracing::Off && !self.border_tracing {
            return Err(Error::unsupported(&self.name, "border tracing"));
        }
        if distance && !self.distance { Err(self.lacks_distance()) } else { Ok(()) }
    }
}

impl std::fmt::Display for Description {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)?;
        if self.device.is_empty() { Ok(()) } else { write!(f, " ({})", self.device) }
    }
}
