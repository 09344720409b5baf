//! The yardsticks: the loop that good programs use today, and the machine's peak.
#![allow(unsafe_code, reason = "the yardsticks are written in intrinsics, as such programs are")]

use std::arch::x86_64::*;
use std::hint::black_box;
use std::sync::Mutex;

use mandel::{Params, Viewport};

/// Runs `work` on `threads` threads, the calling one among them.
fn on_threads(threads: usize, work: impl Fn() + Sync) {
    rayon::in_place_scope(|scope| {
        (1..threads).for_each(|_| scope.spawn(|_| work()));
        work();
    });
}

/// Four lanes of `f64` with AVX2 and FMA, a test at every iteration, and rows handed out as
/// threads become free. It stores counts only. The width must be a multiple of 4.
pub(crate) fn plain_avx2(view: &Viewport, params: &Params, threads: usize, counts: &mut [u32]) {
    assert!(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"), "needs AVX2");
    let rows = Mutex::new(counts.chunks_mut(view.width() as usize).zip(0..));
    let grid = view.grid::<f64>();
    on_threads(threads, || {
        while let Some((counts, row)) = { rows.lock().unwrap().next() } {
            // SAFETY: the features were checked above.
            unsafe { plain_row(&grid, params, row, counts) };
        }
    });
}

#[target_feature(enable = "avx2,fma")]
fn plain_row(grid: &mandel::Grid<f64>, params: &Params, row: u32, counts: &mut [u32]) {
    let r2 = _mm256_set1_pd(params.bailout() * params.bailout());
    let ci = _mm256_set1_pd(grid.point(0, row).im);
    let limit = params.iterations();
    for (counts, column) in counts.chunks_exact_mut(4).zip((0..).step_by(4)) {
        let re = |lane: u32| grid.point(column + lane, row).re;
        let cr = _mm256_setr_pd(re(0), re(1), re(2), re(3));
        let (mut x, mut y) = (_mm256_setzero_pd(), _mm256_setzero_pd());
        let mut live = _mm256_cmp_pd::<_CMP_EQ_OQ>(x, y);
        let mut survived = _mm256_setzero_si256();
        for _ in 0..limit {
            let t = _mm256_fnmadd_pd(y, y, cr);
            y = _mm256_fmadd_pd(_mm256_add_pd(x, x), y, ci);
            x = _mm256_fmadd_pd(x, x, t);
            let norm = _mm256_fmadd_pd(x, x, _mm256_mul_pd(y, y));
            live = _mm256_and_pd(live, _mm256_cmp_pd::<_CMP_LE_OQ>(norm, r2));
            if _mm256_movemask_pd(live) == 0 {
                break;
            }
            survived = _mm256_sub_epi64(survived, _mm256_castpd_si256(live));
        }
        // SAFETY: both types are 32 bytes of plain integers.
        let survived: [u64; 4] = unsafe { std::mem::transmute(survived) };
        for (count, survived) in counts.iter_mut().zip(survived) {
            *count = if survived == limit { 0 } else { survived as u32 + 1 };
        }
    }
}

/// Runs `iterations` bare steps in all, with no test, on enough independent vectors of the widest
/// kind to keep every arithmetic unit busy.
pub(crate) fn peak(iterations: u64, threads: usize) {
    macro_rules! bare {
        ($name:ident, $features:literal, $vectors:literal x $lanes:literal, $splat:ident, $add:ident, $fma:ident, $fnma:ident) => {
            #[target_feature(enable = $features)]
            fn $name(iterations: u64) {
                let (cr, ci) = black_box(($splat(-0.1), $splat(0.3)));
                let (mut x, mut y) = black_box(([cr; $vectors], [ci; $vectors]));
                // Four steps a pass, or the compiler spends a third of the time copying registers.
                for _ in 0..iterations / (4 * $vectors * $lanes) {
                    for _ in 0..4 {
                        for i in 0..$vectors {
                            (x[i], y[i]) = (
                                $fma(x[i], x[i], $fnma(y[i], y[i], cr)),
                                $fma($add(x[i], x[i]), y[i], ci),
                            );
                        }
                    }
                }
                black_box((x, y));
            }
        };
    }
    bare!(wide, "avx512f", 10 x 8, _mm512_set1_pd, _mm512_add_pd, _mm512_fmadd_pd, _mm512_fnmadd_pd);
    bare!(narrow, "avx2,fma", 6 x 4, _mm256_set1_pd, _mm256_add_pd, _mm256_fmadd_pd, _mm256_fnmadd_pd);
    assert!(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"), "needs AVX2");
    let share = iterations / threads as u64;
    // SAFETY: each function runs only if its features are there.
    on_threads(threads, || unsafe {
        if is_x86_feature_detected!("avx512f") { wide(share) } else { narrow(share) }
    });
}
