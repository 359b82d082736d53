//! Group sessions. Chat 6.10 and 6.11.

use omarest_common::{Address, Created};

use super::scopes::GROUP;
use super::{API, checks};
use crate::model::{GroupChatSessionInformation, GroupChatSessionInformationList};

omarest_common::resource! {
    /// All of a user's group sessions. Chat 6.10.
    pub struct GroupsResource(API, "/{userId}/group") {
        /// The user for whom the application acts.
        user_id: Address,
    }

    /// Lists the groups that the user is in. Chat 6.10.3.
    GET ListGroups {
        response GroupChatSessionInformationList;
        scopes [GROUP];
    }

    /// Starts a group and invites its participants. Chat 6.10.5.
    POST CreateGroup {
        body group: GroupChatSessionInformation;
        response Created<GroupChatSessionInformation>;
        scopes [GROUP];
        check checks::create_group;
        arbitrary super::generate::create_group;
    }
}

omarest_common::resource! {
    /// One group session, as one user sees it. Chat 6.11.
    pub struct GroupResource(API, "/{userId}/group/{sessionId}") {
        /// The user for whom the application acts.
        user_id: Address,
        /// The id that the server gave the session.
        session_id: String,
    }

    /// Reads a group. A user who has left it gets `None`, which is 204. Chat 6.11.3.
    GET GetGroup {
        response Option<GroupChatSessionInformation>;
        scopes [GROUP];
    }

    /// As the originator, cancels a group or terminates it. Chat 6.11.6.
    DELETE DeleteGroup {
        response ();
        scopes [GROUP];
    }
}
