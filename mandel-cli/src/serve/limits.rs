//! How much one request, and all together, may ask for.

use clap::value_parser;
use mandel::{Decimal, Error, RequestLimits, Result};

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub(super) struct Limits {
    /// Samples in a picture: its pixels times the square of the supersampling
    #[arg(long, value_name = "N", default_value_t = RequestLimits::default().max_samples, value_parser = count)]
    max_samples: u64,
    /// The iteration limit
    #[arg(long, value_name = "N", default_value_t = RequestLimits::default().max_iterations, value_parser = count)]
    pub(super) max_iterations: u64,
    /// Digits in a coordinate, and the size of any exponent
    #[arg(long, value_name = "N", default_value_t = RequestLimits::default().max_digits)]
    max_digits: u32,
    /// Seconds for a request, its wait in the queue included
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = value_parser!(u32).range(1..))]
    pub(super) timeout: u32,
    /// Pictures computed at once
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = value_parser!(u16).range(1..=256))]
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

impl Limits {
    /// The limits on what one request asks for.
    pub(super) fn of_request(&self) -> RequestLimits {
        let mut limits = RequestLimits::default();
        limits.max_samples = self.max_samples;
        limits.max_iterations = self.max_iterations;
        limits.max_digits = self.max_digits;
        limits
    }

    /// Refuses long or extreme numbers before any arithmetic is done on them.
    pub(super) fn check_query(&self, query: &[(String, String)]) -> Result<()> {
        query.iter().try_for_each(|(key, value)| self.of_request().check_value(key, value))
    }
}
