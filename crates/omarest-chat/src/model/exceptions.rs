//! Chat's own policy exceptions. Chat 7.2. Those that all APIs share are in
//! [`common::exceptions`](mod@omarest_common::exceptions).

omarest_common::exceptions! {
    /// A message was sent before the invitation was accepted, and the server does not buffer.
    MESSAGES_DURING_SETUP = "POL1012", 403, "Messages during session setup not supported.";
    /// The server has no 1-1 chats that begin with an invitation.
    CONFIRMED_CHAT_NOT_SUPPORTED = "POL1013", 403, "Confirmed 1-1 chats are not supported.";
    /// The server has no 1-1 chats without a session.
    ADHOC_CHAT_NOT_SUPPORTED = "POL1014", 403, "Ad-hoc 1-1 chats are not supported.";
    /// The group would grow past the provider's limit.
    TOO_MANY_PARTICIPANTS = "POL1017", 403, "Too many participants.";
    /// The originator cannot end a group that somebody has joined.
    GROUP_TERMINATION_NOT_SUPPORTED = "POL1018", 403, "Group chat termination not supported.";
    /// The group takes no new users.
    GROUP_CLOSED = "POL1029", 403, "Forbidden to join a closed group chat";
    /// The message has arrived, or its revocation was asked for before.
    REVOCATION_NOT_POSSIBLE = "POL1039", 409, "Revoking is not possible for this 1-1 chat message.";
    /// The user's identity cannot be hidden.
    ANONYMIZATION_NOT_POSSIBLE = "POL1040", 403,
        "Anonymization of the user identity cannot be performed, or is not supported.";
}
