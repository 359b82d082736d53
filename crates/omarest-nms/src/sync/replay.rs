//! Knowing when a replay has come in whole.
//!
//! NMS 5.1.4.3 marks neither the end of a replay nor that there is nothing to replay. But a
//! subscription tells the index of its next list (NMS 5.3.2.20), and so how many are on their way.

use std::time::Duration;

use super::Synchronizer;
use crate::codec::Timestamp;

/// The time that a server gets to begin a replay before it is asked how far it has come.
const HEAD_START: Duration = Duration::from_secs(1);

/// A replay that has been granted, of changes that may have been missed.
#[derive(Clone, Debug)]
pub(super) struct Replay {
    pub(super) end: End,
    /// When to act on `end` if no list comes first.
    pub(super) due: Timestamp,
    /// The token of a list that came after a gap. A replay that reaches it has closed the gap.
    last_token: Option<String>,
}

/// What is known of a replay's end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// The server is to be asked.
    Unknown,
    /// The lists before this index are on their way.
    Before(u64),
    /// The server does not say, so a silence has to.
    Untold,
}

impl Synchronizer {
    pub(super) fn expect_replay(&mut self, now: Timestamp) {
        let last_token: Option<String> = self.stream.token_after_gap.take();
        self.run.replay = Some(Replay { end: End::Unknown, due: now.saturating_add(HEAD_START), last_token });
    }

    /// Takes in the index that the server will give its next list, if it says.
    pub(super) fn note_server_index(&mut self, index: Option<u64>, now: Timestamp) {
        let due: Timestamp = now.saturating_add(self.patience());
        if index.is_some_and(|index| index <= self.stream.next_index()) {
            self.end_replay();
        } else if let Some(replay) = &mut self.run.replay {
            (replay.end, replay.due) = (index.map_or(End::Untold, End::Before), due);
        }
    }

    /// Takes note that a list has been applied.
    pub(super) fn note_list(&mut self, now: Timestamp) {
        let later: Timestamp = now.saturating_add(self.patience());
        let Some(replay) = &mut self.run.replay else { return };
        if replay.last_token.is_some() && replay.last_token == self.stream.restart_token {
            return self.end_replay();
        }
        (replay.end, replay.due) = match replay.end {
            End::Untold => (End::Untold, later),
            End::Before(index) if self.stream.next_index() < index => (replay.end, later),
            // A server may make each list only when the one before has been taken, so ask again.
            _ => (End::Unknown, now),
        };
    }

    /// Acts on a replay that has fallen silent, and tells whether that ends it.
    pub(super) fn note_silence(&mut self, now: Timestamp) -> bool {
        match self.run.replay.as_ref().filter(|replay| replay.due <= now).map(|replay| replay.end) {
            Some(End::Untold) => {
                self.end_replay();
                return true;
            }
            Some(End::Before(_)) if self.run.renew_at.is_some() => {
                self.run.stalls = self.run.stalls.saturating_add(1);
                self.refresh();
            }
            _ => {}
        }
        false
    }

    fn end_replay(&mut self) {
        (self.run.replay, self.run.stalls) = (None, 0);
    }

    /// Asking again voids the lists under way, so each time a slow server gets twice as long.
    fn patience(&self) -> Duration {
        self.policy.gap_timeout.saturating_mul(2_u32.saturating_pow(self.run.stalls))
    }
}
