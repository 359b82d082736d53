//! Attributes: the immutable metadata of objects and folders.

use super::caseless::caseless_name;
use crate::codec::{Element, Extensions};

caseless_name! {
    /// The name of an attribute. Any name is allowed, and ASCII case is ignored. NMS 5.3.2.5 and
    /// Appendices I to K.
    pub struct AttributeName, "an attribute name", attribute_names;
    /// When an object was complete or a folder was created, as an `xsd:dateTimeStamp`.
    DATE = "Date";
    /// What kind of message an object is, such as `pager-message` for SMS.
    MESSAGE_CONTEXT = "Message-Context";
    /// `In` or `Out`.
    DIRECTION = "Direction";
    /// The sender.
    FROM = "From";
    /// The primary recipients.
    TO = "To";
    /// Further recipients.
    CC = "Cc";
    /// Recipients hidden from the others.
    BCC = "Bcc";
    /// The topic.
    SUBJECT = "Subject";
    /// The payload, inlined as text. NMS 5.1.9.
    TEXT_CONTENT = "TextContent";
    /// The media type of the payload as a whole.
    CONTENT_TYPE = "Content-Type";
    /// The base URI of the payload.
    CONTENT_LOCATION = "Content-Location";
    /// The conversation that a message belongs to. CPM Message Store 5.3.1.2.
    CONVERSATION_ID = "Conversation-ID";
    /// The session or stand-alone message within a conversation. CPM Message Store 5.3.1.2.
    CONTRIBUTION_ID = "Contribution-ID";
    /// The contribution that a message answers. CPM Message Store 5.3.1.2.
    IN_REPLY_TO_CONTRIBUTION_ID = "InReplyTo-Contribution-ID";
    /// A message's CPIM headers, as one string. CPM Message Store 5.3.1.3.
    CPIM = "CPIM";
    /// Present on what was exchanged in a group session. CPM Message Store 5.3.1.2.
    IS_CPM_GROUP = "Is-CPM-Group";
    /// The CPM service that carried a message. CPM Message Store 5.3.1.2.
    P_ASSERTED_SERVICE = "P-Asserted-Service";
    /// The SIP feature tags that a message was sent with. CPM Message Store 5.3.1.2.
    ACCEPT_CONTACT = "Accept-Contact";
    /// `delivery`, `processing` or `display`. CPM Message Store 5.3.10.
    DISPOSITION_TYPE = "DispositionType";
    /// What a disposition notification reports, such as `delivered`. CPM Message Store 5.3.10.
    DISPOSITION_STATUS = "DispositionStatus";
    /// The recipient that a disposition notification is about. CPM Message Store 5.3.10.
    DISPOSITION_ORIGINAL_TO = "DispositionOriginalTo";
    /// The message that a disposition notification is about. CPM Message Store 5.3.10.
    DISPOSITION_ORIGINAL_MESSAGE_ID = "DispositionOriginalMessageID";
    /// `Yes` on a root folder.
    ROOT = "Root";
    /// A read-only copy of a folder's name, for searching.
    NAME = "Name";
    /// The number of objects in a folder.
    MSG_COUNT = "MsgCount";
    /// The number of objects in a folder that lack `\Seen`.
    UNREAD_MSG_COUNT = "UnreadMsgCount";
    /// The size of a folder in bytes, perhaps approximate.
    SIZE = "Size";
    /// The number of objects in a folder and below it.
    SUBTREE_MSG_COUNT = "SubtreeMsgCount";
    /// The number of objects in a folder and below it that lack `\Seen`.
    SUBTREE_UNREAD_MSG_COUNT = "SubtreeUnreadMsgCount";
    /// The size in bytes of a folder and all below it, perhaps approximate.
    SUBTREE_SIZE = "SubtreeSize";
}

/// A name with its values. NMS 5.3.2.5.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct Attribute {
    /// The name.
    pub name: AttributeName,
    /// The values, in order, as plain Unicode with no transfer encoding.
    #[oma(null_is_empty)]
    pub value: Vec<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// The attributes of an object or folder. Lookups ignore the case of names. NMS 5.3.2.6.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct AttributeList {
    /// The attributes. A sender may repeat a name.
    #[oma(write_empty)]
    pub attribute: Vec<Attribute>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl AttributeList {
    /// The first value under a name.
    pub fn first(&self, name: impl AsRef<str>) -> Option<&str> {
        self.values(name).next()
    }

    /// Every value under a name, in order, from all entries that have the name.
    pub fn values(&self, name: impl AsRef<str>) -> impl Iterator<Item = &str> {
        self.iter()
            .filter(move |attribute| attribute.name == name.as_ref())
            .flat_map(|attribute| attribute.value.iter().map(String::as_str))
    }

    /// Whether the name occurs, with or without values.
    pub fn contains(&self, name: impl AsRef<str>) -> bool {
        self.iter().any(|attribute| attribute.name == name.as_ref())
    }

    /// Adds a value after those already under the name. To add many names, collect
    /// [`Attribute`]s instead.
    pub fn append(&mut self, name: impl Into<AttributeName>, value: impl Into<String>) {
        let name = name.into();
        match self.attribute.iter_mut().rfind(|held| held.name == name) {
            Some(held) => held.value.push(value.into()),
            None => self.attribute.push(Attribute::new(name).with_value([value])),
        }
    }

    /// Replaces whatever is under the name.
    pub fn set(&mut self, name: impl Into<AttributeName>, values: impl IntoIterator<Item = impl Into<String>>) {
        let attribute = Attribute::new(name).with_value(values);
        self.attribute.retain(|held| held.name != attribute.name);
        self.attribute.push(attribute);
    }

    /// Takes out a name, and returns the values that it had.
    pub fn remove(&mut self, name: impl AsRef<str>) -> Vec<String> {
        self.attribute
            .extract_if(.., |attribute| attribute.name == name.as_ref())
            .flat_map(|attribute| attribute.value)
            .collect()
    }

    /// The attributes.
    pub fn iter(&self) -> std::slice::Iter<'_, Attribute> {
        self.attribute.iter()
    }

    /// Whether there is no attribute.
    pub fn is_empty(&self) -> bool {
        self.attribute.is_empty()
    }
}

impl FromIterator<Attribute> for AttributeList {
    fn from_iter<I: IntoIterator<Item = Attribute>>(attributes: I) -> Self {
        Self::new().with_attribute(attributes)
    }
}

impl IntoIterator for AttributeList {
    type Item = Attribute;
    type IntoIter = std::vec::IntoIter<Attribute>;

    fn into_iter(self) -> Self::IntoIter {
        self.attribute.into_iter()
    }
}

impl<'a> IntoIterator for &'a AttributeList {
    type Item = &'a Attribute;
    type IntoIter = std::slice::Iter<'a, Attribute>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
