//! Rectangles of pixels.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use crate::error::{Error, Result};

/// A rectangle of pixels: its left column, top row, width and height. A job checks that it is not
/// empty and lies within its view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    x: u32,
    y: u32,
    width: u32,
    height: u32,
}

impl Region {
    /// The rectangle whose top left pixel is (`x`, `y`).
    pub const fn new(x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { x, y, width, height }
    }

    /// The left column.
    pub const fn x(self) -> u32 {
        self.x
    }

    /// The top row.
    pub const fn y(self) -> u32 {
        self.y
    }

    /// The number of columns.
    pub const fn width(self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub const fn height(self) -> u32 {
        self.height
    }

    /// The number of pixels.
    pub const fn area(self) -> u64 {
        self.width as u64 * self.height as u64
    }

    /// The columns that it covers.
    pub const fn columns(self) -> Range<u32> {
        self.x..self.x.saturating_add(self.width)
    }

    /// The rows that it covers.
    pub const fn rows(self) -> Range<u32> {
        self.y..self.y.saturating_add(self.height)
    }

    /// Cuts the rectangle into tiles of at most `width` × `height` (taken as at least 1), row by
    /// row.
    pub fn tiles(self, width: u32, height: u32) -> impl Iterator<Item = Region> + Send {
        let cut = |range: Range<u32>, size: u32| {
            let (end, size) = (range.end, size.max(1));
            range.step_by(size as usize).map(move |start| (start, size.min(end - start)))
        };
        cut(self.rows(), height).flat_map(move |(y, height)| {
            cut(self.columns(), width).map(move |(x, width)| Self { x, y, width, height })
        })
    }

    /// Cuts the rectangle into pieces of at most `most` pixels that follow one another in row
    /// order: whole rows, or pieces of one row.
    pub(crate) fn runs(self, most: u64) -> impl Iterator<Item = Region> {
        let rows = most / u64::from(self.width.max(1));
        self.tiles(most.min(self.width.into()) as u32, rows.min(self.height.into()) as u32)
    }

    /// The rectangle with `margin` more pixels on each side, clipped to `view`.
    pub(crate) fn grown(self, margin: u32, view: Self) -> Self {
        let (x, y) = (self.x.saturating_sub(margin), self.y.saturating_sub(margin));
        let (right, bottom) = (self.columns().end + margin, self.rows().end + margin);
        Self::new(x, y, right.min(view.width) - x, bottom.min(view.height) - y)
    }

    /// The same rectangle in a view with `factor` times the pixels on each side.
    pub(crate) fn scaled(self, factor: u32) -> Self {
        Self::new(self.x * factor, self.y * factor, self.width * factor, self.height * factor)
    }
}

/// Parses `X,Y,W,H`.
impl FromStr for Region {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Option<Vec<u32>> = text.split(',').map(|n| n.trim().parse().ok()).collect();
        match numbers.as_deref() {
            Some(&[x, y, width, height]) => Ok(Self::new(x, y, width, height)),
            _ => Err(Error::invalid("region", text, "expected X,Y,W,H such as 0,0,640,480")),
        }
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{},{},{}", self.x, self.y, self.width, self.height)
    }
}
