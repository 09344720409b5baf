//! The search for a minibrot.

use mandel::{Control, Error, Finder, Minibrot, Result, Scene};
use serde_json::Value;

use crate::query::{Defaults, Pairs, number, take};

/// A search for the minibrot of the lowest period in the view, or that near the position `x`, `y`, or that of the
/// `nucleus_period`.
#[derive(Debug)]
pub struct Search {
    scene: Scene,
    near: Option<(f64, f64)>,
    period: Option<u64>,
}

impl Search {
    /// The search that `query` asks for. It fails if the query is malformed.
    pub fn new(defaults: &Defaults, mut query: Pairs) -> Result<Self> {
        let near = match (number(&mut query, "x")?, number(&mut query, "y")?) {
            (Some(x), Some(y)) => Some((x, y)),
            (None, None) => None,
            _ => return Err(Error::invalid("position", "x, y", "give both or neither")),
        };
        let period = take(&mut query, "nucleus_period").map(|text: String| match near {
            Some(_) => {
                Err(Error::invalid("nucleus_period", text, "give a period or a position, not both"))
            }
            None => text
                .parse()
                .map_err(|_| Error::invalid("nucleus_period", text, "expected a whole number")),
        });
        Ok(Self { near, period: period.transpose()?, scene: defaults.with(&query)?.into_scene() })
    }

    /// The minibrot, with the span that frames it and a limit of at most `max_iterations`. It fails as the
    /// [`Finder`] does.
    pub fn run(&self, control: &Control, max_iterations: u64) -> Result<Value> {
        let (finder, view) = (Finder::new(self.scene.params().formula())?, self.scene.viewport());
        let minibrot = match (self.near, self.period) {
            (Some((x, y)), _) => finder.find_near(view, x, y, control),
            (None, Some(period)) => finder.find_with_period(view, period, control),
            (None, None) => finder.find(view, control),
        }?;
        let framed = minibrot.framed(&self.scene)?;
        let mut json = Value::from_iter(minibrot_fields(&minibrot));
        json["span"] = framed.viewport().span().to_string().into();
        json["iterations"] = framed.params().iterations().min(max_iterations).into();
        Ok(json)
    }
}

/// What a search and `mandel find --json` tell of a minibrot.
pub fn minibrot_fields(minibrot: &Minibrot) -> [(&'static str, Value); 5] {
    [
        ("period", minibrot.period().into()),
        ("re", minibrot.nucleus().re().to_string().into()),
        ("im", minibrot.nucleus().im().to_string().into()),
        ("size", minibrot.size().to_string().into()),
        ("angle", minibrot.angle().into()),
    ]
}
