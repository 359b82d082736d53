//! Bodies in memory, within one budget for requests and one for responses.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http_body_util::BodyExt;
use tokio::time::{Instant, timeout, timeout_at};

use crate::budget::{Budget, Share};
use crate::config::Limits;
use crate::rejection::Rejection;

/// A body this small is outside the budgets, so large ones cannot hold up ordinary requests.
const FREE_BYTES: usize = 16 << 10;

pub(crate) struct Bodies {
    requests: Budget,
    responses: Budget,
    timeout: Duration,
}

/// Whose part of the budgets a request uses, and how large its body may be.
pub(crate) struct Sender {
    /// `None` on a server with no authentication.
    pub(crate) user: Option<String>,
    pub(crate) max_bytes: usize,
}

/// The room for one response.
pub(crate) struct Room {
    user: Option<String>,
    share: Option<Share>,
    /// The size of a response that found none.
    pub(crate) lacking: Option<usize>,
}

/// Bytes that give their share back when they are dropped.
struct Charged {
    bytes: Vec<u8>,
    _share: Share,
}

impl AsRef<[u8]> for Charged {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Bodies {
    pub(crate) fn new(limits: &Limits) -> Self {
        let budget = || Budget::new(limits.max_buffered_bytes);
        Self { requests: budget(), responses: budget(), timeout: limits.body_timeout }
    }

    /// Waits for room, and then for the body. One of unknown length needs room for the largest, since two that each
    /// held a part of the budget could wait for each other.
    pub(crate) async fn read(&self, mut body: Body, sender: &Sender) -> Result<Bytes, Rejection> {
        let too_large = || Rejection::TooLarge(sender.max_bytes);
        let declared: Option<usize> = body.size_hint().exact().map(|length| length.try_into().unwrap_or(usize::MAX));
        if declared.is_some_and(|length| length > sender.max_bytes) {
            return Err(too_large());
        }
        let (mut bytes, mut share): (Vec<u8>, Option<Share>) = (Vec::new(), None);
        let mut deadline: Instant = Instant::now() + self.timeout;
        loop {
            if share.is_none() && declared.unwrap_or(bytes.len()) > FREE_BYTES {
                let size: usize = declared.unwrap_or(sender.max_bytes);
                share = Some(self.wait(&self.requests, sender.user.as_deref(), size).await?);
                bytes.try_reserve_exact(declared.unwrap_or(0)).map_err(|_| Rejection::Busy)?;
                deadline = Instant::now() + self.timeout;
            }
            let Some(frame) = timeout_at(deadline, body.frame()).await.map_err(|_| Rejection::TooSlow)? else { break };
            let data: Bytes = frame.map_err(|_| Rejection::CutShort)?.into_data().unwrap_or_default();
            if bytes.len() + data.len() > sender.max_bytes {
                return Err(too_large());
            }
            bytes.extend_from_slice(&data);
        }
        Ok(charged(bytes, share))
    }

    /// Charges a response to the budget until its client has it all. `None` if there is no room for it.
    pub(crate) fn hold(&self, bytes: Vec<u8>, room: &mut Room) -> Option<Bytes> {
        let share: Option<Share> = room.share.take().filter(|share| self.responses.covers(share, bytes.len()));
        if bytes.len() <= FREE_BYTES {
            return Some(bytes.into());
        }
        let share: Option<Share> = share.or_else(|| self.responses.try_take(room.user.as_deref(), bytes.len()));
        room.lacking = share.is_none().then_some(bytes.len());
        share.map(|share| charged(bytes, Some(share)))
    }

    /// Waits until there is room for a response of this size.
    pub(crate) async fn make_room(&self, sender: &Sender, bytes: usize) -> Result<Room, Rejection> {
        let share: Share = self.wait(&self.responses, sender.user.as_deref(), bytes).await?;
        Ok(Room { share: Some(share), ..sender.room() })
    }

    async fn wait(&self, budget: &Budget, user: Option<&str>, bytes: usize) -> Result<Share, Rejection> {
        timeout(self.timeout, budget.take(user, bytes)).await.ok().flatten().ok_or(Rejection::Busy)
    }
}

impl Sender {
    pub(crate) fn room(&self) -> Room {
        Room { user: self.user.clone(), share: None, lacking: None }
    }
}

fn charged(bytes: Vec<u8>, share: Option<Share>) -> Bytes {
    match share {
        Some(share) => Bytes::from_owner(Charged { bytes, _share: share }),
        None => bytes.into(),
    }
}
