//! Deep zoom by perturbation: the part that all back ends share.
//!
//! One point, the view's [`Anchor`](mandel_core::Anchor), is iterated in high precision and gives
//! the reference [`Orbit`] Z. A pixel at the offset dc from it has z = Z + dz, where dz ← 2·Z·dz +
//! dz² + dc. No kernel takes that step, though, and the orbit is not stored.
//!
//! A pixel whose z is near 0 can be rebased to the start of the orbit, and then follows it for
//! longer the smaller z is. So for each size of z there is one [`Jump`]: a series approximation in
//! z² and dc that does all those iterations at once. It ends where dz is large enough for `f64` to
//! hold Z + dz, and the size of that sum picks the next jump. A view's jumps are its [`Plan`], and
//! [`escape`] takes a pixel through them. `docs/deep-zoom.md` derives the method and compares it
//! with bilinear approximation (BLA).
//!
//! The power N takes the place of 2 throughout. A Julia set has two reference orbits, as `julia` describes.
//!
//! The data flows through the modules in this order:
//!
//! 1. `orbit` iterates the anchor, and `stream` hands its values on.
//! 2. `table` composes them into series, which a [`Cache`] keeps for all views on that anchor.
//! 3. `plan` cuts and scales the series into the jumps of one view.
//! 4. `passage` adds jumps around a nearly neutral cycle, if the anchor has one. `planner` decides
//!    how far the table has to go beside those.
//! 5. `scalar` iterates a pixel, and so specifies the kernels.
//!
//! Each jump has a [`Trail`], from which patterns recover the iterations before its end.
//! The same orbits serve to find a [`Minibrot`], and the same jumps to find the [`DeepCycles`] of the pixels inside.
//!
//! This crate is the machinery of the back ends. Programs reach it through `mandel`.
#![allow(clippy::needless_range_loop, reason = "one index picks a lane from several arrays")]

mod attractor;
mod cache;
mod choice;
mod compensated;
mod decimal;
mod find;
mod julia;
mod lingering;
mod offsets;
mod orbit;
mod passage;
mod plan;
mod planner;
mod scalar;
mod shared_table;
mod stream;
mod table;
mod track;
mod trail;
mod trial;
mod wide;

pub use crate::attractor::DeepCycles;
pub use crate::cache::Cache;
pub use crate::find::{Finder, Minibrot};
pub use crate::offsets::Offsets;
pub use crate::orbit::Orbit;
pub use crate::plan::{CANCELLED, Entrance, Jump, Plan};
pub use crate::scalar::{escape, escape_region, unit_factor};
pub use crate::trail::{Row, Trail};
pub use crate::wide::times;

/// What this crate can tell the library about a view, for a back end's description.
pub const ADVICE: mandel_core::Advice = mandel_core::Advice {
    is_deep_faster: choice::is_deep_faster,
    least_count: lingering::least_count,
};
