//! The routes.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Path, Query, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{Html, IntoResponse};
use axum::routing::get;
use mandel::io::Format;
use mandel::{Control, Error, Finder, MapTile, Scene};

use super::navigate::navigate;
use super::previous::Previous;
use super::query::{Pairs, number, settings, take};
use super::reply::{self, Refusal, Reply};
use super::{Server, Shared};
use crate::choices::Open;
use crate::maker;

/// The page loads nothing from elsewhere.
const PAGE_POLICY: &str =
    "default-src 'self' blob: data:; script-src 'self'; style-src 'unsafe-inline'";
/// What a tile's address decides.
const TILE_KEYS: [&str; 8] =
    ["center", "span", "zoom", "size", "scale", "rotate", "region", "anchor"];

pub(super) fn router(server: Arc<Server>) -> Router {
    let page = (
        [(header::CONTENT_SECURITY_POLICY, PAGE_POLICY)],
        Html(include_str!("../../../mandel-page/site/index.html")),
    );
    let script = (
        [(header::CONTENT_TYPE, "text/javascript; charset=utf-8")],
        include_str!("../../../mandel-page/site/explorer.js"),
    );
    let routes =
        "the routes are /, /render, /tiles/{z}/{x}/{y}.png, /navigate, /find and /mandelbrot";
    Router::new()
        .route("/", get(page))
        .route("/explorer.js", get(script))
        .route("/render", get(render))
        .route("/tiles/{z}/{x}/{y}", get(tile))
        .route("/navigate", get(navigate))
        .route("/find", get(find))
        .route("/mandelbrot", get(mandelbrot))
        .fallback(async move || Refusal(StatusCode::NOT_FOUND, routes.to_owned()))
        .with_state(server)
}

async fn render(
    State(server): Shared,
    Query(mut query): Query<Pairs>,
    headers: HeaderMap,
) -> Reply {
    let format = take(&mut query, "format").map_or(Ok(Format::Png), |format| format.parse())?;
    let previous: Option<Previous> =
        take(&mut query, "previous").map(|text| text.parse()).transpose()?;
    let file = settings(&server, &query)?.apply(server.base.clone())?;
    // A request that names its limit gets the colours that it names, at any depth.
    let open = server.left_open(&file);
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
    let mut settings = settings(&server, &query)?;
    if let Some(key) = TILE_KEYS.into_iter().find(|key| settings.has(key)) {
        return Err(
            Error::invalid("parameter", key, "a tile's view follows from its address").into()
        );
    }
    let tile = MapTile::new(z, x, y)?;
    let block = tile.scene(&Scene::default())?.viewport().clone();
    settings.set("region", &tile.region().to_string())?;
    let file = settings.apply(server.base.clone().with_viewport(block))?;
    // A Julia set would bring a view of its own.
    let file = file.clone().with_scene(tile.scene(file.scene())?);
    // Neighbouring blocks choose different limits, which must not show in their colours.
    let (open, coloring) = (server.left_open(&file), file.scene().coloring());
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

/// The minibrot of the lowest period in the view, or that near the position `x`, `y`, or that of the
/// `nucleus_period`, and the view that frames it, as JSON.
async fn find(State(server): Shared, Query(mut query): Query<Pairs>) -> Reply {
    let near = match (number(&mut query, "x")?, number(&mut query, "y")?) {
        (Some(x), Some(y)) => Some((x, y)),
        (None, None) => None,
        _ => return Err(Error::invalid("position", "x, y", "give both or neither").into()),
    };
    let period = take(&mut query, "nucleus_period").map(|text| match near {
        Some(_) => {
            Err(Error::invalid("nucleus_period", text, "give a period or a position, not both"))
        }
        None => text
            .parse()
            .map_err(|_| Error::invalid("nucleus_period", text, "expected a whole number")),
    });
    let period: Option<u64> = period.transpose()?;
    let scene = settings(&server, &query)?.apply(server.base.clone())?.into_scene();
    let (finder, view) = (Finder::new(scene.params().formula())?, scene.viewport().clone());
    let search = move |control: &Control| match (near, period) {
        (Some((x, y)), _) => finder.find_near(&view, x, y, control),
        (None, Some(period)) => finder.find_with_period(&view, period, control),
        (None, None) => finder.find(&view, control),
    };
    let minibrot = server.queue.run(search).await?;
    let framed = minibrot.framed(&scene)?;
    let mut json = serde_json::Value::from_iter(crate::find::json_fields(&minibrot));
    json["span"] = framed.viewport().span().to_string().into();
    json["iterations"] = framed.params().iterations().min(server.limits.max_iterations).into();
    Ok(([(header::CONTENT_TYPE, "application/json")], json.to_string()).into_response())
}
