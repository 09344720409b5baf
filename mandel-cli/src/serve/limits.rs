//! How much one request, and all together, may ask for.

use clap::value_parser;
use mandel::io::SceneFile;
use mandel::{Decimal, Error, Point, Result};

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub(super) struct Limits {
    /// Samples in a picture: its pixels times the square of the supersampling
    #[arg(long, value_name = "N", default_value_t = 1 << 25, value_parser = count)]
    max_samples: u64,
    /// The iteration limit
    #[arg(long, value_name = "N", default_value_t = 5_000_000, value_parser = count)]
    pub(super) max_iterations: u64,
    /// Digits in a coordinate, and the size of any exponent
    #[arg(long, value_name = "N", default_value_t = 12_000)]
    max_digits: u32,
    /// Seconds for a request, its wait in the queue included
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = value_parser!(u32).range(1..))]
    pub(super) timeout: u32,
    /// Pictures computed at once
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = value_parser!(u16).range(1..=256))]
    pub(super) max_concurrent: u16,
    /// Requests that may wait for their turn; any more get 503
    #[arg(long, value_name = "N", default_value_t = 32)]
    pub(super) max_queue: u16,
}

/// A whole number, which may be written as `1e6`, `10_000` or `1,000,000`.
fn count(text: &str) -> Result<u64> {
    let typed = || {
        let number = text.parse::<Decimal>().ok().filter(|number| !number.is_negative());
        let is_whole = |number: &Decimal| number.exponent() >= 0 && !text.contains('.');
        Some(number.filter(is_whole)?.to_f64() as u64)
    };
    text.parse()
        .ok()
        .or_else(typed)
        .ok_or_else(|| Error::invalid("limit", text, "expected a whole number"))
}

fn within(what: &str, value: u64, most: u64) -> Result<()> {
    if value <= most {
        Ok(())
    } else {
        Err(Error::invalid(what, value, format!("this server's limit is {most}")))
    }
}

impl Limits {
    /// Refuses long or extreme numbers before any arithmetic is done on them. Whether they are
    /// well formed is found out later.
    pub(super) fn check_query(&self, query: &[(String, String)]) -> Result<()> {
        query.iter().try_for_each(|(key, value)| {
            let point = value.parse::<Point>().ok();
            let parts = point.iter().flat_map(|point| [point.re().clone(), point.im().clone()]);
            parts.chain(value.parse().ok()).try_for_each(|number: Decimal| {
                self.check_digits(
                    &format!("number of digits in {}", key.escape_debug()),
                    number.digits().len() as u64,
                )?;
                self.check_digits(
                    &format!("exponent in {}", key.escape_debug()),
                    number.order().unsigned_abs(),
                )
            })
        })
    }

    pub(super) fn check_digits(&self, what: &str, digits: u64) -> Result<()> {
        within(what, digits, self.max_digits.into())
    }

    /// An automatic iteration limit looks no further than the server's.
    pub(super) fn bounded(&self, file: SceneFile) -> Result<SceneFile> {
        let (scene, params) = (file.scene().clone(), file.scene().params());
        if !scene.has_auto_iterations() {
            return Ok(file);
        }
        let params = params.with_iterations(params.iterations().min(self.max_iterations))?;
        Ok(file.with_scene(scene.with_params(params)))
    }

    pub(super) fn check_scene(&self, file: &SceneFile) -> Result<()> {
        let scene = file.scene();
        within(
            "number of samples",
            file.region().area() * u64::from(scene.supersample().pow(2)),
            self.max_samples,
        )?;
        within("iterations", scene.params().iterations(), self.max_iterations)?;
        // A digit is less than four bits, and a view has some hundred bits to spare.
        within(
            "anchor bits",
            scene.viewport().anchor().bits().into(),
            4 * u64::from(self.max_digits) + 256,
        )
    }
}
