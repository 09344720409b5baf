//! Replies: pictures, JSON, and refusals as plain text.

use std::fmt::Display;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{AppendHeaders, IntoResponse, Response};
use mandel::io::{Export, Format, SceneFile};
use mandel::{Backend, Error, Renderer};
use mandel_page::Previous;

use super::Server;
use crate::{choices, engine, losses};

pub(super) type Reply = Result<Response, Refusal>;

pub(super) struct Refusal(pub(super) StatusCode, pub(super) String);

impl Refusal {
    pub(super) fn busy(reason: impl Display) -> Self {
        Self(StatusCode::SERVICE_UNAVAILABLE, reason.to_string())
    }

    pub(super) fn broken(reason: impl Display) -> Self {
        Self(StatusCode::INTERNAL_SERVER_ERROR, reason.to_string())
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid { .. } | Error::Unsupported { .. } | Error::Parse { .. } => {
                Self(StatusCode::BAD_REQUEST, error.to_string())
            }
            Error::NotFound { .. } => Self(StatusCode::NOT_FOUND, error.to_string()),
            Error::OutOfMemory { .. } | Error::Cancelled => Self::busy(error),
            _ => Self::broken(error),
        }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        // The text may quote the request, so no browser may take it for a page.
        let headers =
            [(header::X_CONTENT_TYPE_OPTIONS, "nosniff"), (header::CACHE_CONTROL, "no-store")];
        let retry =
            (self.0 == StatusCode::SERVICE_UNAVAILABLE).then_some([(header::RETRY_AFTER, "1")]);
        (self.0, headers, retry, self.1 + "\n").into_response()
    }
}

pub(super) fn json(value: &serde_json::Value) -> Reply {
    let kind =
        [(header::CONTENT_TYPE, "application/json"), (header::X_CONTENT_TYPE_OPTIONS, "nosniff")];
    Ok((kind, value.to_string()).into_response())
}

/// Draws the picture, unless the client has it already.
pub(super) async fn picture(
    server: &Server,
    backend: Arc<dyn Backend>,
    file: SceneFile,
    format: Format,
    request: &HeaderMap,
) -> Reply {
    picture_after(server, backend, file, None, format, request).await
}

/// Like [`picture`], and what `file` leaves open follows steadily on the `previous` picture.
pub(super) async fn picture_after(
    server: &Server,
    backend: Arc<dyn Backend>,
    file: SceneFile,
    previous: Option<Previous>,
    format: Format,
    request: &HeaderMap,
) -> Reply {
    let file = choices::for_format(file, format);
    let scene = server.limits.of_request().admit(file.scene(), file.region())?;
    let file = file.with_scene(engine::in_supported_precision(&scene, &backend));
    let mut hasher = DefaultHasher::new();
    (
        env!("CARGO_PKG_VERSION"),
        backend.describe().is_exact(),
        backend.describe().has_distance(),
        format,
        file.to_string(),
        previous.as_ref().map(Previous::to_string),
    )
        .hash(&mut hasher);
    let tag = format!("\"{:016x}\"", hasher.finish());
    let is_cached = request
        .get(header::IF_NONE_MATCH)
        .and_then(|tags| tags.to_str().ok())
        .is_some_and(|tags| tags.contains(&tag));
    let caching =
        [(header::ETAG, tag), (header::CACHE_CONTROL, "public, max-age=86400".to_owned())];
    if is_cached {
        return Ok((StatusCode::NOT_MODIFIED, caching).into_response());
    }
    let drawn = server.queue.run(move |control| {
        let renderer = Renderer::new(&backend).with_control(control);
        let mut bytes = Vec::new();
        let scene = match previous {
            Some(previous) => previous.settle_next(file.scene(), &renderer)?,
            None => renderer.settle(file.scene())?,
        };
        let file = choices::with_settled(file, scene);
        Export::from(file.clone()).with_format(format).write(&renderer, &mut bytes)?;
        Ok((file, bytes))
    });
    let (file, bytes) = drawn.await?;
    let limit = file.scene().params().iterations();
    let warnings =
        file.warnings().iter().cloned().chain(losses::of(&file, format).map(String::from));
    let warnings: Vec<_> =
        warnings.map(|text| (header::WARNING, format!("299 - {text:?}"))).collect();
    let kind =
        [(header::CONTENT_TYPE, format.media_type()), (header::X_CONTENT_TYPE_OPTIONS, "nosniff")];
    let choices = [
        ("mandel-iterations", limit.to_string()),
        ("mandel-choices", Previous::of(file.scene()).to_string()),
    ];
    Ok((kind, caching, choices, AppendHeaders(warnings), bytes).into_response())
}
