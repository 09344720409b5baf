//! What a deep-zoom kernel needs, with no tie to one back end.
//!
//! One point, the view's [`Anchor`](mandel_core::Anchor), is iterated in high precision: its orbit
//! is Z. A pixel that lies dc from it follows only its difference, dz ← (2Z + dz) dz + dc, in
//! `f64` with a separate exponent. A [`Table`] holds the orbit in [`Leaf`]s of 16 iterations, and
//! over them a binary tree of [`Jump`]s: polynomials that do a whole run of iterations at once
//! while dz is small enough. A [`Reference`] grows its table as far as the pixels need it, and a
//! [`Cache`] keeps references between jobs.
//!
//! This crate is the machinery of the back ends. Programs reach it through `mandel`.
#![forbid(unsafe_code)]

mod digits;
mod fourier;
mod jump;
mod offsets;
mod orbit;
mod reference;
mod segment;
mod series;
mod square;
mod table;
mod wide;

pub use crate::jump::Jump;
pub use crate::offsets::Offsets;
pub use crate::reference::{Cache, Reference};
pub use crate::segment::{LEAF, Leaf};
pub use crate::series::TERMS;
pub use crate::table::Table;
pub use crate::wide::Wide;
