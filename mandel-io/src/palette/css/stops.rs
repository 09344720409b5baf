//! From a CSS gradient to the stops of a palette, which blend in sRGB from 0 to 1.

use csscolorparser::Color;
use mandel_core::{Error, Gradient, Interpolation, Result, Rgb};

use super::space::Space;
use super::syntax::{Written, WrittenStop};

/// The most stops that repeating and curves may add, so that a short text asks for little work.
const MAX_ADDED_STOPS: usize = 50_000;
/// The most by which a straight piece may miss the curve that it stands for, in 8-bit levels.
const TOLERANCE: f64 = 0.5;
/// The narrowest piece, as a fraction of the gradient. It is less than one step of a palette's
/// table.
const FINEST: f64 = 1e-5;

/// A blend of two colours, or the half of one on either side of its hint.
#[derive(Clone, Copy)]
struct Segment {
    positions: [f64; 2],
    colors: [Color; 2],
    /// How much of the second colour there is at either end.
    shares: [f64; 2],
}

pub(super) fn gradient(written: &Written<'_>, space: &Space) -> Result<Gradient> {
    let fault = |reason: &str| Error::invalid("gradient", written.text, reason);
    let too_many = || fault(&format!("its repeats and curves need over {MAX_ADDED_STOPS} stops"));
    let segments = segments(&written.stops)
        .ok_or_else(|| fault("it needs a colour at each end, and on each side of a hint"))?;
    let (first, last) = (segments[0], segments[segments.len() - 1]);
    let (origin, period) = (first.positions[0], last.positions[1] - first.positions[0]);
    let turns = if written.repeats { (1.0 / period).ceil() + 1.0 } else { 1.0 };
    if turns.is_infinite() {
        return Err(fault("to repeat, its last stop must lie after its first"));
    }
    if (turns - 1.0) * segments.len() as f64 > MAX_ADDED_STOPS as f64 {
        return Err(too_many());
    }

    let mut stops: Vec<(f64, Rgb)> = Vec::new();
    for turn in 0..turns as u32 {
        // Counted in periods, one turn ends exactly where the next begins. Rounding keeps the
        // positions that a scene records short.
        let repeated = |position: f64| {
            let periods = f64::from(turn) - 1.0 + (position - origin) / period;
            let position = origin.rem_euclid(period) + periods * period;
            if position.abs() < 2.0 { (position * 1e12).round() / 1e12 } else { position }
        };
        for &segment in &segments {
            let positions =
                if written.repeats { segment.positions.map(repeated) } else { segment.positions };
            Segment { positions, ..segment }.add_stops(space, &mut stops);
            if stops.len() > written.stops.len() + MAX_ADDED_STOPS {
                return Err(too_many());
            }
        }
    }
    if stops.is_empty() {
        let nearest = if origin >= 1.0 { first.colors[0] } else { last.colors[1] };
        stops.push((0.0, rounded(Space::SRGB.blend([nearest; 2], 0.0))));
    }
    // The first and last colours reach to the ends.
    let (first, last) = (stops[0], stops[stops.len() - 1]);
    stops.splice(..0, (first.0 > 0.0).then_some((0.0, first.1)));
    stops.extend((last.0 < 1.0).then_some((1.0, last.1)));
    Gradient::new(stops, Interpolation::Linear)
}

/// Gives every stop a position, by the rules of CSS.
fn positions(stops: &[WrittenStop]) -> Option<Vec<f64>> {
    let mut positions = vec![stops.first()?.position.unwrap_or(0.0)];
    while positions.len() < stops.len() {
        let rest = &stops[positions.len()..];
        let unplaced =
            rest.iter().position(|stop| stop.position.is_some()).unwrap_or(rest.len() - 1);
        let mut from = positions[positions.len() - 1];
        let to = rest[unplaced].position.unwrap_or(1.0).max(from);
        for steps_left in (2..=unplaced + 1).rev() {
            from += (to - from) / steps_left as f64;
            positions.push(from);
        }
        positions.push(to);
    }
    Some(positions)
}

/// The segments between `stops`, of which there is at least one. It is `None` if an end, or a side
/// of a hint, has no colour.
fn segments(stops: &[WrittenStop]) -> Option<Vec<Segment>> {
    let positions = positions(stops)?;
    let color = |index: usize| stops.get(index)?.color;
    let segment = |start: usize| {
        let end = (start + 1).min(stops.len() - 1);
        let (colors, shares) = match (color(start), color(end)) {
            (Some(from), Some(to)) => ([from, to], [0.0, 1.0]),
            (Some(from), None) => ([from, color(end + 1)?], [0.0, 0.5]),
            (None, to) => ([color(start.checked_sub(1)?)?, to?], [0.5, 1.0]),
        };
        Some(Segment { positions: [positions[start], positions[end]], colors, shares })
    };
    (0..stops.len().max(2) - 1).map(segment).collect()
}

impl Segment {
    /// Adds the stops for the part of this segment that lies between positions 0 and 1.
    fn add_stops(&self, space: &Space, stops: &mut Vec<(f64, Rgb)>) {
        let ([start, end], [least, most]) = (self.positions, self.shares);
        if (start < 0.0 && end <= 0.0) || (start >= 1.0 && end > 1.0) {
            return;
        }
        let at = |position: f64| {
            let along = if end > start { (position - start) / (end - start) } else { 1.0 };
            space.blend(self.colors, least + (most - least) * along)
        };
        let (from, to) = (start.clamp(0.0, 1.0) + 0.0, end.clamp(0.0, 1.0) + 0.0);
        let first =
            (from, rounded(if start < 0.0 { at(from) } else { space.blend(self.colors, least) }));
        if stops.last() != Some(&first) {
            stops.push(first);
        }
        add_pieces(&at, from, to, stops);
    }
}

/// Follows a curve with straight pieces, and adds the end of each.
fn add_pieces(curve: &impl Fn(f64) -> [f64; 3], from: f64, to: f64, stops: &mut Vec<(f64, Rgb)>) {
    let (start, end) = (curve(from), curve(to));
    let strays = |along: f64| {
        let color = curve(from + (to - from) * along);
        (0..3).any(|c| (start[c] + (end[c] - start[c]) * along - color[c]).abs() > TOLERANCE)
    };
    if to - from > FINEST && (1..8).any(|eighths| strays(f64::from(eighths) / 8.0)) {
        add_pieces(curve, from, from.midpoint(to), stops);
        add_pieces(curve, from.midpoint(to), to, stops);
    } else {
        stops.push((to, rounded(end)));
    }
}

/// Rounds to 8 bits. A tie goes down, as it does for the colour at a hint in scenes of version 1.
fn rounded(levels: [f64; 3]) -> Rgb {
    levels.map(|level| (level - 0.5).ceil() as u8).into()
}
