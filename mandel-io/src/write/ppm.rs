//! Binary PPM.

use std::io::Write;

use mandel_core::{Channel, Image, Result};

use super::{Header, Sink, extend_big_endian, failed};

pub(super) struct Ppm<'a> {
    out: &'a mut dyn Write,
    bytes: Vec<u8>,
}

impl<'a> Ppm<'a> {
    pub(super) fn start<C: Channel>(header: &Header<'_>, out: &'a mut dyn Write) -> Result<Self> {
        let largest = (1_u32 << (8 * size_of::<C>())) - 1;
        write!(out, "P6\n{} {}\n{largest}\n", header.width, header.height).map_err(failed)?;
        Ok(Self { out, bytes: Vec::new() })
    }
}

impl<C: Channel> Sink<C> for Ppm<'_> {
    fn band(&mut self, band: &Image<C>) -> Result<()> {
        band.as_raw().chunks(1 << 18).try_for_each(|channels| {
            self.bytes.clear();
            extend_big_endian(&mut self.bytes, channels);
            self.out.write_all(&self.bytes).map_err(failed)
        })
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}
