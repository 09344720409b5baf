//! What a deep-zoom kernel needs, with no tie to one back end.
//!
//! One point, the view's [`Anchor`](mandel_core::Anchor), is iterated in high precision. Any pixel
//! whose z is near 0 stays close to that [`Orbit`] for a while, and the longer the smaller z is. So
//! for each size of z there is one [`Jump`]: a polynomial that does all those iterations at once, and
//! ends where the pixel has drifted so far that `f64` can hold its z. A view's jumps are its [`Plan`],
//! and a pixel takes one after the other, as [`escape`] shows. The orbit itself is not kept; a
//! [`Cache`] keeps the series that plans are cut from. The same orbits find a [`Minibrot`].
//!
//! This crate is the machinery of the back ends. Programs reach it through `mandel`.
#![allow(clippy::needless_range_loop, reason = "one index picks a lane from several arrays")]

mod cache;
mod compensated;
mod decimal;
mod find;
mod offsets;
mod orbit;
mod plan;
mod scalar;
mod shared_table;
mod stream;
mod table;
mod wide;

pub use crate::cache::Cache;
pub use crate::find::Minibrot;
pub use crate::offsets::Offsets;
pub use crate::orbit::Orbit;
pub use crate::plan::{CANCELLED, Jump, Plan};
pub use crate::scalar::{escape, escape_region, times, unit_factor};
