//! The dynamics of one pixel by the jumps of a plan, with the derivatives that a cycle needs.

use mandel_core::Complex;
use mandel_core::attractor::{Dynamics, FirstStep, Jet, Scaled};

use crate::plan::{Entrance, Jump, Plan};
use crate::wide::exponent_of;

/// An orbit enters no slow passage before this count, since a short cycle may lie within that.
const FIRST_ENTRY: u64 = 1024;
/// An orbit that takes more jumps than this in one passage does not come out.
const MAX_PASSAGE_JUMPS: u32 = 4096;

/// The pixel at the offset `dc`, which takes the rebased jumps of `plan` of up to `longest` iterations, and those of
/// its slow passage.
#[derive(Clone, Copy)]
pub(super) struct Jumping<'a> {
    pub(super) plan: &'a Plan,
    pub(super) longest: u64,
    pub(super) dc: Complex<f64>,
}

impl Jumping<'_> {
    /// The longest jump that is valid for `z`, and does at most `left` iterations.
    ///
    /// It may be shorter than the one that a pixel would take. But the radius falls little from one segment to the
    /// next, so the z after `left` iterations is still right in all but its last few bits.
    #[inline(always)]
    fn jump(&self, z: Scaled, left: u64) -> &Jump {
        let most = left.min(self.longest);
        let valid = &self.plan.jumps()[..=self.plan.rebased_for(z.value.norm_sqr(), z.unit)];
        let last = &valid[valid.len() - 1];
        if last.length <= most {
            return last;
        }
        &valid[valid.partition_point(|jump: &Jump| jump.length <= most) - 1]
    }

    /// Takes `jet`, after `count` iterations, through the slow passage that begins with the jump `index`. The result is
    /// `None` if the count would pass `length` in there.
    #[inline(always)]
    fn passage(
        &self,
        mut index: usize,
        mut jet: Jet,
        mut count: u64,
        length: u64,
    ) -> Option<(Jet, u64)> {
        for _ in 0..MAX_PASSAGE_JUMPS {
            let jump = &self.plan.jumps()[index];
            count = Some(count + jump.length).filter(|&count: &u64| count <= length)?;
            let t = jet.in_units(jump.unit_in).plus(offset(jump, self.dc), jump.dc_factor);
            jet = polynomial(jump, t, self.dc);
            if jump.ladder.is_none() {
                return Some((jet, count));
            }
            index = self.plan.next(jump, jet.z.norm_sqr());
        }
        None
    }
}

impl Dynamics for Jumping<'_> {
    /// That is the rounding of a jump that only just [resolves](super::plan::RESOLVED_BITS) the view.
    const C_ERROR: f64 = f64::EPSILON * (1 << super::plan::RESOLVED_BITS) as f64;
    /// The radius can fall by 6 bits between two segments.
    const Z_ERROR: f64 = 64.0 * f64::EPSILON;

    fn power(&self) -> u32 {
        self.plan.jumps()[0].power
    }

    #[inline(always)]
    fn follow(
        &self,
        mut jet: Jet,
        length: u64,
        mut goes_on: impl FnMut(&Jet, u64) -> bool,
    ) -> Option<Jet> {
        let mut count = 0;
        while count < length && !jet.point().has_escaped() {
            let jump = self.jump(jet.point(), length - count);
            let (is_plain, end) = (jump.is_plain(), jump.rows[0][0]);
            let (low, high) = jump.repeat_norms;
            jet = jet.in_units(jump.unit_in);
            // Most steps repeat the one before. Testing for that is far quicker than waiting for the lookup.
            let door = loop {
                let t = argument(jump, jet, self.dc);
                jet =
                    if is_plain { Jet { z: t.z + end, ..t } } else { polynomial(jump, t, self.dc) };
                (jet.unit, count) = (jump.unit_out, count + jump.length);
                if !goes_on(&jet, count) {
                    return None;
                }
                let norm = jet.z.norm_sqr();
                let entrance = jump.entrances.iter().find(|at: &&Entrance| at.has(jet.z, norm));
                if entrance.is_some() && (FIRST_ENTRY..length).contains(&count) {
                    break entrance.map(|entrance: &Entrance| entrance.jump);
                }
                if count + jump.length > length || !(low..=high).contains(&norm) {
                    break None;
                }
            };
            if let Some(door) = door {
                (jet, count) = self.passage(door, jet, count, length)?;
            }
        }
        (count == length).then_some(jet)
    }

    #[inline(always)]
    fn first_step(&self, z: Scaled, most: u64) -> FirstStep {
        first_step(self.jump(z, most), z, self.dc)
    }
}

/// The orbit of `z` at the offset `dc`, after `jump`.
#[inline(always)]
pub(super) fn first_step(jump: &Jump, z: Scaled, dc: Complex<f64>) -> FirstStep {
    let t = argument(jump, Jet::at(z.in_units(jump.unit_in).into()), dc);
    let jet = polynomial(jump, Jet { by_c: t.by_c, ..Jet::at(t.z.into()) }, dc);
    let power_unit = i64::from(jump.power) * jump.unit_in - exponent_of(jump.t_scale());
    FirstStep { jet, length: jump.length, power_unit }
}

/// The t of [`Jump`], for a `z` in its unit.
#[inline(always)]
fn argument(jump: &Jump, z: Jet, dc: Complex<f64>) -> Jet {
    let raised = z.raised(jump.power);
    let raised = if jump.power == 2 { raised } else { raised.times(jump.t_scale()) };
    raised.plus(offset(jump, dc), jump.dc_factor)
}

/// What `jump` adds to the power of z to get its t.
#[inline(always)]
fn offset(jump: &Jump, dc: Complex<f64>) -> Complex<f64> {
    jump.dc_factor * dc + jump.shift
}

/// The sum of [`Jump`], by Horner's rule in t and then in dc.
#[inline(always)]
fn polynomial(jump: &Jump, t: Jet, dc: Complex<f64>) -> Jet {
    let [mut sum, mut by_t, mut half_by_tt, mut by_dc, mut by_t_dc] = [Complex::ZERO; 5];
    for row in jump.rows.iter().rev() {
        let [mut value, mut first, mut half_second] = [Complex::ZERO; 3];
        for term in row.iter().rev() {
            half_second = half_second * t.z + first;
            first = first * t.z + value;
            value = value * t.z + term;
        }
        (by_dc, by_t_dc) = (by_dc * dc + sum, by_t_dc * dc + by_t);
        (sum, by_t) = (sum * dc + value, by_t * dc + first);
        half_by_tt = half_by_tt * dc + half_second;
    }
    let z = t.through(sum, by_t, 2.0 * half_by_tt);
    Jet { by_c: z.by_c + by_dc, by_zc: z.by_zc + by_t_dc * t.by_z, unit: jump.unit_out, ..z }
}
