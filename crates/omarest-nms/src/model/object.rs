//! Stored objects.

use super::{AttributeList, AttributeName, Flag, FlagList, ImdnList, NMS, Path, Reference};
use crate::codec::{AnyUri, Choice, Element, Extensions, Timestamp};

/// The metadata of a stored message or file. NMS 5.3.2.1.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "object", namespace = NMS, no_new)]
#[non_exhaustive]
pub struct Object {
    /// The containing folder. When a creation names none, the server chooses.
    #[oma(choice)]
    pub parent: Option<Parent>,
    /// The attributes, which never change. Mandatory, but some senders leave them out.
    #[oma(required)]
    pub attributes: Option<AttributeList>,
    /// The flags. Mandatory, but some senders leave them out.
    #[oma(required)]
    pub flags: Option<FlagList>,
    /// *Later:* the disposition notifications received for the object.
    pub imdns: Option<ImdnList>,
    /// The object's URL. Set by the server.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// The object's location. Set by the server.
    #[oma(not_empty)]
    pub path: Option<Path>,
    /// Where to fetch the whole payload; it may be relative, or on another host. Set by the server.
    #[oma(name = "payloadURL")]
    pub payload_url: Option<AnyUri>,
    /// The first-level parts of a multipart payload. Set by the server.
    pub payload_part: Vec<PayloadPartInfo>,
    /// A number that rises with each change to this object. Set by the server.
    pub last_mod_seq: Option<u64>,
    /// A globally unique id that the message also has outside the store. NMS 5.1.12.2.
    #[oma(not_empty)]
    pub correlation_id: Option<String>,
    /// A weak fingerprint, for messages with no such id. NMS 5.1.12.3.
    pub correlation_tag: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl Object {
    /// An object with no parent, and empty lists of attributes and flags.
    pub fn new() -> Self {
        Self {
            parent: None,
            attributes: Some(AttributeList::new()),
            flags: Some(FlagList::new()),
            imdns: None,
            resource_url: None,
            path: None,
            payload_url: None,
            payload_part: Vec::new(),
            last_mod_seq: None,
            correlation_id: None,
            correlation_tag: None,
            extensions: Extensions::default(),
        }
    }

    /// Adds a value to an attribute.
    #[must_use]
    pub fn with_attribute(mut self, name: impl Into<AttributeName>, value: impl Into<String>) -> Self {
        self.attributes.get_or_insert_default().append(name, value);
        self
    }

    /// Sets a flag.
    #[must_use]
    pub fn with_flag(mut self, flag: impl Into<Flag>) -> Self {
        self.flags.get_or_insert_default().insert(flag);
        self
    }

    /// The first value of an attribute, whose name may be in any case.
    pub fn attribute(&self, name: impl AsRef<str>) -> Option<&str> {
        self.attributes.as_ref()?.first(name)
    }

    /// Whether a flag is set.
    pub fn has_flag(&self, flag: &Flag) -> bool {
        self.flags.as_ref().is_some_and(|flags| flags.contains(flag))
    }

    /// The URL of the containing folder, which every response gives.
    pub fn parent_folder(&self) -> Option<&AnyUri> {
        self.parent.as_ref()?.url()
    }
}

impl Default for Object {
    fn default() -> Self {
        Self::new()
    }
}

/// The folder that holds an object or another folder. NMS 5.3.2.1 and 5.3.2.8.
///
/// Text converts to a path, unless it has the `://` of an absolute URL, which no path can have. A relative URL must
/// come as an [`AnyUri`].
#[derive(Clone, Debug, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum Parent {
    /// The folder's URL.
    #[oma(name = "parentFolder")]
    #[doc(alias = "parentFolder")]
    Folder(AnyUri),
    /// The folder's path, in requests only. Creating an object also creates missing folders.
    #[oma(name = "parentFolderPath", yields)]
    #[doc(alias = "parentFolderPath")]
    Path(Path),
}

impl Parent {
    pub(crate) fn url(&self) -> Option<&AnyUri> {
        match self {
            Self::Folder(url) => Some(url),
            Self::Path(_) => None,
        }
    }
}

impl From<&str> for Parent {
    fn from(text: &str) -> Self {
        if text.contains("://") { Self::Folder(text.into()) } else { Self::Path(text.into()) }
    }
}

impl From<String> for Parent {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&String> for Parent {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<&Path> for Parent {
    fn from(path: &Path) -> Self {
        Self::Path(path.clone())
    }
}

impl From<&AnyUri> for Parent {
    fn from(url: &AnyUri) -> Self {
        Self::Folder(url.clone())
    }
}

impl From<&Reference> for Parent {
    fn from(folder: &Reference) -> Self {
        Self::from(&folder.resource_url)
    }
}

impl From<Reference> for Parent {
    fn from(folder: Reference) -> Self {
        Self::Folder(folder.resource_url)
    }
}

impl From<&Parent> for Parent {
    fn from(parent: &Parent) -> Self {
        parent.clone()
    }
}

/// A batch of search results, or objects to create together. NMS 5.3.2.2.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "objectList", namespace = NMS)]
#[non_exhaustive]
pub struct ObjectList {
    /// The objects.
    #[oma(write_empty, batch)]
    pub object: Vec<Object>,
    /// Present while there may be further batches. NMS 5.1.10.
    #[oma(not_empty)]
    pub cursor: Option<String>,
    /// Where the next search for created objects can start. NMS 5.1.5.2.
    #[oma(not_empty)]
    pub creation_cursor: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A description of one part of a payload. NMS 5.3.2.7.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct PayloadPartInfo {
    /// The part's media type.
    pub content_type: String,
    /// The part's Content-ID, without angle brackets.
    #[oma(not_empty)]
    pub content_id: Option<String>,
    /// The part's Content-Location.
    pub content_location: Option<AnyUri>,
    /// *Later:* the part's Content-Disposition.
    #[oma(not_empty)]
    pub content_disposition: Option<String>,
    /// The size in bytes, perhaps approximate.
    pub size: Option<u64>,
    /// Where to fetch the part; it may be relative, or on another host.
    pub href: AnyUri,
    /// *Later:* a `cid:` URL of the part's thumbnail.
    pub file_icon: Option<AnyUri>,
    /// *Later:* when an external `href` stops working.
    pub href_expiry: Option<Timestamp>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}
