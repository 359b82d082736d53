//! A WebSocket, opened through the transport so that it shares its TLS, its proxy and the token's refresh.

use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use omarest_common::bytes::Bytes;
use omarest_common::http::header::{
    CONNECTION, SEC_WEBSOCKET_ACCEPT, SEC_WEBSOCKET_KEY, SEC_WEBSOCKET_VERSION, UPGRADE,
};
use omarest_common::http::{HeaderValue, Request, Response, StatusCode};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::handshake::client::generate_key;
use tokio_tungstenite::tungstenite::handshake::derive_accept_key;
use tokio_tungstenite::tungstenite::protocol::{Message, Role, WebSocketConfig};

use crate::Client;
use crate::transport::{TransportError, Upgraded};

pub(super) struct Socket(WebSocketStream<reqwest::Upgraded>);

impl Socket {
    /// The response to the handshake and, if that is 101, the socket. RFC 6455 section 4.1.
    pub(super) async fn open(
        client: &Client,
        mut request: Request<Vec<u8>>,
    ) -> Result<(Response<Bytes>, Option<Self>), TransportError> {
        let key: String = generate_key();
        request.headers_mut().extend([
            (CONNECTION, HeaderValue::from_static("Upgrade")),
            (UPGRADE, HeaderValue::from_static("websocket")),
            (SEC_WEBSOCKET_VERSION, HeaderValue::from_static("13")),
            (SEC_WEBSOCKET_KEY, HeaderValue::try_from(&key).expect("it is base64")),
        ]);
        let response: Response<Bytes> = client.follow(request, false).await?;
        if response.status() != StatusCode::SWITCHING_PROTOCOLS {
            return Ok((response, None));
        }
        if response.headers().get(SEC_WEBSOCKET_ACCEPT).is_none_or(|own| *own != derive_accept_key(key.as_bytes())) {
            return Err(TransportError::unanswered("the WebSocket handshake has the wrong Sec-WebSocket-Accept"));
        }
        let connection = (response.extensions().get()).and_then(|Upgraded(slot)| slot.lock().ok()?.take());
        let connection: reqwest::Upgraded =
            connection.ok_or_else(|| TransportError::unanswered("the transport opens no WebSocket").lasting())?;
        let limit: Option<usize> = Some(client.max_response_bytes);
        let config: WebSocketConfig = WebSocketConfig::default().max_message_size(limit).max_frame_size(limit);
        Ok((response, Some(Self(WebSocketStream::from_raw_socket(connection, Role::Client, Some(config)).await))))
    }

    /// The next message with content. If the future is dropped, nothing is lost.
    pub(super) async fn read(&mut self) -> Result<Bytes, TransportError> {
        loop {
            match self.0.next().await.transpose().map_err(TransportError::unanswered)? {
                Some(message @ (Message::Text(_) | Message::Binary(_))) => return Ok(message.into_data()),
                Some(Message::Close(_)) | None => return Err(TransportError::unanswered("the WebSocket was closed")),
                Some(_) => {}
            }
        }
    }

    pub(super) async fn write(&mut self, text: String, timeout: Duration) -> Result<(), TransportError> {
        let sent = tokio::time::timeout(timeout, self.0.send(Message::text(text))).await;
        sent.map_err(TransportError::unanswered)?.map_err(TransportError::unanswered)
    }
}
