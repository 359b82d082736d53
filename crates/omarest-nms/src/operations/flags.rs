//! An object's flags, together and one by one.

use super::{API, BoxId, scopes};
use crate::common::binding::{Body, Incoming, Outgoing, Response};
#[cfg(feature = "schema")]
use crate::common::describe::{Content, Outcome};
use crate::common::{AnyUri, Created, Refusal, ResponseError, WriteError};
use crate::http::StatusCode;
use crate::model::{Empty, Flag, FlagList};

omarest_common::resource! {
    /// The flags of an object. NMS 6.3.
    pub struct FlagsResource(API, "/{storeName}/{boxId}/objects/{objectId}/flags") {
        /// The box.
        box_id: BoxId,
        /// The object's id.
        object_id: String,
    }

    /// Reads all flags. NMS 6.3.3.
    GET GetFlags { response FlagList; scopes [scopes::READ]; }

    /// Replaces the whole set. NMS 6.3.4.
    PUT ReplaceFlags { body replacement: FlagReplacement; response FlagList; scopes [scopes::MODIFY]; }
}

/// The body of [`ReplaceFlags`]. It converts from whatever a [`FlagList`] does.
///
/// NMS 5.3.2.4 wants the request's URL repeated in the list. It is added in writing, and not
/// demanded in reading.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FlagReplacement {
    /// The flags that the object is to have.
    pub flags: FlagList,
}

impl<F: Into<FlagList>> From<F> for FlagReplacement {
    fn from(flags: F) -> Self {
        let mut flags: FlagList = flags.into();
        flags.resource_url = None;
        Self { flags }
    }
}

impl Body for FlagReplacement {
    fn read(incoming: &Incoming) -> Result<Self, Refusal> {
        Ok(incoming.document::<FlagList>()?.into())
    }

    fn write(&self, outgoing: &mut Outgoing) -> Result<(), WriteError> {
        let mut flags: FlagList = self.flags.clone();
        flags.resource_url = outgoing.url().map(Into::into);
        outgoing.document(&flags)
    }

    #[cfg(feature = "schema")]
    fn describe_body() -> Content {
        Content::document::<FlagList>()
    }
}

omarest_common::resource! {
    /// One flag of an object. NMS 6.4.
    ///
    /// Here 404 has two meanings. With an `empty` body it says that the flag is not set, which is
    /// a result. With any other body, as for a missing object, it is an error.
    pub struct FlagResource(API, "/{storeName}/{boxId}/objects/{objectId}/flags/{flagName}") {
        /// The box.
        box_id: BoxId,
        /// The object's id.
        object_id: String,
        /// The flag.
        flag: Flag,
    }

    /// Tests a flag. NMS 6.4.3.
    GET GetFlag { response FlagState; scopes [scopes::READ]; }

    /// Sets a flag. NMS 6.4.4.
    PUT AddFlag { constant_body Empty; response FlagAddition; scopes [scopes::MODIFY]; }

    /// Clears a flag. NMS 6.4.6.
    DELETE RemoveFlag { response FlagRemoval; scopes [scopes::MODIFY]; }
}

omarest_common::response! {
    /// The result of [`GetFlag`].
    pub enum FlagState {
        /// The object has the flag.
        204 => Set,
        /// The object exists and lacks the flag.
        404 => NotSet with Empty,
    }
}

/// The result of [`AddFlag`]. Either way the flag is now set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlagAddition {
    /// The flag is new. This is its URL, which NMS wants and some servers leave out.
    Added(Option<AnyUri>),
    /// The flag was there before, or the server does not say.
    AlreadySet,
}

impl Response for FlagAddition {
    fn read(incoming: &Incoming) -> Result<Self, ResponseError> {
        if incoming.status() != StatusCode::CREATED {
            return incoming.response().map(|()| Self::AlreadySet);
        }
        let created: Option<Created<Empty>> = incoming.response().ok();
        Ok(Self::Added(created.map(|created| created.location)))
    }

    fn write(self, outgoing: &mut Outgoing) -> Result<(), WriteError> {
        match self {
            Self::Added(Some(url)) => outgoing.response(Created::<Empty>::new(url, Empty::new())),
            Self::Added(None) => {
                outgoing.set_status(StatusCode::CREATED);
                outgoing.document(&Empty::new())
            }
            Self::AlreadySet => outgoing.response(()),
        }
    }

    #[cfg(feature = "schema")]
    fn describe_response() -> Vec<Outcome> {
        let added: Outcome = Outcome::new(StatusCode::CREATED, Content::document::<Empty>()).with_location();
        vec![added, Outcome::new(StatusCode::NO_CONTENT, Content::none()).with_description("The flag was set before.")]
    }
}

omarest_common::response! {
    /// The result of [`RemoveFlag`]. Either way the flag is now clear.
    pub enum FlagRemoval {
        /// The flag was set.
        204 => Removed,
        /// The object exists and lacked the flag.
        404 => NotSet with Empty,
    }
}
