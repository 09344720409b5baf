//! Where to look: numbers of any length, views, and the mapping from pixels to points.

/// Implements `TryFrom` for the three forms of text, through `FromStr`.
macro_rules! try_from_text {
    ($type:ty) => {
        try_from_text!($type: &str, &String, String);
    };
    ($type:ty: $($text:ty),+) => {$(
        impl TryFrom<$text> for $type {
            type Error = Error;

            fn try_from(text: $text) -> Result<Self> {
                text.parse()
            }
        }
    )+};
}

mod anchor;
mod arithmetic;
mod decimal;
mod grid;
mod navigation;
mod point;
mod region;
mod typed;
mod viewport;

pub use anchor::Anchor;
pub use decimal::Decimal;
pub use grid::Grid;
pub use point::Point;
pub use region::Region;
pub use viewport::Viewport;
pub(crate) use viewport::unit_vector;
