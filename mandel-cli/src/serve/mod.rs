//! `mandel serve`: pictures, map tiles and an explorer page over HTTP. No request names a file.

mod limits;
mod queue;
mod reply;
mod routes;

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;

use mandel::{Backend, BackendKind, Error, Scene};
use mandel_page::Defaults;

use crate::engine::EngineArgs;
use crate::failure::Outcome;
use crate::picture::PictureArgs;
use crate::terminal;
use limits::Limits;
use queue::Queue;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The port; 0 takes a free one
    #[arg(long, default_value_t = 8080)]
    port: u16,
    /// The address to listen on; 0.0.0.0 lets other machines in, with no password
    #[arg(long, value_name = "ADDRESS", default_value_t = Ipv4Addr::LOCALHOST.into())]
    bind: IpAddr,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    engine: EngineArgs,
}

/// What a route gets of the server.
type Shared = axum::extract::State<Arc<Server>>;

struct Server {
    defaults: Defaults,
    backend: Arc<dyn Backend>,
    /// Whether a request may say how the CPU shares its work.
    is_cpu: bool,
    limits: Limits,
    queue: Queue,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let defaults = args.picture.scene_from(Scene::default())?.into();
    let backend = args.engine.open()?.into();
    let is_cpu = matches!(args.engine.backend, BackendKind::Auto | BackendKind::Cpu);
    let server =
        Server { defaults, backend, is_cpu, limits: args.limits, queue: Queue::new(&args.limits) };
    let address = SocketAddr::new(args.bind, args.port);
    let serve = async {
        let listener = tokio::net::TcpListener::bind(address).await?;
        terminal::say(format_args!("listening on http://{}/", listener.local_addr()?));
        axum::serve(listener, routes::router(Arc::new(server))).await
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    Ok(runtime
        .and_then(|runtime| runtime.block_on(serve))
        .map_err(|cause| Error::io(format!("listen on {address}"), cause))?)
}
