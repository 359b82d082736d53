//! WebSockets. Notification Channel 5.3.11, 5.3.12, 5.3.16 to 5.3.18 and Appendix I.

use std::time::Duration;

use omarest_common::codec::{Document, Format, ReadOptions, Timestamp, WriteOptions};
use omarest_common::engine::Caller;
use omarest_common::engine::hooks::{Failure, Step};
use omarest_common::exceptions::DESCRIBED_SERVICE_ERROR;
use omarest_common::http::StatusCode;
use omarest_common::store::engine::Key;
use omarest_common::store::{Ids, StoreError, Transaction, Wait};
use omarest_common::{Refusal, http};

use super::ChannelEngine;
use super::channel::{Channel, Reader, seconds, unknown_channel};
use super::manage::admit_reader;
use super::urls::Target;
use crate::model::exceptions::SIMULTANEOUS_REQUESTS;
use crate::model::{ConnAck, ConnCheck};
use crate::operations::scopes;

/// One connection to a channel, from [`ChannelEngine::open_socket`]. Its state is in the store.
#[derive(Clone, PartialEq, Eq)]
pub struct Socket {
    channel: Key,
    id: u128,
}

/// Leaves out the key, which names the user and holds the channel's secret id.
impl std::fmt::Debug for Socket {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Socket").finish_non_exhaustive()
    }
}

/// What to do on a WebSocket, once the transaction has committed.
#[derive(Clone, Debug)]
#[must_use = "a frame that is not sent is lost"]
#[expect(clippy::exhaustive_enums, reason = "a host must handle every step")]
pub enum SocketStep {
    /// Send this text frame, and ask for the [next](ChannelEngine::next_frame).
    Send(String),
    /// Ask for the next frame when this is signalled or its time is up, unless one is
    /// [received](ChannelEngine::receive_frame) first.
    Wait(Wait),
    /// Close the connection. The reason is 404 if the channel has ended, 409 if another connection has replaced this
    /// one, 408 if connChecks went unanswered, and 400 for a frame that is neither connCheck nor connAck.
    Close(Refusal),
}

#[derive(Document)]
enum FromClient {
    Check(ConnCheck),
    Ack(ConnAck),
}

impl ChannelEngine {
    /// Whether a request is for the channelURL of a WebSocket, and so for [`open_socket`](Self::open_socket).
    pub fn is_socket<B>(&self, request: &http::Request<B>) -> bool {
        matches!(self.urls.target(request.uri().path()), Target::Socket(_))
    }

    /// Admits a handshake, renews the channel, and replaces its last connection. The host then completes the
    /// handshake with [`WEBSOCKET_SUBPROTOCOL`](crate::WEBSOCKET_SUBPROTOCOL).
    pub fn open_socket<B>(
        &self,
        tx: &mut dyn Transaction,
        request: &http::Request<B>,
        caller: &Caller,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Result<Socket, Refusal>, StoreError> {
        let Target::Socket(resource) = self.urls.target(request.uri().path()) else {
            return Ok(Err(unknown_channel()));
        };
        let open = |step: &mut Step<'_, '_>| {
            let channel: Channel = admit_reader(step, resource, caller, scopes::WEBSOCKETS)?;
            let mut channel: Channel = Some(channel).filter(|it| it.is_socket).ok_or_else(unknown_channel)?;
            let socket: Socket = Socket { channel: channel.key(), id: channel.seat_reader(step) };
            channel.renew(now);
            self.save(step, &mut channel)?;
            Ok(socket)
        };
        Step::run(tx, now, ids, |step| step.attempt(open))
    }

    /// Says what to do next on a connection. The notifications in a frame count as delivered.
    pub fn next_frame(
        &self,
        tx: &mut dyn Transaction,
        socket: &Socket,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<SocketStep, StoreError> {
        self.on_socket(tx, socket, None, now, ids)
    }

    /// Takes a frame from the client, and says what to do next.
    pub fn receive_frame(
        &self,
        tx: &mut dyn Transaction,
        socket: &Socket,
        frame: &[u8],
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<SocketStep, StoreError> {
        self.on_socket(tx, socket, Some(frame), now, ids)
    }

    fn on_socket(
        &self,
        tx: &mut dyn Transaction,
        socket: &Socket,
        frame: Option<&[u8]>,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<SocketStep, StoreError> {
        let work = |step: &mut Step<'_, '_>| {
            let mut channel: Channel = Channel::load(step, &socket.channel)?.ok_or_else(unknown_channel)?;
            let reader: Option<Reader> = channel.reader.take().filter(|reader| reader.id == socket.id);
            let mut reader: Reader = reader.ok_or_else(|| SIMULTANEOUS_REQUESTS.refusal([]))?;
            let next: SocketStep = match frame.map_or(Ok(None), |it| self.hear(&mut channel, &mut reader, it, now))? {
                Some(answer) => SocketStep::Send(answer),
                None => self.speak(step, &mut channel, &mut reader)?,
            };
            channel.reader = Some(reader);
            self.save(step, &mut channel)?;
            Ok(next)
        };
        Ok(Step::run(tx, now, ids, |step| step.attempt(work))?.unwrap_or_else(SocketStep::Close))
    }

    /// Renews the channel for a connCheck or a connAck, and gives the answer to the former. I.3.
    fn hear(
        &self,
        channel: &mut Channel,
        reader: &mut Reader,
        frame: &[u8],
        now: Timestamp,
    ) -> Result<Option<String>, Refusal> {
        reader.unanswered_checks = 0;
        match ReadOptions::new().with_limits(*self.server.options().limits()).read(frame)? {
            FromClient::Check(_) => {
                channel.renew(now);
                let ack: ConnAck = ConnAck::new().with_channel_lifetime(channel.lifetime_seconds);
                Ok(Some(write(&ack, Format::detect(frame).unwrap_or(channel.format()))))
            }
            FromClient::Ack(_) => {
                if let Some(offered) = reader.offered_seconds.take() {
                    channel.expires = now.saturating_add(seconds(offered));
                }
                Ok(None)
            }
        }
    }

    fn speak(
        &self,
        step: &mut Step<'_, '_>,
        channel: &mut Channel,
        reader: &mut Reader,
    ) -> Result<SocketStep, Failure> {
        let now: Timestamp = step.now;
        let interval: Duration = self.policy.check_interval.min(seconds(channel.lifetime_seconds) / 2);
        let check: Option<Timestamp> = (!interval.is_zero()).then(|| reader.since.saturating_add(interval));
        // The check comes first, so that a dead connection is not given notification after notification.
        if check.is_some_and(|check| check <= now) {
            if reader.unanswered_checks >= self.policy.max_unanswered_checks.max(1) {
                let silence: Refusal = DESCRIBED_SERVICE_ERROR.refusal(["no connAck came", "408"]);
                return Err(silence.with_status(StatusCode::REQUEST_TIMEOUT).into());
            }
            (reader.since, reader.offered_seconds) = (now, Some(channel.lifetime_seconds));
            reader.unanswered_checks += 1;
            let announced: i32 = interval.as_millis().div_ceil(1000).try_into().unwrap_or(i32::MAX);
            let check: ConnCheck = ConnCheck::new().with_check_interval(announced);
            let check: ConnCheck = check.with_new_channel_lifetime(channel.lifetime_seconds);
            return Ok(SocketStep::Send(write(&check, channel.format())));
        }
        if let Some((_, list)) = self.take(step, channel, None)?.finish() {
            return Ok(SocketStep::Send(list));
        }
        let times = [self.ripe_at(step, channel)?, check].into_iter().flatten();
        Ok(SocketStep::Wait(channel.wait(reader.id, times.fold(channel.expires, Timestamp::min), now)))
    }
}

fn write(message: &impl Document, format: Format) -> String {
    WriteOptions::new(format).write(message).expect("it holds only numbers")
}
