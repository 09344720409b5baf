//! Where to look: numbers of any length, views, and the mapping from pixels to points.

mod anchor;
mod arithmetic;
mod decimal;
mod grid;
mod navigation;
mod point;
mod region;
mod viewport;

pub use anchor::Anchor;
pub use decimal::Decimal;
pub use grid::Grid;
pub use point::Point;
pub use region::Region;
pub use viewport::Viewport;
