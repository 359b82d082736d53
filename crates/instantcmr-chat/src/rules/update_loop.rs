//! Changing a room without losing anybody else's change.

use std::fmt;

use super::pacer::{Answer, Pacer};
use super::{Backoff, ClientLoop, LoopError, Step};
use crate::model::{Room, RoomKey, RoomUpdate, Timestamp, UnitId};
use crate::operations::{GetRoom, Operation, PutRoom, ResponseErrorKind, Server};

/// Fetches a room, merges a change into it and stores it, until that holds. Chat API, "PUT chat
/// room", "Conflict avoidance".
///
/// `merge` runs on each fetched version, which may have the change already when a response was
/// lost. So it must say what should hold ("Ada is a member"), and not take a step ("append to the
/// title"). For the same reason the loop has nothing to save: after a crash, start a new one.
#[derive(Clone)]
pub struct UpdateLoop<F> {
    room: RoomKey,
    merge: F,
    create_in: Option<UnitId>,
    silent: bool,
    stage: Stage,
    pacer: Pacer,
}

#[derive(Clone, Debug)]
enum Stage {
    Fetch,
    Put(PutRoom),
    Done(Room),
}

impl<F: FnMut(&mut RoomUpdate)> UpdateLoop<F> {
    /// A loop for a room that exists. When `merge` changes nothing, nothing is stored.
    pub fn new(room: impl Into<RoomKey>, merge: F) -> Self {
        Self { room: room.into(), merge, create_in: None, silent: false, stage: Stage::Fetch, pacer: Pacer::default() }
    }

    /// Creates the room in this unit if it does not exist, by merging into one with no members.
    #[must_use]
    pub fn or_create(mut self, unit: impl Into<UnitId>) -> Self {
        self.create_in = Some(unit.into());
        self
    }

    /// Sets whether the change goes unannounced.
    #[must_use]
    pub fn with_silent(mut self, silent: bool) -> Self {
        self.silent = silent;
        self
    }

    /// Replaces the default backoff.
    #[must_use]
    pub fn with_backoff(mut self, backoff: Backoff) -> Self {
        self.pacer.backoff = backoff;
        self
    }

    fn after_fetch(&mut self, answer: Answer<Room>) -> Stage {
        let put = match (answer, &self.create_in) {
            (Answer::Success(room), _) => {
                let put = PutRoom::edit(&self.room, &room, &mut self.merge);
                if put.update == room.to_update() {
                    return Stage::Done(room);
                }
                put
            }
            (Answer::Mendable, Some(unit)) => {
                let mut update = RoomUpdate::new(unit, []);
                (self.merge)(&mut update);
                PutRoom::create(&self.room, update)
            }
            _ => return Stage::Fetch,
        };
        Stage::Put(put.with_silent(self.silent))
    }
}

impl<F: FnMut(&mut RoomUpdate)> ClientLoop for UpdateLoop<F> {
    type Output = Room;

    fn step(&mut self, server: &Server, now: Timestamp, random: u32) -> Result<Step<Room>, LoopError> {
        let request = match &self.stage {
            Stage::Fetch => GetRoom::new(&self.room).to_http(server)?,
            Stage::Put(put) => put.to_http(server)?,
            Stage::Done(room) => return Ok(Step::Done(room.clone())),
        };
        self.pacer.step(request, now, random)
    }

    fn receive_response(
        &mut self,
        response: http::Response<impl AsRef<[u8]>>,
        now: Timestamp,
    ) -> Result<(), LoopError> {
        if let Stage::Fetch = self.stage {
            let absent = self.create_in.as_ref().map(|_| ResponseErrorKind::NotFound);
            let answer = self.pacer.receive::<GetRoom>(response, absent, now)?;
            self.stage = self.after_fetch(answer);
            return Ok(());
        }
        let conflict = Some(ResponseErrorKind::PreconditionFailed);
        match self.pacer.receive::<PutRoom>(response, conflict, now)? {
            Answer::Success(room) => self.stage = Stage::Done(room),
            Answer::Mendable => self.stage = Stage::Fetch,
            Answer::Transient => {}
        }
        Ok(())
    }
}

impl<F> fmt::Debug for UpdateLoop<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("UpdateLoop")
            .field("room", &self.room)
            .field("stage", &self.stage)
            .field("pacer", &self.pacer)
            .finish_non_exhaustive()
    }
}
