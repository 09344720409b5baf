//! The parameters of a request.

use mandel::io::Settings;
use mandel::{Error, Result};

use super::Server;

pub(super) type Pairs = Vec<(String, String)>;

/// Takes a parameter that is not a setting out of the query.
pub(super) fn take(query: &mut Pairs, name: &str) -> Option<String> {
    query.extract_if(.., |(key, _)| key == name).last().map(|(_, value)| value)
}

pub(super) fn number(query: &mut Pairs, name: &str) -> Result<Option<f64>> {
    let parse =
        |text: String| text.parse().map_err(|_| Error::invalid(name, text, "expected a number"));
    take(query, name).map(parse).transpose()
}

pub(super) fn settings(server: &Server, query: &Pairs) -> Result<Settings> {
    server.limits.check_query(query)?;
    let mut settings = Settings::new();
    query.iter().try_for_each(|(key, value)| settings.set(key, value)).map(|()| settings)
}
