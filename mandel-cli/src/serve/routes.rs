//! The routes.

use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::{Path, Query, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::routing::{get, post};
use mandel::io::Format;
use mandel::{Control, Error, MapTile, Scene};
use mandel_page::{Pairs, Previous, Search, settings, take};

use super::reply::{self, Refusal, Reply};
use super::{Server, Shared};
use crate::choices::Open;
use crate::maker;

/// The page loads nothing from elsewhere.
const PAGE_POLICY: &str =
    "default-src 'self' blob: data:; script-src 'self'; style-src 'self' 'unsafe-inline'";
/// What a tile's address decides.
const TILE_KEYS: [&str; 8] =
    ["center", "span", "zoom", "size", "scale", "rotate", "region", "anchor"];

pub(super) fn router(server: Arc<Server>) -> Router {
    let routes = "the routes are /, /render, /tiles/{z}/{x}/{y}.png, /navigate, /find, /open and /mandelbrot";
    page()
        .route("/render", get(render))
        .route("/tiles/{z}/{x}/{y}", get(tile))
        .route("/navigate", get(navigate))
        .route("/find", get(find))
        .route("/open", post(open))
        .route("/mandelbrot", get(mandelbrot))
        .fallback(async move || Refusal(StatusCode::NOT_FOUND, routes.to_owned()))
        .with_state(server)
}

/// The routes of the explorer page's files.
fn page() -> Router<Arc<Server>> {
    mandel_page::FILES.iter().fold(Router::new(), |router, &(name, content)| {
        let (path, kind) = match name.rsplit('.').next() {
            Some("html") => ("/".to_owned(), "text/html; charset=utf-8"),
            Some("css") => (format!("/{name}"), "text/css; charset=utf-8"),
            Some("svg") => (format!("/{name}"), "image/svg+xml"),
            _ => (format!("/{name}"), "text/javascript; charset=utf-8"),
        };
        // The files belong together, so none may come from the cache of another version.
        let headers = [
            (header::CONTENT_TYPE, kind),
            (header::CONTENT_SECURITY_POLICY, PAGE_POLICY),
            (header::CACHE_CONTROL, "no-cache"),
        ];
        router.route(&path, get((headers, content)))
    })
}

async fn render(
    State(server): Shared,
    Query(mut query): Query<Pairs>,
    headers: HeaderMap,
) -> Reply {
    let format = take(&mut query, "format").map_or(Ok(Format::Png), |format| format.parse())?;
    let previous: Option<Previous> =
        take(&mut query, "previous").map(|text| text.parse()).transpose()?;
    server.limits.check_query(&query)?;
    let file = server.defaults.with(&query)?;
    // A request that names its limit gets the colours that it names, at any depth.
    let open = server.defaults.left_open(&file);
    let file = Open { look: open.look && open.limit, ..open }.fill_in(file)?;
    reply::picture_after(&server, Arc::clone(&server.backend), file, previous, format, &headers)
        .await
}

async fn tile(
    State(server): Shared,
    Path((z, x, y)): Path<(String, String, String)>,
    Query(query): Query<Pairs>,
    headers: HeaderMap,
) -> Reply {
    let y = y
        .strip_suffix(".png")
        .ok_or_else(|| Error::invalid("tile name", &y, "it must end in .png"))?;
    let z: u32 =
        z.parse().map_err(|_| Error::invalid("tile level", &z, "must be a whole number"))?;
    server.limits.of_request().check_tile_level(z)?;
    server.limits.check_query(&query)?;
    let mut settings = settings(&query)?;
    if let Some(key) = TILE_KEYS.into_iter().find(|key| settings.has(key)) {
        return Err(
            Error::invalid("parameter", key, "a tile's view follows from its address").into()
        );
    }
    let tile = MapTile::new(z, x, y)?;
    let block = tile.scene(&Scene::default())?.viewport().clone();
    settings.set("region", &tile.region().to_string())?;
    let file = settings.apply(server.defaults.scene.clone().with_viewport(block))?;
    // A Julia set would bring a view of its own.
    let file = file.clone().with_scene(tile.scene(file.scene())?);
    // Neighbouring blocks choose different limits, which must not show in their colours.
    let (open, coloring) = (server.defaults.left_open(&file), file.scene().coloring());
    let colors_follow_limit =
        coloring.period(1) != coloring.period(2) || coloring.kalles().is_some();
    let file =
        Open { look: false, limit: open.limit && !colors_follow_limit, ..open }.fill_in(file)?;
    reply::picture(&server, Arc::clone(&server.backend), file, Format::Png, &headers).await
}

async fn mandelbrot(
    State(server): Shared,
    Query(query): Query<Pairs>,
    headers: HeaderMap,
) -> Reply {
    server.limits.check_query(&query)?;
    let request = maker::Request::parse(&query)?;
    let format = Format::from_path(&request.out).or_else(|error| {
        request.out.to_string_lossy().trim_start_matches('.').parse().map_err(|_| error)
    })?;
    let is_own = server.is_cpu && query.iter().any(|(key, _)| key == "mode" || key == "workers");
    let backend = if is_own {
        Arc::new(request.cpu(rayon::current_num_threads())?)
    } else {
        Arc::clone(&server.backend)
    };
    reply::picture(&server, backend, request.file, format, &headers).await
}

async fn navigate(State(server): Shared, Query(query): Query<Pairs>) -> Reply {
    server.limits.check_query(&query)?;
    reply::json(&mandel_page::navigate(&server.defaults, query, server.limits.max_iterations)?)
}

async fn find(State(server): Shared, Query(query): Query<Pairs>) -> Reply {
    server.limits.check_query(&query)?;
    let (search, limit) = (Search::new(&server.defaults, query)?, server.limits.max_iterations);
    reply::json(&server.queue.run(move |control: &Control| search.run(control, limit)).await?)
}

async fn open(State(server): Shared, body: Body) -> Reply {
    let limits = server.limits.of_request();
    let read = move |bytes: axum::body::Bytes, _: &Control| {
        let opened = mandel_page::open(&bytes)?;
        // A scene that `/render` would refuse is refused here, where its file is still at hand.
        for (key, value) in opened["keys"].as_object().into_iter().flatten() {
            limits.check_value(key, value.as_str().unwrap_or_default())?;
        }
        Ok(opened)
    };
    reply::json(&server.queue.run_on_upload(body, read).await?)
}
