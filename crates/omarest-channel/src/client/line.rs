//! The way by which a channel's notifications come: polls, or a WebSocket.

use std::time::Duration;

use omarest_common::binding::Incoming;
use omarest_common::bytes::Bytes;
use omarest_common::client::LoopError;
use omarest_common::codec::{Entry, ReadOptions, WriteOptions};
use omarest_common::http::header::{HeaderValue, SEC_WEBSOCKET_PROTOCOL};
use omarest_common::http::{self, Method, StatusCode};
use omarest_common::{AnyUri, Document, Server, Timestamp, WriteError};

use super::lease::Lease;
use super::pacer::{Context, MAX_REFUSALS, MIN_INTERVAL, Pacer};
use super::policy::seconds;
use super::{Event, Lane, Step, Ticket};
use crate::model::{ConnAck, ConnCheck, NotificationList, SocketMessage, WEBSOCKET_SUBPROTOCOL};
use crate::operations::Poll;

/// A poll or WebSocket that lasted this long had reached the server. Proxies cut idle ones, which is no outage.
const HEALTHY: Duration = Duration::from_secs(5);

#[derive(Debug, Default)]
pub(super) struct Line {
    pub(super) is_socket: bool,
    /// Whether the application wants nothing more for now.
    pub(super) is_held: bool,
    state: State,
    pacer: Pacer,
    /// When the line was last taken into use, or last brought something.
    pub(super) active_at: Option<Timestamp>,
    owes_ack: bool,
}

#[derive(Debug, Default)]
enum State {
    #[default]
    Idle,
    Asked(Timestamp),
    Open {
        since: Timestamp,
        is_checked: bool,
    },
}

impl Line {
    pub(super) fn is_in_use(&self) -> bool {
        !matches!(self.state, State::Idle)
    }

    /// Has an open WebSocket replaced, so that the handshake tells whether the channel is still there.
    pub(super) fn reopen(&mut self) {
        if let State::Open { .. } = self.state {
            self.state = State::Idle;
        }
    }

    pub(super) fn step<N>(&mut self, channel: &mut Lease, cx: &mut Context<'_, N>) -> Option<Step<N>> {
        if let Some(text) = self.converse(channel, cx) {
            return Some(Step::Write(text));
        }
        while !self.is_in_use() && !self.is_held && !self.pacer.is_paused(cx) {
            let url: &AnyUri = &channel.endpoints()?.channel_url;
            let request = if self.is_socket { handshake(cx.server, url) } else { Poll::new(url).to_http(cx.server) };
            match request {
                Ok(request) => {
                    (self.state, self.active_at) = (State::Asked(cx.now), Some(cx.now));
                    return Some(if self.is_socket { Step::Connect } else { Step::Send }(Ticket(Lane::Line), request));
                }
                Err(error) => self.fail(error.into(), channel, cx),
            }
        }
        None
    }

    /// Answers the server's checks, and checks on a server that is silent. Notification Channel I.3.
    fn converse<N>(&mut self, channel: &mut Lease, cx: &mut Context<'_, N>) -> Option<String> {
        let State::Open { is_checked, .. } = &mut self.state else { return None };
        let writing: WriteOptions = WriteOptions::new(cx.server.options().format());
        if std::mem::take(&mut self.owes_ack) {
            return writing.write(&ConnAck::new()).ok();
        }
        if self.is_held {
            // Nobody is reading, so silence means nothing.
            self.active_at = None;
            return None;
        }
        let interval: Duration = cx.policy.check_interval.max(MIN_INTERVAL);
        if !cx.has_come(self.active_at.get_or_insert(cx.now).saturating_add(interval)) {
            return None;
        }
        if std::mem::replace(is_checked, true) {
            self.fail(LoopError::NoResponse, channel, cx);
            return None;
        }
        self.active_at = Some(cx.now);
        writing.write(&ConnCheck::new().with_check_interval(seconds(interval))).ok()
    }

    /// Takes the outcome of a poll or a handshake, or the end of a WebSocket.
    pub(super) fn receive<N: Document>(
        &mut self,
        response: Option<http::Response<Bytes>>,
        channel: &mut Lease,
        cx: &mut Context<'_, N>,
    ) {
        let (State::Asked(since) | State::Open { since, .. }) = self.state else { return };
        let Some(response) = response else { return self.fail(LoopError::NoResponse, channel, cx) };
        if self.is_socket && response.status() == StatusCode::SWITCHING_PROTOCOLS {
            (self.state, self.owes_ack) = (State::Open { since: cx.now, is_checked: false }, false);
            return;
        }
        let polled = match self.is_socket {
            true => Err(Incoming::from_response(&response, cx.server.options()).error()),
            false => Poll::read_response_with(response, cx.server.options()),
        };
        match polled {
            Ok(list) => {
                let paused_until = list.entries.is_empty().then(|| since.saturating_add(MIN_INTERVAL));
                (self.state, self.pacer) = (State::Idle, Pacer { paused_until, ..Pacer::default() });
                channel.prove();
                report(list, cx);
            }
            Err(error) => self.fail(error.into(), channel, cx),
        }
    }

    pub(super) fn receive_message<N: Document>(&mut self, message: &[u8], cx: &mut Context<'_, N>) {
        if let State::Open { is_checked, .. } = &mut self.state {
            (*is_checked, self.active_at, self.pacer) = (false, Some(cx.now), Pacer::default());
        }
        let options = cx.server.options();
        match ReadOptions::new().with_strict(options.is_strict()).with_limits(*options.limits()).read(message) {
            Ok(SocketMessage::List(list)) => report(list, cx),
            Ok(SocketMessage::Single(notification)) => cx.events.push_back(Event::Notification(notification)),
            Ok(SocketMessage::Check(_)) => self.owes_ack = true,
            Ok(SocketMessage::Ack(_)) => {}
            Err(error) => cx.events.push_back(Event::Garbled(message.to_vec(), error)),
        }
    }

    fn fail<N>(&mut self, error: LoopError, channel: &mut Lease, cx: &mut Context<'_, N>) {
        if let State::Asked(since) | State::Open { since, .. } = std::mem::take(&mut self.state)
            && cx.now.saturating_duration_since(since) >= HEALTHY
        {
            self.pacer = Pacer::default();
            if !matches!(&error, LoopError::Response(answer) if !answer.is_transient()) {
                channel.prove();
            }
        }
        let status: Option<StatusCode> = match &error {
            LoopError::Response(answer) if answer.is_gone() => {
                self.pacer = Pacer::default();
                channel.lose(cx);
                return cx
                    .events
                    .push_back(if channel.keeps_losing() { Event::Refused } else { Event::Trouble }(error));
            }
            LoopError::Response(answer) => Some(answer.status()),
            _ => None,
        };
        if status == Some(StatusCode::CONFLICT) {
            // The server still holds a poll that we have given up, and will until that one's time is out.
            self.pacer.refusals = 0;
        }
        self.pacer.fail(error, Duration::MAX, cx);
        let is_token_at_fault: bool = matches!(status, Some(StatusCode::UNAUTHORIZED));
        if self.pacer.refusals >= MAX_REFUSALS && !is_token_at_fault {
            self.pacer.refusals = 0;
            channel.lose(cx);
        }
    }
}

fn report<N: Document>(list: NotificationList<N>, cx: &mut Context<'_, N>) {
    cx.events.extend(list.entries.into_iter().map(|entry| match entry {
        Entry::Known(notification) => Event::Notification(notification),
        Entry::Unknown(node) => Event::Untyped(node),
    }));
}

/// The URL takes HTTP's scheme, by which the server decides whether it gets the token. RFC 6455 section 4.1.
fn handshake(server: &Server, url: &AnyUri) -> Result<http::Request<Vec<u8>>, WriteError> {
    let url: String = match url.as_str().split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("ws") => format!("http:{rest}"),
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("wss") => format!("https:{rest}"),
        _ => url.as_str().to_owned(),
    };
    let mut request: http::Request<Vec<u8>> = server.request(Method::GET, url, &())?;
    request.headers_mut().insert(SEC_WEBSOCKET_PROTOCOL, HeaderValue::from_static(WEBSOCKET_SUBPROTOCOL));
    Ok(request)
}
