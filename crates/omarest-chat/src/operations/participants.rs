//! The participants of a group. Chat 6.12 to 6.14.

use omarest_common::binding::{Incoming, Outgoing, Response};
use omarest_common::http::{StatusCode, header};
use omarest_common::{Created, ResponseError, WriteError};

use super::scopes::GROUP;
use super::{API, GroupResource, NewParticipants, checks};
use crate::model::{ParticipantInformation, ParticipantList, ParticipantSessionStatus};
#[cfg(feature = "schema")]
use omarest_common::describe::Outcome;

omarest_common::resource! {
    /// All participants of a group. Chat 6.12.
    pub struct ParticipantsResource(API, "/{userId}/group/{sessionId}/participants") {
        /// The group.
        group: GroupResource,
    }

    /// Lists the participants. A user who has left gets `None`, which is 204. Chat 6.12.3.
    GET ListParticipants {
        response Option<ParticipantList>;
        scopes [GROUP];
    }

    /// Invites more users or, when a former participant names itself, re-joins. Chat 6.12.5.
    POST AddParticipants {
        body participants: NewParticipants;
        response AddedParticipants;
        scopes [GROUP];
        check checks::add_participants;
        arbitrary super::generate::add_participants;
    }
}

/// The answer to [`AddParticipants`], which depends on how many were named. Chat 6.12.5.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AddedParticipants {
    /// One was named: 201, and that participant.
    One(Created<ParticipantInformation>),
    /// Several were named: 200, and everybody who is now in the group.
    Many(ParticipantList),
}

impl Response for AddedParticipants {
    fn read(incoming: &Incoming) -> Result<Self, ResponseError> {
        // A repeated request for one participant gets 200 too, so only the body can tell.
        if incoming.status() == StatusCode::CREATED {
            return incoming.response().map(Self::One);
        }
        incoming.response().map(Self::Many).or_else(|error| incoming.response().map(Self::One).map_err(|_| error))
    }

    fn write(self, outgoing: &mut Outgoing) -> Result<(), WriteError> {
        match self {
            Self::One(created) => Response::write(created, outgoing),
            Self::Many(list) => {
                if let Some(url) = &list.resource_url {
                    outgoing.set_header(header::LOCATION, url.as_str())?;
                }
                Response::write(list, outgoing)
            }
        }
    }

    #[cfg(feature = "schema")]
    fn describe_response() -> Vec<Outcome> {
        [Created::<ParticipantInformation>::describe_response(), ParticipantList::describe_response()].concat()
    }
}

omarest_common::resource! {
    /// One participant of a group. Chat 6.13.
    pub struct ParticipantResource(API, "/{userId}/group/{sessionId}/participants/{participantId}") {
        /// The group.
        group: GroupResource,
        /// The id that the server gave the participant.
        participant_id: String,
    }

    /// Reads a participant. Chat 6.13.3.
    GET GetParticipant {
        response ParticipantInformation;
        scopes [GROUP];
    }

    /// Declines an invitation, leaves, or as the originator removes somebody. Chat 6.13.6.
    DELETE DeleteParticipant {
        response ();
        scopes [GROUP];
    }
}

omarest_common::resource! {
    /// Whether a participant has joined a group. Chat 6.14.
    pub struct ParticipantStatusResource(API, "/{userId}/group/{sessionId}/participants/{participantId}/status") {
        /// The participant.
        participant: ParticipantResource,
    }

    /// Accepts an invitation to a group. The status must be `Connected`. Chat 6.14.4.
    PUT AcceptGroup {
        body status: ParticipantSessionStatus;
        response ();
        scopes [GROUP];
        check checks::accept_group;
        arbitrary super::generate::accept_group;
    }
}
