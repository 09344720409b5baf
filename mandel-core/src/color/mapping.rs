//! How values spread over a palette.

use crate::named_enum;

/// The curve through which a value passes before the offset and the period apply:
/// `position = fract((mapping(v) + offset) / period)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mapping {
    /// `v` itself. The default period is 100.
    Linear,
    /// `sqrt(v)`. The default period is 8.
    Sqrt,
    /// `log2(1 + v)`. The default period is 2.
    Log,
    /// The share of the view's escaped points whose value is lower, from 0 to 1, so that each
    /// colour covers the same area. The default period is 1.
    Histogram,
    /// A curve that is [fitted](super::Fit) to the view's own values, so that the picture is neither
    /// flat nor noise. Unlike a histogram it is recorded in the scene. The default period is 1.
    Fitted,
    /// Not `v` at all, but `-log2` of the distance from the set in pixels. The default period is 16.
    Distance,
}

named_enum!(Mapping, "mapping", {
    Linear => "linear", Sqrt => "sqrt", Log => "log", Histogram => "histogram", Fitted => "fitted",
    Distance => "distance"
});

impl Mapping {
    pub(super) fn default_period(self) -> f64 {
        match self {
            Self::Linear => 100.0,
            Self::Sqrt => 8.0,
            Self::Log => 2.0,
            Self::Histogram | Self::Fitted => 1.0,
            Self::Distance => 16.0,
        }
    }
}

/// Where on a palette a value lands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Placement {
    pub(super) mapping: Mapping,
    pub(super) offset: f64,
    /// `None` stands for the iteration limit.
    pub(super) period: Option<f64>,
    /// Whether positions go round the palette, or stop at its ends.
    pub(super) wraps: bool,
    pub(super) smooth: bool,
}

impl Placement {
    pub(super) fn plain(mapping: Mapping) -> Self {
        Self {
            mapping,
            offset: 0.0,
            period: Some(mapping.default_period()),
            wraps: true,
            smooth: true,
        }
    }
}
