//! The program `omarest-server`.

use std::error::Error;
use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::str::FromStr;
use std::time::Duration;

use clap::Parser;
use omarest_server::{Builder, Config, ConfigError, Database, Service, Tokens};
use tokio::net::{TcpListener, TcpSocket};
use tokio::runtime::Runtime;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

/// Serves OMA's Chat, Network Message Storage and Notification Channel, and instantCMR's rooms.
///
/// Logs go to standard error. Set OMAREST_LOG to error, warn, info or debug.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// Where to listen. Any address but loopback needs --tokens
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    listen: String,
    /// An SQLite file, `memory`, or a postgres:// URL
    #[arg(long, default_value = "omarest.db")]
    store: String,
    /// Demand bearer tokens. Each line is TOKEN ADDRESS [SCOPE…], where no scope means all
    #[arg(long, value_name = "FILE")]
    tokens: Option<PathBuf>,
    /// The root by which clients know the server, for its links [default: http://ADDRESS]
    #[arg(long, value_name = "URL")]
    public_url: Option<String>,
    /// Policies and limits, in TOML
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

/// The system's allocator keeps the memory of large bodies for each thread that once held one.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let result: Result<(), Box<dyn Error>> = Runtime::new().map_err(Into::into).and_then(|runtime| {
        let result: Result<(), Box<dyn Error>> = runtime.block_on(run(Arguments::parse()));
        // A thread that waits for a silent database is left behind.
        runtime.shutdown_timeout(Duration::from_secs(1));
        result
    });
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            _ = writeln!(io::stderr(), "error: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn run(arguments: Arguments) -> Result<(), Box<dyn Error>> {
    start_logging()?;
    let config: Config = arguments.config.as_deref().map(read).transpose()?.unwrap_or_default();
    let tokens: Option<Tokens> = arguments.tokens.as_deref().map(read).transpose()?;
    // Beside its connections it has callbacks under way, and the database.
    let descriptors: u64 = u64::from(config.limits.max_connections) + 4_096;
    if let Ok(allowed @ ..4_096) = rlimit::increase_nofile_limit(descriptors) {
        tracing::warn!(allowed, "the limit on open files is low");
    }
    let listener: TcpListener = listen(&arguments.listen, tokens.is_some())
        .map_err(|error| format!("cannot listen on {}: {error}", arguments.listen))?;
    let address: SocketAddr = listener.local_addr()?;
    let public_url: String = arguments.public_url.unwrap_or_else(|| default_url(address));

    // A URL can hold a password, so only a path is repeated.
    let name: &str = if arguments.store.contains(['@', '=', ':']) { "the database" } else { &arguments.store };
    let database: Database =
        Database::open(&arguments.store).map_err(|error| format!("cannot open {name}: {error}"))?;
    let mut builder: Builder = Service::builder(database, public_url).with_config(config);
    if let Some(tokens) = tokens {
        builder = builder.with_tokens(tokens);
    }
    let (service, signal) = (builder.start().await?, stop_signal()?);

    _ = writeln!(io::stdout(), "listening on http://{address}");
    tracing::info!(%address, version = env!("CARGO_PKG_VERSION"), "started");
    let stopping = async {
        signal.await;
        tracing::info!("stopping");
        service.stop().await;
        Ok(())
    };
    Ok(tokio::try_join!(service.serve(listener), stopping).map(drop)?)
}

/// Only our own events, since libraries log URLs and queries.
fn start_logging() -> Result<(), String> {
    let level: LevelFilter = match std::env::var("OMAREST_LOG") {
        Ok(level) => level.parse().map_err(|error| format!("OMAREST_LOG: {error}"))?,
        Err(_) => LevelFilter::INFO,
    };
    // A full disk must not stop the server by way of its log.
    let lines = tracing_subscriber::fmt::layer().with_writer(io::stderr).log_internal_errors(false);
    tracing_subscriber::registry().with(lines).with(Targets::new().with_target("omarest_server", level)).init();
    Ok(())
}

fn read<T: FromStr<Err = ConfigError>>(path: &Path) -> Result<T, String> {
    let text: String = std::fs::read_to_string(path).map_err(|error| match error.kind() {
        io::ErrorKind::InvalidData => format!("{} is not UTF-8; save it in that encoding", path.display()),
        _ => format!("cannot read {}: {error}", path.display()),
    })?;
    text.parse().map_err(|error| format!("{}: {error}", path.display()))
}

fn listen(address: &str, has_tokens: bool) -> io::Result<TcpListener> {
    let address: SocketAddr = address.to_socket_addrs()?.next().ok_or(io::ErrorKind::AddrNotAvailable)?;
    if !has_tokens && !address.ip().to_canonical().is_loopback() {
        return Err(io::Error::other("without --tokens the server listens on loopback only"));
    }
    let socket: TcpSocket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    // After a restart every client comes back at once.
    socket.listen(4_096)
}

fn default_url(mut address: SocketAddr) -> String {
    if address.ip().is_unspecified() {
        tracing::warn!("links will lead to loopback; give --public-url for clients on other machines");
        address.set_ip(Ipv4Addr::LOCALHOST.into());
    }
    format!("http://{address}")
}

/// Listens from this call on, and not only once it is awaited.
#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    // Once this is caught, a limit on the size of files is an error like a full disk, and not the end.
    drop(signal(SignalKind::from_raw(libc::SIGXFSZ))?);
    Ok(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}
