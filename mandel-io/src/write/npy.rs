//! NumPy's `.npy`, version 1.0.

use std::io::Write;

use mandel_core::{Cycle, Field, Result};

use super::{Header, failed};
use crate::format::Format;

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The offset in bytes at which the data begins. It is a multiple of 64, and leaves room for any
/// shape.
const HEADER_BYTES: usize = 128;

pub(crate) fn header(format: Format, header: &Header<'_>, out: &mut dyn Write) -> Result<()> {
    let (kind, Header { width, height, .. }) =
        (if matches!(format, Format::Counts | Format::Period) { "u4" } else { "f8" }, header);
    let text =
        format!("{{'descr': '<{kind}', 'fortran_order': False, 'shape': ({height}, {width}), }}");
    let len = HEADER_BYTES - MAGIC.len() - 2;
    let text = format!("{text:0$}\n", len - 1);
    out.write_all(&[MAGIC, &(len as u16).to_le_bytes(), text.as_bytes()].concat()).map_err(failed)
}

pub(crate) fn band(format: Format, field: &Field, out: &mut dyn Write) -> Result<()> {
    const CHUNK: usize = 1 << 15;
    let float = |value: Option<f64>| value.unwrap_or(f64::NAN).to_le_bytes();
    field.escapes().chunks(CHUNK).zip((0..).step_by(CHUNK)).try_for_each(|(escapes, start)| {
        let escapes = escapes.iter().copied();
        let bytes: Vec<u8> = match format {
            Format::Smooth => {
                escapes.flat_map(|escape| float(field.formula().smooth(escape))).collect()
            }
            Format::Distance => {
                let distances = escapes
                    .zip(&field.slopes()[start..])
                    .map(|(escape, slope)| slope.distance(escape));
                distances
                    .flat_map(|distance| float(distance.map(|distance| distance.length)))
                    .collect()
            }
            Format::Period => {
                let cycles = field.cycles()[start..].iter().take(CHUNK);
                cycles.flat_map(|cycle: &Cycle| cycle.period().to_le_bytes()).collect()
            }
            _ => escapes.flat_map(|escape| (escape.count() as u32).to_le_bytes()).collect(),
        };
        out.write_all(&bytes).map_err(failed)
    })
}
