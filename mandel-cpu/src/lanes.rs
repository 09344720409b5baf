//! From the lanes of vectors to results, for both kernels.

use mandel_core::{Escape, Slope};

use crate::simd::{MAX_LANES, Vector};

/// The slopes of the lanes that had these `results`, from the parts of z and of its derivative.
#[inline(always)]
pub(crate) fn slopes_of<V: Vector>(
    [x, y, dx, dy]: [V; 4],
    results: &[Escape; MAX_LANES],
) -> [Slope; MAX_LANES] {
    Slope::of_lanes([x.to_array(), y.to_array(), dx.to_array(), dy.to_array()], results, V::LANES)
}

/// Writes the lanes to `to` from `index` on, as many as there is room for.
#[inline(always)]
pub(crate) fn store_lanes<V: Vector, T: Copy>(lanes: &[T; MAX_LANES], to: &mut [T], index: usize) {
    if let Some(whole) = to.get_mut(index..index + V::LANES) {
        whole.copy_from_slice(&lanes[..V::LANES]);
    } else if index < to.len() {
        store_part(&mut to[index..], *lanes);
    }
}

/// Writes a partial vector. If this were inlined, the compiler would turn the store of a whole
/// vector into a copy of unknown length too.
#[cold]
#[inline(never)]
fn store_part<T: Copy>(to: &mut [T], lanes: [T; MAX_LANES]) {
    to.copy_from_slice(&lanes[..to.len()]);
}
