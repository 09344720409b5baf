//! What the GPU back ends of `mandel` share. Programs reach it through `mandel`, and it may change in any release.
//!
//! A back end implements [`Device`] for its interface, and makes a [`Candidate`] of each device that it finds.
//! Opening one gives a [`Gpu`], which does the rest: it tries each kernel before its first use, cuts a job into
//! chunks and bounded launches, reuses buffers, overlaps transfers, reports progress and obeys cancellation.
//!
//! # The kernel's contract
//!
//! A launch takes `count` points up to `steps` iterations further, and lists those still
//! undecided for the next. It has five buffers; `T` is `f32` or `f64`.
//!
//! | buffer | type | content |
//! |---|---|---|
//! | `words` | `u32` | the header below, then two lists of indices |
//! | `numbers` | `T` | the constants: centre (re, im), step (re, im), r², rim, interior margin, a Julia set's c (re, im). A list follows: its points, or the `u` and `v` of its pixels, or in a deep view their columns and rows |
//! | `orbits` | `T` | the state of each undecided point, or with slopes of every point: z, its derivative if there are slopes, and in a deep view its count and its next jump. In a direct kernel, the states of `capacity` points are followed by their marks: the earlier values of z that Brent's cycle detection compares with |
//! | `results` | `u32` | each point's count (0 while it has not escaped) and the bits of its norm as `f32`. Where a high power overflows, the norm is minus the previous one, as in [`Escape::of_power`](mandel_core::Escape::of_power) |
//! | `table` | | the jumps of a deep view, laid out as `table.rs` describes; other kernels ignore it |
//!
//! | word | name | meaning |
//! |---|---|---|
//! | 0 | `survivors` | starts at 0; the kernel adds to it atomically to find places in the `to` list |
//! | 1 | `count` | points in this launch; a chunk has at most 2^20 |
//! | 2 | `done` | iterations that they have had; if 0, the indices are 0 to `count`, and all results are written |
//! | 3 | `steps` | iterations to run; in a deep view, the polynomial terms to evaluate |
//! | 4, 5 | `from`, `to` | where in `words` the two lists begin |
//! | 6 | `width` | pixels in a row of the chunk; 0 for a list |
//! | 7, 8 | `left`, `top` | twice the `u` and `v` of its first pixel (see [`Grid`](mandel_core::Grid)), signed; in a deep view its column and row. For a list, `left` is whether it is of pixels |
//! | 9 | `shortcuts` | whether cycles may be looked for |
//! | 10 | `cardioid` | whether the [interior tests](mandel_core::shortcuts) may be used |
//! | 11 | `julia` | whether the point is the first z, and not c |
//! | 12 | `power` | N, which the [`Variant`] has too |
//! | 13 | `capacity` | the points that the buffers hold |
#![forbid(unsafe_code)]

mod backend;
mod boundary;
mod candidate;
mod device;
mod driver;
mod forward;
mod layout;
mod load;
mod pace;
mod table;
mod trial;

pub use crate::backend::Gpu;
pub use crate::candidate::{Candidate, describe};
pub use crate::device::{Device, Launch, Limits, Variant};
pub use crate::load::{LoadFailure, load_first};

/// The names and texts of the files that the OpenCL and CUDA kernels include.
pub const KERNEL_INCLUDES: [(&str, &str); 3] = [
    ("contract.cl", include_str!("kernels/contract.cl")),
    ("deep.cl", include_str!("kernels/deep.cl")),
    ("direct.cl", include_str!("kernels/direct.cl")),
];
