//! Colouring results that are already computed.

use super::coloring::Coloring;
use super::mapping::Mapping;
use super::painter::{Layout, Painter};
use super::rgb::Rgb;
use crate::error::{Error, Result};
use crate::field::{Escape, Extras, Field};
use crate::formula::Params;
use crate::image::{Channel, Image};

impl Coloring {
    /// Colours a field, without computing anything again. A histogram or a missing fit comes from the
    /// field itself, and so do slopes by neighbours if it has no others.
    ///
    /// # Errors
    ///
    /// Fails if the image does not fit in memory, or if the field lacks the colouring's
    /// [pattern](crate::Job::with_pattern) or the [cycles](crate::Job::with_cycles) for its interior.
    pub fn paint(&self, field: &Field) -> Result<Image> {
        let mut image = Image::default();
        self.paint_into(field, &mut image)?;
        Ok(image)
    }

    /// Like [`paint`](Self::paint), into an image of either depth, which keeps its memory.
    ///
    /// # Errors
    ///
    /// Fails as [`paint`](Self::paint) does.
    pub fn paint_into<C: Channel>(&self, field: &Field, image: &mut Image<C>) -> Result<()> {
        let needed = Extras { distance: false, ..self.extras() };
        if !field.extras().covers(&needed) && !field.escapes().is_empty() {
            let reason =
                "its job must ask for the colouring's pattern and for the interior's cycles";
            return Err(Error::invalid("field to paint", field.extras(), reason));
        }
        image.reshape(field.width(), field.height())?;
        let layout = Layout::whole(field, 1);
        Painter::new(self, field.iterations(), field, field.width()).paint(
            field,
            layout,
            (0, 0),
            image.pixels_mut(),
        );
        Ok(())
    }

    /// The colour of one result that was computed with `params`, without outline, light, pattern or
    /// dither, and with a flat interior.
    ///
    /// # Errors
    ///
    /// Fails if the colour depends on more than one result: a histogram, distances, a fit that is
    /// not yet known, or a Kalles method that is stretched or follows the steepness.
    pub fn color_of(&self, escape: Escape, params: Params) -> Result<Rgb> {
        let mapping = match (self.kalles(), self.mapping(), self.fit()) {
            (Some(method), ..) if !method.follows_value() => method.to_string(),
            (_, Mapping::Histogram | Mapping::Distance, _) | (_, Mapping::Fitted, None) => {
                self.mapping().to_string()
            }
            _ => {
                let painter = Painter::new(self, params.iterations(), &Field::new(), 1);
                return Ok(painter.color_of(escape, params.formula()).into());
            }
        };
        Err(Error::invalid(
            "mapping for one result",
            mapping,
            "it needs a whole field; use `paint`",
        ))
    }
}
