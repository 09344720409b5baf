//! What all GPU back ends share: cutting a job into chunks and bounded launches, reusing buffers,
//! overlapping transfers, progress and cancellation. A back end adds a [`Device`] and a kernel.
//!
//! # The kernel's contract
//!
//! A launch takes `count` points up to `steps` iterations further, and lists those still
//! undecided for the next. It has five buffers; `T` is `f32` or `f64`.
//!
//! | buffer | type | content |
//! |---|---|---|
//! | `words` | `u32` | the header below, then two lists of indices |
//! | `numbers` | `T` | centre (re, im), step (re, im), r², rim, interior margin, a Julia set's c (re, im); then a list's points, or the `u` and `v` of its pixels, or in a deep view their columns and rows |
//! | `orbits` | `T` | z of each undecided point; with slopes, of every point, and its derivative; in a deep view, then its count and its jump. Unless the view is deep, a mark for each undecided point follows those of `capacity` points: an earlier z, to which a cycle comes back |
//! | `results` | `u32` | each point's count (0 so far) and the bits of its norm as `f32`; minus the norm before where [`Escape::of_power`](crate::Escape::of_power) keeps that |
//! | `table` | | the jumps of a deep view; other kernels ignore it |
//!
//! | word | name | meaning |
//! |---|---|---|
//! | 0 | `survivors` | 0; the kernel adds to it atomically to find places in the `to` list |
//! | 1 | `count` | points in this launch; a chunk has at most 2^20 |
//! | 2 | `done` | iterations behind them; if 0, the indices are 0 to `count`, and all results are written |
//! | 3 | `steps` | iterations to run; in a deep view, the terms of polynomials to work out |
//! | 4, 5 | `from`, `to` | where in `words` the two lists begin |
//! | 6 | `width` | pixels in a row of the chunk; 0 for a list |
//! | 7, 8 | `left`, `top` | twice the `u` and `v` of its first pixel (see [`Grid`](crate::Grid)), signed; in a deep view its column and row. For a list, `left` is whether it is of pixels |
//! | 9 | `shortcuts` | whether cycles may be looked for |
//! | 10 | `cardioid` | whether the [interior tests](crate::shortcuts) may be used |
//! | 11 | `julia` | whether the point is the first z, and not c |
//! | 12 | `power` | N, which the [`Variant`] has too |
//! | 13 | `capacity` | the points that the buffers hold |

mod device;
mod driver;
mod forward;
mod layout;
mod load;
mod pace;
mod trial;

pub use device::{Device, Launch, Limits, Variant};
pub use driver::{Driver, Task};
pub use layout::words_of;
pub use load::{LoadFailure, load_first};
pub use trial::{Candidate, describe};
