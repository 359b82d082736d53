//! Fetching and storing a room.

use http::HeaderValue;
use http::header::{IF_MATCH, IF_NONE_MATCH};

use super::Refusal;
#[cfg(feature = "schema")]
use super::openapi::{header, query};
use super::wire::{Incoming, Outgoing, Wire};
use crate::error::Error;
use crate::model::{Room, RoomEtag, RoomKey, RoomUpdate};

const SILENT: &str = "silent";

operation! {
    /// Fetches a room. Chat API, "GET chat room".
    #[derive(Clone, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct GetRoom {
        /// The room.
        pub room: RoomKey,
    }
}

impl GetRoom {
    /// Fetches this room.
    pub fn new(room: impl Into<RoomKey>) -> Self {
        Self { room: room.into() }
    }
}

impl Wire for GetRoom {
    fn write(&self, request: &mut Outgoing) -> Result<(), Error> {
        request.room(&self.room);
        Ok(())
    }

    fn read(request: &mut Incoming<'_>) -> Result<Self, Refusal> {
        Ok(Self::new(request.room()?))
    }
}

operation! {
    /// Creates a room, or replaces all of it. Chat API, "PUT chat room".
    ///
    /// Any post or receipt makes a room's etag stale, so 412 is routine:
    /// [`UpdateLoop`](crate::rules::UpdateLoop) deals with it.
    #[derive(Clone, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct PutRoom {
        /// The room.
        pub room: RoomKey,
        /// What it should be.
        pub update: RoomUpdate,
        /// What must hold first. With none, the request succeeds only if it changes nothing.
        pub precondition: Option<Precondition>,
        /// Whether to leave the change unannounced in the room's history.
        pub silent: bool,
    }
}

/// What must hold for a [`PutRoom`] to change anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precondition {
    /// The room is at this version.
    #[doc(alias = "If-Match")]
    Matches(RoomEtag),
    /// The room does not exist: `If-None-Match: *`.
    #[doc(alias = "If-None-Match")]
    Absent,
}

impl PutRoom {
    /// A request with no precondition yet. [`create`](Self::create) and [`edit`](Self::edit) set one.
    pub fn new(room: impl Into<RoomKey>, update: impl Into<RoomUpdate>) -> Self {
        Self { room: room.into(), update: update.into(), precondition: None, silent: false }
    }

    /// Creates a room that does not exist.
    pub fn create(room: impl Into<RoomKey>, update: impl Into<RoomUpdate>) -> Self {
        Self::new(room, update).with_precondition(Precondition::Absent)
    }

    /// Changes a fetched room, if it is still at that version. What `edit` leaves alone is kept.
    pub fn edit(room: impl Into<RoomKey>, fetched: &Room, edit: impl FnOnce(&mut RoomUpdate)) -> Self {
        let mut put = Self::new(room, fetched);
        edit(&mut put.update);
        put.with_precondition(Precondition::Matches(fetched.etag()))
    }

    /// Sets [`precondition`](Self::precondition).
    #[must_use]
    pub fn with_precondition(mut self, precondition: Precondition) -> Self {
        self.precondition = Some(precondition);
        self
    }

    /// Sets [`silent`](Self::silent).
    #[must_use]
    pub fn with_silent(mut self, silent: bool) -> Self {
        self.silent = silent;
        self
    }
}

impl Wire for PutRoom {
    fn write(&self, request: &mut Outgoing) -> Result<(), Error> {
        self.update.validate()?;
        request.room(&self.room).document(&self.update);
        if self.silent {
            request.flag(SILENT);
        }
        match self.precondition {
            Some(Precondition::Matches(etag)) => request.header(IF_MATCH, etag.to_header_value()),
            Some(Precondition::Absent) => {
                request.header(IF_NONE_MATCH, HeaderValue::from_static("*"));
            }
            None => {}
        }
        Ok(())
    }

    fn read(request: &mut Incoming<'_>) -> Result<Self, Refusal> {
        let put = Self {
            room: request.room()?,
            precondition: read_precondition(request)?,
            silent: request.flag(SILENT),
            update: request.document()?,
        };
        put.update.validate()?;
        Ok(put)
    }

    #[cfg(feature = "schema")]
    fn describe_parameters() -> Vec<serde_json::Value> {
        vec![
            query::<String>(SILENT, "With any value or none, leaves the change unannounced."),
            header(IF_MATCH, false, "To change a room: its etag, in quotes."),
            header(IF_NONE_MATCH, false, "To create a room: `*`."),
        ]
    }
}

fn read_precondition(request: &Incoming<'_>) -> Result<Option<Precondition>, Error> {
    let name = "If-None-Match";
    let etag = request.header("If-Match")?;
    let none_match = request.header::<String>(name)?;
    match (etag, none_match.as_deref().map(str::trim)) {
        (etag, None) => Ok(etag.map(Precondition::Matches)),
        // One of the vendor's examples quotes the star.
        (None, Some("*" | "\"*\"")) => Ok(Some(Precondition::Absent)),
        (None, Some(_)) => Err(Error::invalid("expected `*`").with_path(name)),
        (Some(_), Some(_)) => Err(Error::invalid("cannot go with If-Match").with_path(name)),
    }
}
