//! Accepting connections, within the limits.

use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::Service;
use crate::service::Shared;

/// Also bounds a request's head.
const MAX_BUFFER_BYTES: usize = 64 << 10;
/// The wait after a failure to accept, which is usually for want of a file descriptor.
const ACCEPT_DELAY: Duration = Duration::from_millis(100);
/// How long a request under way has to end once the server is stopping.
pub(crate) const GRACE: Duration = Duration::from_secs(10);

pub(crate) async fn accept(service: &Service, shared: &Arc<Shared>, listener: TcpListener) {
    let places: Arc<Semaphore> = Arc::new(Semaphore::new(shared.limits.max_connections as usize));
    let accepting = async {
        while let Ok(place) = Arc::clone(&places).acquire_owned().await {
            match listener.accept().await {
                Ok((stream, _)) => _ = shared.tasks.spawn(serve(service.clone(), Arc::clone(shared), stream, place)),
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a connection");
                    tokio::time::sleep(ACCEPT_DELAY).await;
                }
            }
        }
    };
    shared.stopping.run_until_cancelled(accepting).await;
}

async fn serve(service: Service, shared: Arc<Shared>, stream: TcpStream, _place: OwnedSemaphorePermit) {
    // These fail only for a connection that has ended, which the first read shows.
    _ = stream.set_nodelay(true);
    #[cfg(target_os = "linux")]
    let _ = socket2::SockRef::from(&stream).set_tcp_user_timeout(Some(shared.limits.body_timeout));

    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(shared.limits.idle_timeout)
        .max_buf_size(MAX_BUFFER_BYTES)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(service))
        .with_upgrades();
    let mut connection = std::pin::pin!(connection);
    // Each poll of the service's own token would take a lock that all connections share.
    let result = match shared.stopping.child_token().run_until_cancelled(connection.as_mut()).await {
        Some(result) => result,
        None => {
            connection.as_mut().graceful_shutdown();
            tokio::time::timeout(GRACE, connection).await.unwrap_or(Ok(()))
        }
    };
    if let Err(error) = result {
        tracing::debug!(%error, "a connection failed");
    }
}
