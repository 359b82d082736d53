//! Bodies in memory, within one budget for all requests.

use std::sync::Arc;

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http_body_util::BodyExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use crate::config::Limits;
use crate::rejection::Rejection;

/// A body this small is outside the budget, so large ones cannot hold up ordinary requests.
const FREE_BYTES: usize = 16 << 10;
/// The budget counts in these.
const UNIT: usize = 1 << 10;

pub(crate) struct Bodies {
    budget: Arc<Semaphore>,
    limits: Limits,
}

/// Bytes that give their share of the budget back when they are dropped.
struct Charged {
    bytes: Vec<u8>,
    _share: OwnedSemaphorePermit,
}

impl AsRef<[u8]> for Charged {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Bodies {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self { budget: Arc::new(Semaphore::new(units(limits.max_buffered_bytes) as usize)), limits: limits.clone() }
    }

    /// Waits for room, and then for the body. One of unknown length needs room for the largest, since two that each
    /// held a part of the budget could wait for each other.
    pub(crate) async fn read(&self, mut body: Body) -> Result<Bytes, Rejection> {
        let Limits { max_body_bytes, body_timeout, .. } = self.limits;
        let too_large = || Rejection::TooLarge(max_body_bytes);
        let declared: Option<usize> = body.size_hint().exact().map(|length| length.try_into().unwrap_or(usize::MAX));
        if declared.is_some_and(|length| length > max_body_bytes) {
            return Err(too_large());
        }
        let (mut bytes, mut share): (Vec<u8>, Option<OwnedSemaphorePermit>) = (Vec::new(), None);
        let mut deadline = tokio::time::Instant::now() + body_timeout;
        loop {
            if share.is_none() && declared.unwrap_or(bytes.len()) > FREE_BYTES {
                let room = Arc::clone(&self.budget).acquire_many_owned(self.units(declared.unwrap_or(max_body_bytes)));
                share = Some(timeout(body_timeout, room).await.ok().and_then(Result::ok).ok_or(Rejection::Busy)?);
                bytes.reserve_exact(declared.unwrap_or(0));
                deadline = tokio::time::Instant::now() + body_timeout;
            }
            let frame = tokio::time::timeout_at(deadline, body.frame()).await.map_err(|_| Rejection::TooSlow)?;
            let Some(frame) = frame else { break };
            let data: Bytes = frame.map_err(|_| Rejection::CutShort)?.into_data().unwrap_or_default();
            if bytes.len() + data.len() > max_body_bytes {
                return Err(too_large());
            }
            bytes.extend_from_slice(&data);
        }
        Ok(match share {
            Some(share) => Bytes::from_owner(Charged { bytes, _share: share }),
            None => bytes.into(),
        })
    }

    /// Charges a download to the budget until its client has it all. `Busy` if there is no room for it.
    pub(crate) fn hold(&self, bytes: Vec<u8>) -> Result<Bytes, Rejection> {
        if bytes.len() <= FREE_BYTES {
            return Ok(bytes.into());
        }
        let share = Arc::clone(&self.budget).try_acquire_many_owned(self.units(bytes.len()));
        Ok(Bytes::from_owner(Charged { bytes, _share: share.map_err(|_| Rejection::Busy)? }))
    }

    /// A body larger than the whole budget takes all of it.
    fn units(&self, bytes: usize) -> u32 {
        units(bytes.min(self.limits.max_buffered_bytes))
    }
}

fn units(bytes: usize) -> u32 {
    bytes.div_ceil(UNIT).try_into().unwrap_or(u32::MAX)
}
