//! Change notifications.

use super::{AttributeList, FlagList, ImdnList, NMS};
use crate::codec::{AnyUri, Choice, Element, Extensions, Node};
use crate::common::{Link, Links};

/// A notification: changes to a box, and the place in the stream that they take. NMS 5.3.2.24.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "nmsEventList", namespace = NMS)]
#[non_exhaustive]
pub struct NmsEventList {
    /// The changes.
    #[oma(batch)]
    pub nms_event: Vec<NmsEvent>,
    /// The subscription's callback data.
    pub callback_data: Option<String>,
    /// The list's number within its subscription, from 1 up. A gap shows a loss.
    pub index: Option<u64>,
    /// The point in the box's history just after these changes.
    #[oma(not_empty)]
    pub restart_token: Option<String>,
    /// Related resources, among them the subscription.
    pub link: Vec<Link>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl NmsEventList {
    /// The `rel` of the link to the subscription, as NMS 6.19 spells it. NMS 5.3.4 has another case.
    pub(crate) const SUBSCRIPTION_REL: &str = "NmsSubscription";

    /// The URL of the subscription that the list belongs to, if it links to it.
    pub fn subscription_url(&self) -> Option<&AnyUri> {
        self.link.href(Self::SUBSCRIPTION_REL)
    }
}

/// One change. It gives an item's whole mutable state rather than a difference. NMS 5.3.2.23.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct NmsEvent {
    /// What happened.
    #[oma(choice)]
    pub kind: EventKind,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl From<EventKind> for NmsEvent {
    fn from(kind: EventKind) -> Self {
        Self::new(kind)
    }
}

/// The kinds of change. NMS 5.3.2.23.
#[derive(Clone, Debug, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum EventKind {
    /// A user deleted an object.
    DeletedObject(DeletedObject),
    /// A user deleted a folder.
    DeletedFolder(DeletedFolder),
    /// The server removed an object by its own policy.
    ExpiredObject(DeletedObject),
    /// The server removed a folder by its own policy.
    ExpiredFolder(DeletedFolder),
    /// An object was created, moved or flagged.
    ChangedObject(ChangedObject),
    /// A folder was created, moved or renamed.
    ChangedFolder(ChangedFolder),
    /// Everything known about the box is void.
    ResetBox(ResetBox),
    /// A kind that this version does not know.
    #[oma(other)]
    Other(Node),
}

/// An object that is gone. NMS 5.3.2.25.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct DeletedObject {
    /// The URL that it had.
    #[oma(name = "resourceURL")]
    pub resource_url: AnyUri,
    /// *Later:* the attributes that the subscription asked for.
    pub attributes: Option<AttributeList>,
    /// The mod-sequence of the removal.
    pub last_mod_seq: Option<u64>,
    /// Its correlation id.
    #[oma(not_empty)]
    pub correlation_id: Option<String>,
    /// Its correlation tag.
    pub correlation_tag: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A folder that is gone. NMS 5.3.2.26.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct DeletedFolder {
    /// The URL that it had.
    #[oma(name = "resourceURL")]
    pub resource_url: AnyUri,
    /// The mod-sequence of the removal.
    pub last_mod_seq: Option<u64>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// The state of a new or changed object. NMS 5.3.2.27.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct ChangedObject {
    /// The URL of the containing folder.
    pub parent_folder: AnyUri,
    /// All of its flags. Mandatory, but some senders leave them out.
    #[oma(required)]
    pub flags: Option<FlagList>,
    /// *Later:* its disposition notifications, if the subscription asked for them.
    pub imdns: Option<ImdnList>,
    /// Its URL.
    #[oma(name = "resourceURL")]
    pub resource_url: AnyUri,
    /// *Later:* the attributes that the subscription asked for.
    pub attributes: Option<AttributeList>,
    /// The mod-sequence of the change.
    pub last_mod_seq: Option<u64>,
    /// Its correlation id.
    #[oma(not_empty)]
    pub correlation_id: Option<String>,
    /// Its correlation tag.
    pub correlation_tag: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// The state of a new or changed folder. NMS 5.3.2.28.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct ChangedFolder {
    /// The URL of the containing folder.
    pub parent_folder: AnyUri,
    /// Its URL.
    #[oma(name = "resourceURL")]
    pub resource_url: AnyUri,
    /// Its name.
    pub name: String,
    /// The mod-sequence of the change.
    pub last_mod_seq: Option<u64>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// The news that a box's whole content was replaced. NMS 5.3.2.29.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct ResetBox {
    /// Members that this version does not know.
    pub extensions: Extensions,
}
