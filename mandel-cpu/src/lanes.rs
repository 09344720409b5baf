//! From the lanes of vectors to results, for both kernels.

use mandel_core::{Complex, Escape, Slope};

use crate::simd::{MAX_LANES, Vector};

/// The slopes of the lanes that had these `results`, from the parts of z and of its derivative.
#[inline(always)]
pub(crate) fn slopes_of<V: Vector>(
    [x, y, dx, dy]: [V; 4],
    results: &[Escape; MAX_LANES],
) -> [Slope; MAX_LANES] {
    let (x, y, dx, dy) = (x.to_array(), y.to_array(), dx.to_array(), dy.to_array());
    let mut slopes = [Slope::NONE; MAX_LANES];
    for (lane, to) in slopes[..V::LANES].iter_mut().enumerate() {
        let z = Complex::new(x[lane].into(), y[lane].into());
        let slope = Slope::new(z, Complex::new(dx[lane].into(), dy[lane].into()));
        *to = if results[lane].is_inside() { Slope::NONE } else { slope };
    }
    slopes
}

/// Writes as many lanes as there is room for from `index` on.
#[inline(always)]
pub(crate) fn store_lanes<V: Vector, T: Copy>(lanes: &[T; MAX_LANES], to: &mut [T], index: usize) {
    if let Some(whole) = to.get_mut(index..index + V::LANES) {
        whole.copy_from_slice(&lanes[..V::LANES]);
    } else if index < to.len() {
        store_part(&mut to[index..], *lanes);
    }
}

/// Kept apart, or the compiler makes the whole store, too, a copy of unknown length.
#[cold]
#[inline(never)]
fn store_part<T: Copy>(to: &mut [T], lanes: [T; MAX_LANES]) {
    to.copy_from_slice(&lanes[..to.len()]);
}
