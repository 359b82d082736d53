//! What CPM adds to a store: which objects stay, which go together, and where they are filed.

use serde::{Deserialize, Serialize};

use super::Item;
use crate::codec::Timestamp;
use crate::codec::multipart::Part;
use crate::common::Refusal;
use crate::common::exceptions::POLICY_ERROR;
use crate::cpm::{self, Direction, Kind};
use crate::model::{AttributeName, Object, Path};

/// The part that an object plays in the session whose folder holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Role {
    /// A message, a file, a disposition notification, or anything unknown.
    Content,
    SessionInfo,
    GroupState,
    ConferenceInfo,
}

impl Role {
    pub(super) fn of(object: &Object, payload: Option<&Part>) -> Self {
        match Kind::of(object, payload) {
            Kind::SessionInfo => Self::SessionInfo,
            Kind::GroupState => Self::GroupState,
            _ if cpm::is_conference_info(object, payload) => Self::ConferenceInfo,
            _ => Self::Content,
        }
    }

    /// Decides for a folder that has a later object of this role or not, and content or not.
    pub(super) fn check_removal(self, has_later: bool, has_content: bool) -> Result<(), Refusal> {
        let what: &str = match self {
            Self::SessionInfo if has_content => "the session info",
            Self::GroupState if has_content && !has_later => "the latest group state",
            Self::ConferenceInfo if has_content && !has_later => "the latest conference information",
            _ => return Ok(()),
        };
        Err(POLICY_ERROR.refusal([&format!("{what} stays while its session has messages")]))
    }
}

impl Item<'_> {
    /// `None` for a folder.
    fn role(&self) -> Option<Role> {
        self.object.map(|object| Role::of(object, self.payload))
    }
}

/// Orders the states of a session: by their own date, since they may be uploaded late.
pub(super) fn recency(item: &Item<'_>) -> (Timestamp, u64) {
    (own_date(item).unwrap_or(item.stored_at), item.creation_number)
}

pub(super) fn own_date(item: &Item<'_>) -> Option<Timestamp> {
    item.values(AttributeName::DATE.as_str()).next()?.trim().parse().ok()
}

/// Whether a client may delete an object, or move it out of its folder, which holds `neighbours`.
/// CPM Message Store 6.4.1.4 and 6.4.1.5.
///
/// Session info, and the latest group state or conference information, stay for as long as the
/// folder holds any message, disposition notification or media. The rule does not apply when the
/// folder as a whole is deleted or moved. `neighbours` may include the object itself.
///
/// An object with no Message-Context is told by its media type, so give its `payloadPart` or its
/// [payload](Item::with_payload).
///
/// # Errors
/// 403 with POL0001, naming what has to stay.
pub fn check_removal<'a>(item: &Item<'_>, neighbours: impl IntoIterator<Item = Item<'a>>) -> Result<(), Refusal> {
    let role: Role = item.role().unwrap_or(Role::Content);
    let (mut has_later, mut has_content): (bool, bool) = (false, false);
    for neighbour in neighbours.into_iter().take_while(|_| role != Role::Content) {
        let other: Option<Role> = neighbour.role();
        has_later |= other == Some(role) && recency(&neighbour) > recency(item);
        has_content |= other == Some(Role::Content);
    }
    role.check_removal(has_later, has_content)
}

/// For a disposition notification, the `correlationId` of the message that it reports on; `None`
/// for any other object. CPM Message Store 5.3.10.
///
/// The notification is filed in that message's folder, and is copied, moved and deleted with it.
/// CPM Message Store 7.3.3.5.
pub fn reported_message_id(object: &Object) -> Option<&str> {
    let id = object.attribute(AttributeName::DISPOSITION_ORIGINAL_MESSAGE_ID)?;
    (Kind::of(object, None) == Kind::Imdn).then_some(id.trim())
}

/// Where to file an object whose creation names no parent. CPM Message Store 7.3.3.1.
///
/// | The object has | Folder under `default_folder` |
/// |---|---|
/// | a Contribution-ID, and belongs to a group | `Conversation-ID/Contribution-ID` |
/// | a Conversation-ID | `Conversation-ID` |
/// | a Direction and one other party | that party's address |
/// | none of these | `default_folder` itself |
///
/// An object belongs to a group if Is-CPM-Group or P-Asserted-Service says so, or if it describes
/// one. A group with no Conversation-ID has its Contribution-ID for one. A `%` or `/` in a name is
/// percent-encoded.
///
/// Two things take more than the object to know. A disposition notification belongs with
/// [its message](reported_message_id), and an object that says nothing of a group belongs with the
/// group that has its two ids, if the store has those.
pub fn default_parent(object: &Object, default_folder: &Path) -> Path {
    match Session::of(object, None) {
        Some(session) if session.standing != Standing::Silent => session.folder(default_folder),
        _ => join(default_folder, value(object, AttributeName::CONVERSATION_ID).or_else(|| other_party(object))),
    }
}

/// The session that an object names, unless it denies that this is a group's.
pub(super) struct Session<'a> {
    pub(super) conversation: &'a str,
    pub(super) contribution: &'a str,
    pub(super) standing: Standing,
}

/// What an object says about its session being a group's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// It is the group's session info, state or conference information.
    Describes,
    /// It is content that was exchanged in a group.
    Claims,
    Silent,
}

impl<'a> Session<'a> {
    pub(super) fn of(object: &'a Object, payload: Option<&Part>) -> Option<Self> {
        let contribution: &str = value(object, AttributeName::CONTRIBUTION_ID)?;
        let claim: Option<bool> = cpm::has_group_document(object, payload).then_some(true).or(cpm::group_claim(object));
        let standing: Standing = match (Role::of(object, payload), claim) {
            (Role::GroupState | Role::ConferenceInfo, _) | (Role::SessionInfo, Some(true)) => Standing::Describes,
            (_, Some(true)) => Standing::Claims,
            (_, Some(false)) => return None,
            (_, None) => Standing::Silent,
        };
        let conversation: &str = value(object, AttributeName::CONVERSATION_ID).unwrap_or(contribution);
        Some(Self { conversation, contribution, standing })
    }

    pub(super) fn folder(&self, default_folder: &Path) -> Path {
        join(&join(default_folder, Some(self.conversation)), Some(self.contribution))
    }

    /// Names those objects of this session that describe its group, or the others. It is stored.
    pub(super) fn key(&self, standing: Standing) -> String {
        let mark: char = if standing == Standing::Describes { 'g' } else { '-' };
        format!("{mark}{}/{}", cpm::folder_name(self.conversation), self.contribution)
    }
}

fn value(object: &Object, name: AttributeName) -> Option<&str> {
    object.attribute(name).map(str::trim).filter(|value| !value.is_empty())
}

fn join(folder: &Path, name: Option<&str>) -> Path {
    name.and_then(|name| folder.join(cpm::folder_name(name)).ok()).unwrap_or_else(|| folder.clone())
}

fn other_party(object: &Object) -> Option<&str> {
    let side: AttributeName = match object.attribute(AttributeName::DIRECTION)?.parse().ok()? {
        Direction::In => AttributeName::FROM,
        Direction::Out => AttributeName::TO,
    };
    let mut parties = object.attributes.as_ref()?.values(side);
    parties.next().filter(|_| parties.next().is_none()).map(str::trim)
}
