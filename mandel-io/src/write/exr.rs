//! OpenEXR, with the raw channels of Fraktaler 3 and Kalles Fraktaler, as the first defines them.

use std::collections::BTreeMap;
use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::sync::LazyLock;

use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::meta::attribute::{self, AttributeValue, ChannelDescription, LineOrder, SampleType, Text};
use exr::meta::{BlockDescription, MetaData};
use exr::prelude::{Compression, Vec2, f16};
use mandel_core::{Distance, Error, Escape, Field, Image, Params, Result, threads};

use super::{EXR_KALLES_ATTRIBUTE, Header, SCENE_KEYWORD, failed};

/// What is added to each count.
const BIAS: u64 = 1024;
/// The rows that are compressed together.
const BLOCK_ROWS: usize = 16;
/// The table of blocks comes before them, so the file is put together first: up to this size in memory, and
/// past it in a temporary file.
const MOST_IN_MEMORY: usize = 64 << 20;
/// The bytes of the magic number and the version, which the attributes follow.
const SIGNATURE_BYTES: u64 = 8;

/// In the order of their names, which is that in the file.
#[derive(Clone, Copy, Debug)]
#[allow(clippy::upper_case_acronyms, reason = "these are the names in the file")]
enum Channel {
    B,
    DEX,
    DEY,
    G,
    N,
    N0,
    N1,
    NF,
    R,
    T,
}

impl Channel {
    fn all(params: Params, has_slopes: bool) -> Vec<Self> {
        use Channel::*;
        // All ones stand for inside, so the highest count has to stay below that.
        let is_long = params.iterations() + BIAS >= u32::MAX.into();
        let is_there = |channel: &Self| match channel {
            DEX | DEY | T => has_slopes,
            N => !is_long,
            N0 | N1 => is_long,
            _ => true,
        };
        [B, DEX, DEY, G, N, N0, N1, NF, R, T].into_iter().filter(is_there).collect()
    }

    fn description(self) -> ChannelDescription {
        let kind = match self {
            Self::R | Self::G | Self::B => SampleType::F16,
            Self::N | Self::N0 | Self::N1 => SampleType::U32,
            _ => SampleType::F32,
        };
        ChannelDescription::named(format!("{self:?}").as_str(), kind)
    }

    /// Appends row `y` of a band to `bytes`.
    fn put(
        self,
        (image, field): (&Image<u16>, &Field),
        y: usize,
        params: Params,
        bytes: &mut Vec<u8>,
    ) {
        /// The linear light of each sRGB level.
        static LIGHT: LazyLock<Vec<f16>> = LazyLock::new(|| {
            let light = |level: u16| mandel_core::to_linear(f64::from(level) / 65535.0);
            (0..=u16::MAX).map(|level| f16::from_f32(light(level))).collect()
        });
        let row = y * field.width() as usize..(y + 1) * field.width() as usize;
        let escapes = field.escapes()[row.clone()].iter().copied();
        let slopes = escapes.clone().zip(field.slopes().get(row.clone()).unwrap_or_default());
        let count =
            |escape: Escape| if escape.is_inside() { u64::MAX } else { escape.count() + BIAS };
        let float = |value: Option<f64>| (value.unwrap_or(0.0) as f32).to_ne_bytes();
        let mut light = |at: usize| {
            let levels = image.pixels()[row.clone()].iter().map(|pixel| usize::from(pixel[at]));
            bytes.extend(levels.flat_map(|level| LIGHT[level].to_ne_bytes()));
        };
        match self {
            Self::R => light(0),
            Self::G => light(1),
            Self::B => light(2),
            Self::N | Self::N0 | Self::N1 => {
                let shift = if matches!(self, Self::N1) { 32 } else { 0 };
                bytes.extend(
                    escapes.flat_map(|escape| ((count(escape) >> shift) as u32).to_ne_bytes()),
                );
            }
            Self::NF => bytes.extend(escapes.flat_map(|escape| float(fraction(escape, params)))),
            Self::T => bytes.extend(slopes.flat_map(|(escape, slope)| float(slope.turns(escape)))),
            Self::DEX | Self::DEY => {
                let part = |Distance { length, direction, .. }: Distance| {
                    length * if matches!(self, Self::DEX) { direction.re } else { -direction.im }
                };
                bytes.extend(
                    slopes.flat_map(|(escape, slope)| float(slope.distance(escape).map(part))),
                );
            }
        }
    }
}

/// From 1 where z had only just left the bailout radius, to 0 where it had nearly done so a step before.
fn fraction(escape: Escape, params: Params) -> Option<f64> {
    let formula = params.formula();
    let at_radius = formula.smooth(Escape::new(escape.count(), params.bailout().powi(2)))?;
    Some((1.0 + formula.smooth(escape)? - at_radius).clamp(0.0, 1.0))
}

/// What the file says beside its pixels.
pub(crate) struct Facts<'a> {
    pub(crate) header: Header<'a>,
    /// The text of a `.kfr`, if there is one for the scene.
    pub(crate) location: Option<String>,
    pub(crate) params: Params,
    pub(crate) has_slopes: bool,
}

impl Facts<'_> {
    fn layer(&self, channels: &[Channel]) -> exr::meta::header::Header {
        let size = (self.header.width as usize, self.header.height as usize);
        let channels = channels.iter().map(|channel| channel.description()).collect();
        let mut layer = exr::meta::header::Header::new(Text::default(), size, channels)
            .with_encoding(Compression::ZIP16, BlockDescription::ScanLines, LineOrder::Increasing);
        layer.own_attributes.layer_name = None;
        let whole = |number: u64| {
            number
                .try_into()
                .map_or_else(|_| text_attribute(&number.to_string()), AttributeValue::I32)
        };
        let attributes = [
            ("Iterations", Some(whole(self.params.iterations()))),
            ("IterationsBias", Some(whole(BIAS))),
            (SCENE_KEYWORD, self.header.scene.map(text_attribute)),
            (EXR_KALLES_ATTRIBUTE, self.location.as_deref().map(text_attribute)),
        ];
        let attributes =
            attributes.into_iter().filter_map(|(name, value)| Some((name.into(), value?)));
        layer.own_attributes.other.extend(attributes);
        layer
    }
}

/// A string attribute, padded with spaces to a length that ffmpeg 5.1 can read past.
///
/// That decoder takes only the first 255 bytes of an attribute that it does not know, and parses the rest as
/// further attributes. Text has no zero bytes, so each of those uses up the most that it can: 256 bytes as
/// a name, 256 as a type, 4 as a size and 255 as a value. If the text ends where one of them does, the
/// decoder finds the next real attribute; if not, it misses the table of blocks and shows black.
fn text_attribute(text: &str) -> AttributeValue {
    const VALUE_BYTES: usize = 255;
    const MISREAD_BYTES: usize = 256 + 256 + 4 + VALUE_BYTES;

    let mut bytes = text.as_bytes().to_vec();
    if let Some(rest) = bytes.len().checked_sub(VALUE_BYTES) {
        bytes.resize(VALUE_BYTES + rest.next_multiple_of(MISREAD_BYTES), b' ');
    }
    AttributeValue::Text(Text::from_slice_unchecked(&bytes))
}

/// Overwrites the attributes in `file` with the same ones in the order of their names. The crate `exr`
/// writes ours in the order of a hash map, which differs from run to run.
fn sort_attributes(
    layer: &exr::meta::header::Header,
    file: &mut (impl Write + Seek),
) -> exr::error::UnitResult {
    let attributes: BTreeMap<&[u8], AttributeValue> = layer.all_named_attributes().collect();
    file.seek(SeekFrom::Start(SIGNATURE_BYTES))?;
    for (name, value) in attributes {
        attribute::write(name, &value, file)?;
    }
    Ok(())
}

/// Takes a band of the picture, with its results.
pub(crate) type Bands<'a> = &'a mut dyn FnMut(&Image<u16>, &Field) -> Result<()>;

/// `draw` hands over the bands from the top.
pub(crate) fn write(
    facts: &Facts<'_>,
    draw: impl FnOnce(Bands<'_>) -> Result<()>,
    out: &mut dyn Write,
) -> Result<()> {
    let channels = Channel::all(facts.params, facts.has_slopes);
    let (mut file, mut drawn) = (tempfile::spooled_tempfile(MOST_IN_MEMORY), Ok(()));
    let layer = facts.layer(&channels);
    let layers = [layer.clone()].into_iter().collect();
    let written = exr::block::write(BufWriter::new(&mut file), layers, true, |meta, chunks| {
        // The rows of a block that the last band left open, and how many came before them.
        let (mut rows, mut done) = (Vec::<Vec<u8>>::new(), 0);
        drawn = draw(&mut |image, field| {
            rows.extend(threads::map(0..field.height() as usize, |y| {
                let mut bytes = Vec::new();
                channels
                    .iter()
                    .for_each(|channel| channel.put((image, field), y, facts.params, &mut bytes));
                bytes
            }));
            let is_last = done + rows.len() == facts.header.height as usize;
            let ready = if is_last { rows.len() } else { rows.len() - rows.len() % BLOCK_ROWS };
            write_blocks(&rows[..ready], done, &meta, chunks).map_err(exr_failed)?;
            rows.drain(..ready);
            done += ready;
            Ok(())
        });
        if drawn.is_ok() { Ok(()) } else { Err(exr::error::Error::Aborted) }
    });
    drawn.and(written.map_err(exr_failed))?;
    sort_attributes(&layer, &mut file).map_err(exr_failed)?;
    file.rewind().and_then(|()| std::io::copy(&mut file, out)).map(drop).map_err(failed)
}

/// Compresses `rows` on all threads. The first is row `top` of the picture.
fn write_blocks(
    rows: &[Vec<u8>],
    top: usize,
    meta: &MetaData,
    chunks: &mut impl ChunksWriter,
) -> exr::error::UnitResult {
    let compress = |(number, rows): (usize, &[Vec<u8>])| {
        let index = BlockIndex {
            layer: 0,
            pixel_position: Vec2(0, top + number * BLOCK_ROWS),
            pixel_size: Vec2(meta.headers[0].layer_size.width(), rows.len()),
            level: Vec2(0, 0),
        };
        UncompressedBlock { index, data: rows.concat() }.compress_to_chunk(&meta.headers)
    };
    let blocks = threads::map(rows.chunks(BLOCK_ROWS).enumerate(), compress);
    (top / BLOCK_ROWS..)
        .zip(blocks)
        .try_for_each(|(number, block)| chunks.write_chunk(number, block?))
}

fn exr_failed(error: exr::error::Error) -> Error {
    failed(match error {
        exr::error::Error::Io(cause) => cause,
        other => std::io::Error::other(other),
    })
}
