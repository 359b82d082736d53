//! The document of a group state object.

use omarest_common::Address;

use super::NO_NAMESPACE;
use crate::codec::{AnyUri, Choice, Element, Enumeration, Extensions, Timestamp, Token, Unrecognized};

/// The members of a group chat at one moment. CPM Message Store 5.3.4 and Appendix G.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "groupstate", namespace = NO_NAMESPACE)]
#[non_exhaustive]
pub struct GroupState {
    /// When the group was in this state.
    #[oma(attribute)]
    pub timestamp: Timestamp,
    /// The identity of the group's session, for rejoining it.
    #[oma(attribute, name = "lastfocussessionid")]
    pub last_focus_session_id: Token,
    /// Whether more members may be added.
    #[oma(attribute, name = "group-type")]
    pub group_type: GroupType,
    /// The number at which SMS and MMS users reach the group.
    #[oma(attribute, name = "iw-number")]
    pub iw_number: Option<AnyUri>,
    /// The members. Participants that the other fields mention need not be among them.
    #[oma(min = 1)]
    pub participant: Vec<Participant>,
    /// What has happened to the owner of the box.
    pub status: Option<GroupStatus>,
    /// The group's subject.
    pub subject: Option<GroupSubject>,
    /// The group's picture.
    pub icon: Option<GroupIcon>,
    /// The most members that the group may have.
    #[oma(name = "max-user-count")]
    pub max_user_count: Option<u32>,
    /// Who may do what, such as `rem-admin`.
    pub policy: Option<String>,
    /// Members that this version does not know.
    #[oma(wildcard)]
    pub extensions: Extensions,
}

/// Whether a group takes new members.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum GroupType {
    /// It does not.
    Closed,
    /// It does.
    Open,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// A member of a group, or whoever changed something in it.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct Participant {
    /// The name to show, which may be empty.
    #[oma(attribute)]
    pub name: String,
    /// The participant's address.
    #[oma(attribute, name = "comm-addr")]
    #[doc(alias = "comm-addr")]
    pub address: Address,
    /// Whether this is the owner of the box. Absent, it is not.
    #[oma(attribute, name = "yourown")]
    pub your_own: Option<bool>,
    /// The participant's role, such as `Administrator`.
    #[oma(attribute)]
    pub role: Option<String>,
    /// Members that this version does not know.
    #[oma(wildcard)]
    pub extensions: Extensions,
}

/// The standing of the box's owner in a group.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct GroupStatus {
    /// Present if the owner was ejected.
    pub removed: Option<Removal>,
    /// Members that this version does not know.
    #[oma(wildcard)]
    pub extensions: Extensions,
}

/// The ejection of the box's owner from a group.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct Removal {
    /// Who did it.
    pub participant: Option<Participant>,
    /// Members that this version does not know.
    #[oma(wildcard)]
    pub extensions: Extensions,
}

/// A group's subject, and its last change.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct GroupSubject {
    /// The subject.
    pub text: String,
    /// Who set it.
    pub participant: Option<Participant>,
    /// When.
    pub timestamp: Option<Timestamp>,
    /// Members that this version does not know.
    #[oma(wildcard)]
    pub extensions: Extensions,
}

/// A group's picture, and its last change.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct GroupIcon {
    /// Where the picture is, as OMA's prose and example say it.
    pub source: Option<IconSource>,
    /// Where the picture is, as OMA's schema says it: with no `source` around it.
    #[oma(choice)]
    pub bare_source: Option<IconLocation>,
    /// Who set it.
    pub participant: Option<Participant>,
    /// When.
    pub timestamp: Option<Timestamp>,
    /// Members that this version does not know.
    #[oma(wildcard)]
    pub extensions: Extensions,
}

impl GroupIcon {
    /// Where the picture is, whichever way that was said.
    pub fn location(&self) -> Option<&IconLocation> {
        self.source.as_ref().map(|source| &source.location).or(self.bare_source.as_ref())
    }
}

/// The element around an [`IconLocation`].
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct IconSource {
    /// Where the picture is.
    #[oma(choice)]
    pub location: IconLocation,
    /// Members that this version does not know.
    #[oma(wildcard)]
    pub extensions: Extensions,
}

/// Where a group's picture is.
#[derive(Clone, Debug, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum IconLocation {
    /// At a URL.
    #[oma(name = "icon-uri")]
    #[doc(alias = "icon-uri")]
    Uri(AnyUri),
    /// In the part of the same object that has this Content-ID.
    #[oma(name = "file-info")]
    #[doc(alias = "file-info")]
    Part(Token),
}
