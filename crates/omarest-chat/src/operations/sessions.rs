//! Sessions between two users. Chat 6.4 to 6.7.

use omarest_common::{Address, Created, SeeOther};

use super::scopes::{ONE_TO_ONE, ONE_TO_ONE_AND_GROUP};
use super::{ADHOC, API, Extension, NewSession, checks};
use crate::model::{ChatSessionInformation, ParticipantSessionStatus, ParticipantStatus};

omarest_common::resource! {
    /// All 1-1 sessions between two users. Chat 6.4.
    pub struct SessionsResource(API, "/{userId}/oneToOne/{otherUserId}") {
        /// The user for whom the application acts.
        user_id: Address,
        /// The chat partner.
        other_user_id: Address,
    }

    /// Invites the other user to a session. Chat 6.4.5.
    POST CreateSession {
        body session: NewSession;
        response Created<ChatSessionInformation>;
        scopes [ONE_TO_ONE];
        check checks::create_session;
        arbitrary super::generate::create_session;
    }
}

impl CreateSession {
    /// Invites a session's terminating participant on behalf of its originator.
    pub fn invite(session: impl Into<NewSession>) -> Self {
        let session: NewSession = session.into();
        let originator = session.information.originator_address.clone();
        let invited = session.information.t_participant_address.clone();
        Self::new(originator, invited, session)
    }
}

omarest_common::resource! {
    /// One 1-1 session, as one of its two users sees it. Chat 6.5.
    ///
    /// Once the session has been extended to a group, a server may answer any request to it, or to
    /// a resource under it, with 303 and the group's URL.
    pub struct SessionResource(API, "/{userId}/oneToOne/{otherUserId}/{sessionId}") {
        /// The user for whom the application acts.
        user_id: Address,
        /// The chat partner.
        other_user_id: Address,
        /// The id that the server gave the session, or [`ADHOC`].
        session_id: String,
    }

    /// Reads a session. Chat 6.5.3.
    GET GetSession {
        response SessionLookup;
        scopes [ONE_TO_ONE];
    }

    /// Cancels or declines an invitation, or ends a session. Chat 6.5.6.
    DELETE DeleteSession {
        response ();
        scopes [ONE_TO_ONE];
    }
}

impl SessionResource {
    /// The chat between two users that needs no invitation.
    pub fn adhoc(user_id: impl Into<Address>, other_user_id: impl Into<Address>) -> Self {
        Self::new(user_id, other_user_id, ADHOC)
    }

    /// Whether this is the chat that needs no invitation.
    pub fn is_adhoc(&self) -> bool {
        self.session_id == ADHOC
    }
}

omarest_common::response! {
    /// What reading a 1-1 session finds.
    pub enum SessionLookup {
        /// The session.
        200 => Found(ChatSessionInformation),
        /// The session has become the group at this URL.
        303 => Extended(SeeOther),
    }
}

omarest_common::resource! {
    /// Whether the invited user has joined a 1-1 session. Chat 6.6.
    pub struct SessionStatusResource(API, "/{userId}/oneToOne/{otherUserId}/{sessionId}/status") {
        /// The session.
        session: SessionResource,
    }

    /// Accepts an invitation. The status must be `Connected`. Chat 6.6.4.
    PUT AcceptSession {
        body status: ParticipantSessionStatus;
        response ();
        scopes [ONE_TO_ONE];
        check checks::accept_session;
        arbitrary super::generate::accept_session;
    }
}

impl From<ParticipantStatus> for ParticipantSessionStatus {
    fn from(status: ParticipantStatus) -> Self {
        Self::new(status)
    }
}

omarest_common::resource! {
    /// Where a 1-1 chat is turned into a group. Chat 6.7.
    pub struct ExtendResource(API, "/{userId}/oneToOne/{otherUserId}/{sessionId}/extend") {
        /// The session.
        session: SessionResource,
    }

    /// Makes a group of the two users and those listed. The response is the group's URL.
    /// Chat 6.7.5.
    POST ExtendSession {
        body extension: Extension;
        response SeeOther;
        scopes [ONE_TO_ONE_AND_GROUP];
        check checks::extend_session;
        arbitrary super::generate::extend_session;
    }
}
