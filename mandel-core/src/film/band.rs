//! A band of rows of the exponential map: its samples, and the texels that are painted from them.

use std::ops::Range;

use crate::color::{Painter, Prepared, Repainter};
use crate::field::Field;
use crate::threads;

/// Red, green and blue in linear light, in 65,535ths, for a column of the top right quarter and its three mirror
/// images: top left, bottom right, bottom left. Four pixels read them with the same weights, as one vector.
pub(super) type Texels = [[u16; 3]; 4];

/// The texels that a pixel can touch along each axis.
pub(super) const TAPS: usize = 4;
/// The columns that a row has beyond its quarter, at either end.
pub(super) const MARGIN: usize = TAPS;
/// Samples are listed column by column within blocks of this many rows, so that the samples in one
/// SIMD group are neighbours.
pub(super) const BLOCK_ROWS: usize = 8;
/// The columns of a block that are painted from a field at once. They stay in the first-level cache.
const RUN_COLUMNS: usize = 64;

/// The size of the bands of one level.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The columns in a whole turn.
    pub(super) columns: usize,
    pub(super) rows: usize,
    /// The samples in a texel.
    pub(super) samples: usize,
}

impl Shape {
    /// The [`Texels`] in a row.
    fn stride(self) -> usize {
        self.columns / 4 + 2 * MARGIN
    }

    /// A column of the first quarter and its mirror images, in the order of [`Texels`].
    fn images(self, column: usize) -> [usize; 4] {
        let (turn, half) = (self.columns, self.columns / 2);
        [column, half - 1 - column, turn - 1 - column, half + column]
    }

    /// The index in a band's field of the first sample of a texel.
    fn first_sample(self, row: usize, column: usize) -> usize {
        ((row / BLOCK_ROWS * self.columns + column) * BLOCK_ROWS + row % BLOCK_ROWS) * self.samples
    }
}

/// What a band's texels are painted from.
enum Source {
    Field(Box<Field>),
    /// The samples of each row, in the order of its texels.
    Prepared(Vec<Prepared>),
    /// The texels serve every frame as they are.
    Painted,
}

pub(super) struct Band {
    shape: Shape,
    source: Source,
    /// The natural logarithm of the distance between two pixels of the view that its distances are measured in.
    ln_pixel_size: f64,
    texels: Vec<Texels>,
}

/// What paints the texels of one frame.
pub(super) struct Brush<'a> {
    pub(super) painter: &'a Painter<'a>,
    /// The faster way for bands that are painted again and again, if the colours allow it.
    pub(super) repainter: Option<Repainter<'a>>,
    /// The natural logarithm of the distance between two of the frame's pixels.
    pub(super) ln_pixel_size: f64,
}

/// [`BLOCK_ROWS`] rows of a band, which one thread paints.
pub(super) struct Block<'a> {
    pub(super) rows: Range<usize>,
    shape: Shape,
    source: &'a Source,
    ln_pixel_size: f64,
    texels: &'a mut [Texels],
}

impl Band {
    /// A band that is yet to be painted.
    pub(super) fn new(shape: Shape, field: Field, ln_pixel_size: f64) -> Self {
        let texels = vec![Texels::default(); shape.rows * shape.stride()];
        Self { shape, source: Source::Field(Box::new(field)), ln_pixel_size, texels }
    }

    /// Replaces the field with what `repainter` needs of it.
    pub(super) fn prepare(&mut self, repainter: &Repainter<'_>) {
        let (Source::Field(field), shape) = (&self.source, self.shape) else { return };
        let offsets = (0..shape.columns / 4).flat_map(|column| shape.images(column));
        let offsets: Vec<usize> = offsets
            .flat_map(|column| (shape.first_sample(0, column)..).take(shape.samples))
            .collect();
        let prepare_row =
            |row: usize| repainter.prepare(field, shape.first_sample(row, 0), &offsets);
        // The rows of a block share their lines of the cache, so one thread takes them all.
        let blocks = threads::map((0..shape.rows).step_by(BLOCK_ROWS), |top| {
            (top..top + BLOCK_ROWS).map(prepare_row).collect::<Vec<Prepared>>()
        });
        self.source = Source::Prepared(blocks.into_iter().flatten().collect());
    }

    /// The blocks that a frame has to paint; none after [`paint_for_good`](Self::paint_for_good).
    pub(super) fn blocks(&mut self) -> impl Iterator<Item = Block<'_>> + Send {
        let Self { shape, ref source, ln_pixel_size, ref mut texels } = *self;
        let texels = if matches!(source, Source::Painted) { &mut [] } else { &mut texels[..] };
        let blocks = texels.chunks_mut(BLOCK_ROWS * shape.stride()).zip((0..).step_by(BLOCK_ROWS));
        blocks.map(move |(texels, top)| Block {
            rows: top..top + BLOCK_ROWS,
            shape,
            source,
            ln_pixel_size,
            texels,
        })
    }

    /// Paints all texels in colours that serve every frame, and frees the samples.
    pub(super) fn paint_for_good(&mut self, brush: &Brush<'_>) {
        let quarter = self.shape.columns / 4;
        threads::for_each(self.blocks(), |block| block.paint(brush, 0..quarter));
        self.source = Source::Painted;
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[Texels]> {
        self.texels.chunks(self.shape.stride())
    }
}

impl Block<'_> {
    /// Paints these `columns` of the first quarter and their mirror images.
    pub(super) fn paint(mut self, brush: &Brush<'_>, columns: Range<usize>) {
        if columns.is_empty() {
            return;
        }
        let (shape, spacing) =
            (self.shape, (self.ln_pixel_size - brush.ln_pixel_size).exp() as f32);
        match (self.source, &brush.repainter) {
            (Source::Prepared(rows), Some(repainter)) => {
                let first = 4 * columns.start * shape.samples;
                for (texels, row) in
                    self.texels.chunks_mut(shape.stride()).zip(&rows[self.rows.clone()])
                {
                    let texels = texels[MARGIN..][columns.clone()].as_flattened_mut();
                    repainter.paint_light(row, first, shape.samples, spacing, texels);
                }
            }
            (Source::Field(field), _) => {
                self.paint_from_field(field, brush.painter, spacing, columns)
            }
            _ => unreachable!("only a film with a repainter prepares its bands"),
        }
        // Past either end of a quarter, its mirror images go on.
        let end = MARGIN + shape.columns / 4;
        for row in self.texels.chunks_mut(shape.stride()) {
            for at in 0..MARGIN {
                let (first, last) = (row[MARGIN + at], row[end - 1 - at]);
                row[MARGIN - 1 - at] = [first[2], first[3], first[0], first[1]];
                row[end + at] = [last[1], last[0], last[3], last[2]];
            }
        }
    }

    fn paint_from_field(
        &mut self,
        field: &Field,
        painter: &Painter<'_>,
        spacing: f32,
        columns: Range<usize>,
    ) {
        let (shape, mut painted) = (self.shape, [[[[0; 3]; BLOCK_ROWS]; RUN_COLUMNS]; 4]);
        for start in columns.clone().step_by(RUN_COLUMNS) {
            let len = RUN_COLUMNS.min(columns.end - start);
            // The second and the third image run backwards.
            let ends = shape.images(start).into_iter().zip(shape.images(start + len - 1));
            for (image, (one_end, other_end)) in painted.iter_mut().zip(ends) {
                let first = shape.first_sample(self.rows.start, one_end.min(other_end));
                painter.paint_light(
                    field,
                    first,
                    shape.samples,
                    spacing,
                    image[..len].as_flattened_mut(),
                );
            }
            let [a, b, c, d] = &painted;
            for (texels, row) in self.texels.chunks_mut(shape.stride()).zip(0..BLOCK_ROWS) {
                for (at, texels) in texels[MARGIN + start..][..len].iter_mut().enumerate() {
                    let back = len - 1 - at;
                    *texels = [a[at][row], b[back][row], c[back][row], d[at][row]];
                }
            }
        }
    }
}
