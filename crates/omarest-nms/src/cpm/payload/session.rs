//! The document of a session info object.

use super::{AddressList, NO_NAMESPACE};
use crate::codec::{Element, Enumeration, Extensions, Token, Unrecognized};

/// How a session was set up. CPM Message Store 5.3.3, and Appendices D and F.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "session", namespace = NO_NAMESPACE)]
#[non_exhaustive]
pub struct Session {
    /// Whether it has two parties or more.
    #[oma(name = "session-type")]
    pub session_type: SessionType,
    /// The Contribution-ID of the session that this one replaces.
    #[oma(name = "session-replaces")]
    pub session_replaces: Option<Token>,
    /// The session description, or some lines of it.
    pub sdp: Option<String>,
    /// For a group: those invited, without the originator, or a pre-defined group's address.
    #[oma(name = "invited-participants")]
    pub invited_participants: Option<AddressList>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// The kind of a [`Session`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum SessionType {
    /// Between two parties.
    #[oma(name = "1-1")]
    OneToOne,
    /// Among a group.
    Group,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}
