//! Patterns: values that come from the last iterations of an escaping orbit.
//!
//! A back end collects those iterations as [`Tails`], and a [`Fold`] turns them into [`Trace`]s.

mod fold;
mod tail;
mod terms;

use std::fmt;
use std::str::FromStr;

use num_complex::Complex;

use crate::error::{Error, Result};
use crate::{limits, named_enum};
pub(crate) use fold::OwnPattern;
pub use fold::{Fold, Trace};
pub use tail::{Tail, Tails};

const DEFAULT_DENSITY: u32 = 5;

/// A texture that follows the orbit: a value from 0 to 1 for each escaping point. It is taken from the orbit's
/// last [32 iterations](Tail::LENGTH), and so does not fade as orbits get longer. Its features are about as large as a
/// point's distance from the set, so where the set is dense they are finer than a pixel.
///
/// Its text is that of the option `--pattern`: `stripes[:DENSITY]`, `triangle`, `angle`, or
/// `trap[:point|cross|circle[:SIZE[:RE,IM]]]`.
///
/// ```
/// use mandel::{Coloring, Pattern, Trap};
///
/// let striped = Coloring::default().with_pattern(Pattern::STRIPES);
/// assert_eq!("trap:circle:0.5".parse::<Pattern>()?, Pattern::trap(Trap::Circle, 0.5, 0.0.into())?);
/// # Ok::<(), mandel::Error>(())
/// ```
#[doc(alias(
    "stripe average",
    "triangle inequality average",
    "orbit trap",
    "binary decomposition"
))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pattern(Kind);

/// Its numbers are checked, and never NaN.
impl Eq for Pattern {}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Stripes { density: u32 },
    Triangle,
    Trap { shape: Trap, size: f64, center: Complex<f64> },
    Angle,
}

/// The shape of an [orbit trap](Pattern::trap).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Trap {
    /// The centre itself, which gives a glow, or beads if it lies outside the set.
    Point,
    /// A horizontal and a vertical line through the centre, which give Pickover's stalks.
    #[default]
    Cross,
    /// A circle around the centre, whose radius is the trap's size. It gives rings.
    Circle,
}

named_enum!(Trap, "trap", { Point => "point", Cross => "cross", Circle => "circle" });

impl Pattern {
    /// The stripe average, with the density 5.
    pub const STRIPES: Self = Self(Kind::Stripes { density: DEFAULT_DENSITY });
    /// The triangle-inequality average.
    pub const TRIANGLE: Self = Self(Kind::Triangle);
    /// An orbit trap: a cross through 0, with the size 1.
    pub const TRAP: Self =
        Self(Kind::Trap { shape: Trap::Cross, size: 1.0, center: Complex::ZERO });
    pub(crate) const RINGS: Self =
        Self(Kind::Trap { shape: Trap::Circle, size: 1.0, center: Complex::ZERO });
    /// Binary decomposition: 1 where the orbit escapes on or above the real axis, and else 0.
    pub const ANGLE: Self = Self(Kind::Angle);

    /// The stripe average of sin(`density`·arg z).
    ///
    /// # Errors
    ///
    /// Fails unless `density` is within [`limits::STRIPE_DENSITY`].
    pub fn stripes(density: u32) -> Result<Self> {
        let density = limits::check("stripe density", density, limits::STRIPE_DENSITY)?;
        Ok(Self(Kind::Stripes { density }))
    }

    /// An orbit trap, whose value is 1 where the orbit touches the `shape`, and falls with its distance from
    /// that. `size` scales the shape and its glow.
    ///
    /// # Errors
    ///
    /// Fails unless `size` is within [`limits::TRAP_SIZE`], and the parts of `center` within
    /// [`limits::TRAP_CENTER`].
    pub fn trap(shape: Trap, size: f64, center: Complex<f64>) -> Result<Self> {
        let size = limits::check("size of the trap", size, limits::TRAP_SIZE)?;
        for part in [center.re, center.im] {
            limits::check("centre of the trap", part, limits::TRAP_CENTER)?;
        }
        Ok(Self(Kind::Trap { shape, size, center }))
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self.0 {
            Kind::Stripes { density: DEFAULT_DENSITY } => "stripes".to_owned(),
            Kind::Stripes { density } => format!("stripes:{density}"),
            Kind::Triangle => "triangle".to_owned(),
            Kind::Angle => "angle".to_owned(),
            Kind::Trap { shape, size: 1.0, center: Complex::ZERO } => format!("trap:{shape}"),
            Kind::Trap { shape, size, center: Complex::ZERO } => format!("trap:{shape}:{size}"),
            Kind::Trap { shape, size, center: Complex { re, im } } => {
                format!("trap:{shape}:{size}:{re},{im}")
            }
        })
    }
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || {
            let reason = "choose from stripes[:DENSITY], triangle, angle, \
                          trap[:point|cross|circle[:SIZE[:RE,IM]]]";
            Error::invalid("pattern", text, reason)
        };
        let number = |part: &str| part.trim().parse::<f64>().map_err(|_| malformed());
        let lower = text.to_ascii_lowercase();
        match lower.split(':').map(str::trim).collect::<Vec<&str>>()[..] {
            ["stripes"] => Ok(Self::STRIPES),
            ["stripes", density] => Self::stripes(density.parse().map_err(|_| {
                Error::invalid("stripe density", density, "must be a whole number")
            })?),
            ["triangle"] => Ok(Self::TRIANGLE),
            ["angle"] => Ok(Self::ANGLE),
            ["trap"] => Ok(Self::TRAP),
            ["trap", shape] => Self::trap(shape.parse()?, 1.0, Complex::ZERO),
            ["trap", shape, size] => Self::trap(shape.parse()?, number(size)?, Complex::ZERO),
            ["trap", shape, size, center] => {
                let (re, im) = center.split_once(',').ok_or_else(malformed)?;
                Self::trap(shape.parse()?, number(size)?, Complex::new(number(re)?, number(im)?))
            }
            _ => Err(malformed()),
        }
    }
}
