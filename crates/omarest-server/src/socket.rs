//! The Notification Channel over a WebSocket. The engine says what to send; this moves the frames.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::FromRequestParts;
use axum::extract::ws::{CloseFrame, Message, WebSocket, WebSocketUpgrade, close_code};
use axum::response::IntoResponse;
use bytes::Bytes;
use http::{Request, Response, StatusCode};
use omarest_channel::WEBSOCKET_SUBPROTOCOL;
use omarest_channel::rules::{Socket, SocketStep};
use omarest_common::engine::Caller;
use tokio::time::timeout;

use crate::database::Listener;
use crate::rejection::Rejection;
use crate::service::Shared;
use crate::{now, random};

/// A client sends only connCheck and connAck.
const MAX_FRAME_BYTES: usize = 16 << 10;
const BUFFER_BYTES: usize = 1 << 10;

pub(crate) async fn open(
    shared: &Arc<Shared>,
    head: &Request<()>,
    caller: Caller,
    user: Option<String>,
) -> Result<Response<Body>, Rejection> {
    let upgrade: WebSocketUpgrade =
        match WebSocketUpgrade::from_request_parts(&mut head.clone().into_parts().0, &()).await {
            Ok(upgrade) => upgrade,
            Err(rejection) => return Ok(rejection.into_response()),
        };
    let (place, task, head) = (shared.place_to_wait()?, shared.tasks.token(), head.clone());
    let opened = shared.transact(move |shared, tx| shared.channel.open_socket(tx, &head, &caller, now(), &mut random));
    let (socket, shared): (Socket, Arc<Shared>) = (opened.await?.map_err(Rejection::Refused)?, Arc::clone(shared));
    let upgrade: WebSocketUpgrade = (upgrade.protocols([WEBSOCKET_SUBPROTOCOL]))
        .read_buffer_size(BUFFER_BYTES)
        .write_buffer_size(0)
        .max_frame_size(MAX_FRAME_BYTES)
        .max_message_size(MAX_FRAME_BYTES);
    Ok(upgrade.on_upgrade(async move |mut connection| {
        let _held = (place, task);
        match converse(&shared, &socket, user.as_deref(), &mut connection).await {
            Some((code, reason)) => {
                let close: Message = Message::Close(Some(CloseFrame { code, reason: reason.as_str().into() }));
                _ = timeout(shared.callback_timeout, connection.send(close)).await;
            }
            // Reading once more sends the library's answer to the client's Close.
            None => _ = futures_util::FutureExt::now_or_never(connection.recv()),
        }
    }))
}

/// Returns how to close the connection, with a status as the reason. `None` if it is gone.
async fn converse(
    shared: &Arc<Shared>,
    socket: &Socket,
    user: Option<&str>,
    connection: &mut WebSocket,
) -> Option<(u16, StatusCode)> {
    let mut listener: Option<Listener> = None;
    let mut frame: Option<Bytes> = None;
    while !shared.stopping.is_cancelled() {
        let (socket, received): (Socket, Option<Bytes>) = (socket.clone(), frame.take());
        shared.access.pace(user.filter(|_| received.is_some())).await;
        let step = shared.transact(move |shared, tx| match &received {
            Some(frame) => shared.channel.receive_frame(tx, &socket, frame, now(), &mut random),
            None => shared.channel.next_frame(tx, &socket, now(), &mut random),
        });
        match (step.await, &mut listener) {
            (Err(_), _) => return Some((close_code::AGAIN, StatusCode::SERVICE_UNAVAILABLE)),
            (Ok(SocketStep::Close(refusal)), _) => return Some((close_code::POLICY, refusal.status())),
            (Ok(SocketStep::Send(text)), _) => {
                timeout(shared.callback_timeout, connection.send(text.into())).await.ok()?.ok()?;
                // The engine gives a connection up if its connAcks are not heard between notifications.
                if let Some(message) = futures_util::FutureExt::now_or_never(connection.recv()) {
                    frame = content(message?.ok()?)?;
                }
            }
            // A signal may have come already, so the engine is asked once more.
            (Ok(SocketStep::Wait(wait)), None) => listener = Some(shared.database.listen(wait.topic().clone())),
            (Ok(SocketStep::Wait(wait)), Some(listener)) => tokio::select! {
                biased;
                message = next_content(connection) => frame = Some(message?),
                () = listener.signalled() => {}
                () = tokio::time::sleep(wait.timeout()) => {}
                () = shared.stopping.cancelled() => {}
            },
        }
    }
    Some((close_code::AWAY, StatusCode::SERVICE_UNAVAILABLE))
}

async fn next_content(connection: &mut WebSocket) -> Option<Bytes> {
    loop {
        if let Some(content) = content(connection.recv().await?.ok()?)? {
            return Some(content);
        }
    }
}

/// `None` for the end, and `Some(None)` for a ping or a pong, which the library answers.
fn content(message: Message) -> Option<Option<Bytes>> {
    match message {
        Message::Close(_) => None,
        Message::Ping(_) | Message::Pong(_) => Some(None),
        Message::Text(_) | Message::Binary(_) => Some(Some(message.into_data())),
    }
}
