//! GIMP's `.ggr`: segments, each with a middle, a curve and a colour model.

use std::f64::consts::PI;

use csscolorparser::Color;
use mandel_core::keys::number::number;
use mandel_core::{Error, Gradient, Interpolation, Result, Rgb, limits};

use crate::text::{self, at_line};

/// The number of straight pieces that stand for a curved segment as wide as the whole gradient.
const PIECES: f64 = 512.0;
const LINEAR: u8 = 0;
const STEP: u8 = 5;

pub(super) fn read(text: &str, warnings: &mut Vec<String>) -> Result<Gradient> {
    let mut lines = text::lines(text).filter(|(_, line)| !line.starts_with("Name:"));
    let (Some((_, "GIMP Gradient")), Some((line, count))) = (lines.next(), lines.next()) else {
        return Err(Error::parse(
            None,
            "a .ggr file begins with `GIMP Gradient` and the number of segments",
        ));
    };
    let count: usize = number("number of segments", count).map_err(at_line(line))?;
    let (mut stops, mut found): (Vec<(f64, Rgb)>, usize) = (Vec::new(), 0);
    for (line, segment) in lines.by_ref().take(count) {
        let from = stops.last().map_or(0.0, |stop| stop.0);
        stops.extend(Segment::parse(segment, from).map_err(at_line(line))?.stops());
        found += 1;
    }
    if found < count {
        return Err(Error::parse(
            Some(line),
            format!("{count} segments are announced, but {found} follow"),
        ));
    }
    if let Some((line, _)) = lines.next() {
        warnings.push(format!(
            "{count} segments are announced, so the rest from line {line} is ignored"
        ));
    }
    stops.dedup();
    Gradient::new(stops, Interpolation::Linear)
}

struct Segment {
    left: f64,
    width: f64,
    /// The position of the midpoint, from 0 to 1 within the segment.
    middle: f64,
    colors: [[f64; 3]; 2],
    curve: u8,
    /// The colour model: 0 for RGB, 1 for HSV anticlockwise, and 2 for HSV clockwise.
    model: u8,
}

impl Segment {
    /// Parses one line of the file. `from` is the position at which the previous segment ended.
    fn parse(line: &str, from: f64) -> Result<Self> {
        let numbers = line
            .split_whitespace()
            .map(|word| limits::check("number", number("number", word)?, -1.0..=9.0));
        let numbers = numbers.collect::<Result<Vec<f64>>>()?;
        let ([left, middle, right, r0, g0, b0, _, r1, g1, b1, _, curve, model]
        | [left, middle, right, r0, g0, b0, _, r1, g1, b1, _, curve, model, _, _]) = numbers[..]
        else {
            return Err(Error::invalid("segment", line, "expected 13 or 15 numbers"));
        };
        // Files round their positions, so neighbours may overlap by a hair.
        let left = limits::check("left end", left, from - 1e-3..=1.001)?.clamp(from, 1.0);
        let width = limits::check("right end", right, left - 1e-3..=1.001)?.clamp(left, 1.0) - left;
        Ok(Self {
            left,
            width,
            middle: ((middle - left) / width.max(1e-9)).clamp(1e-6, 1.0 - 1e-6),
            colors: [[r0, g0, b0], [r1, g1, b1]],
            curve: limits::check("blend curve", curve, 0.0..=5.0)? as u8,
            model: limits::check("colour model", model, 0.0..=2.0)? as u8,
        })
    }

    fn stops(&self) -> Vec<(f64, Rgb)> {
        let shares = match (self.curve, self.model) {
            (STEP, _) => vec![(0.0, 0.0), (self.middle, 0.0), (self.middle, 1.0), (1.0, 1.0)],
            (LINEAR, 0) => vec![(0.0, 0.0), (self.middle, 0.5), (1.0, 1.0)],
            _ => {
                let pieces = (self.width * PIECES).ceil().max(2.0);
                (0..=pieces as u32)
                    .map(|i| f64::from(i) / pieces)
                    .map(|t| (t, self.share(t)))
                    .collect()
            }
        };
        shares
            .into_iter()
            .map(|(t, share)| ((self.left + t * self.width).min(1.0), self.blend(share)))
            .collect()
    }

    /// The share of the right-hand colour at `t`, which runs from 0 to 1 within the segment.
    fn share(&self, t: f64) -> f64 {
        let middle = self.middle;
        let linear =
            if t <= middle { t / middle } else { 1.0 + (t - middle) / (1.0 - middle) } / 2.0;
        match self.curve {
            1 => t.powf(0.5_f64.ln() / middle.ln()),
            2 => (1.0 - (PI * linear).cos()) / 2.0,
            3 => (linear * (2.0 - linear)).max(0.0).sqrt(),
            4 => 1.0 - (1.0 - linear * linear).max(0.0).sqrt(),
            _ => linear,
        }
    }

    fn blend(&self, share: f64) -> Rgb {
        let mix = |a: f64, b: f64| a + (b - a) * share;
        if self.model == 0 {
            return Rgb::from_unit(std::array::from_fn(|c| {
                mix(self.colors[0][c], self.colors[1][c])
            }));
        }
        let [a, b] = self.colors.map(|[r, g, b]| {
            Color::new(r as f32, g as f32, b as f32, 1.0).to_hsva().map(f64::from)
        });
        // Equal hues make a whole turn.
        let turn = |from: f64, to: f64| 360.0 - (from - to).rem_euclid(360.0);
        let hue = a[0] + share * if self.model == 1 { turn(a[0], b[0]) } else { -turn(b[0], a[0]) };
        let [r, g, b, _] =
            Color::from_hsva(hue as f32, mix(a[1], b[1]) as f32, mix(a[2], b[2]) as f32, 1.0)
                .to_rgba8();
        Rgb::new(r, g, b)
    }
}
