//! Typed views of the folders in a CPM store. CPM Message Store 5.3.6 to 5.3.9.1.

use super::{Error, ErrorKind};
use crate::{Folder, Parent, Path};

pub(crate) const DEFAULT_FOLDER: &str = "/Default";
const NAME: &str = "name";
const PATH: &str = "path";

/// Where a store keeps its conversations. A folder's kind follows from its path alone.
///
/// ```
/// # use omarest_nms::cpm::{AnyFolder, Layout, SessionFolder};
/// let layout = Layout::new();
/// let session = SessionFolder::new("f81d4fae", "abcdef");
/// assert_eq!(session.path(&layout)?, "/Default/f81d4fae/abcdef");
///
/// let folder = session.to_folder(&layout)?;
/// assert_eq!(AnyFolder::from_folder(&folder, &layout), AnyFolder::Session(session));
/// # Ok::<(), omarest_nms::cpm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    default_folder: Path,
    other_services: Vec<Path>,
}

impl Layout {
    /// Conversations are in `/Default`, and every folder outside it is the user's.
    pub fn new() -> Self {
        Self { default_folder: DEFAULT_FOLDER.into(), other_services: Vec::new() }
    }

    /// Sets the folder that holds the conversations.
    #[must_use]
    pub fn with_default_folder(mut self, path: impl Into<Path>) -> Self {
        self.default_folder = path.into();
        self
    }

    /// Sets aside a folder, such as `/Voicemail`, for a service other than CPM.
    #[must_use]
    pub fn with_other_service(mut self, path: impl Into<Path>) -> Self {
        self.other_services.push(path.into());
        self
    }

    /// The folder that holds the conversations.
    pub fn default_folder(&self) -> &Path {
        &self.default_folder
    }

    fn is_set_aside(&self, path: &Path) -> bool {
        path.is_root() || path.names().is_err() || self.other_services.iter().any(|other| path.starts_with(other))
    }

    fn is_users(&self, path: &Path) -> bool {
        !self.is_set_aside(path) && !path.starts_with(&self.default_folder) && !self.default_folder.starts_with(path)
    }

    fn holds_conversations(&self, path: &Path) -> bool {
        path.starts_with(&self.default_folder) && self.default_folder.starts_with(path)
    }
}

impl Default for Layout {
    fn default() -> Self {
        Self::new()
    }
}

/// The history of one conversation. CPM Message Store 5.3.6.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConversationFolder {
    /// The folder's name: the Conversation-ID or, in many stores' 1-1 chats, the other party.
    pub conversation_id: String,
    /// What this view has no field for: attributes, URLs and the lists of contents.
    pub folder: Folder,
}

impl ConversationFolder {
    /// The folder of this conversation. A `%` or `/` in the id is percent-encoded in its name.
    pub fn new(conversation_id: impl AsRef<str>) -> Self {
        Self { conversation_id: folder_name(conversation_id.as_ref()), folder: Folder::new() }
    }

    /// Where the folder belongs.
    ///
    /// # Errors
    ///
    /// If the id is empty or holds a slash.
    pub fn path(&self, layout: &Layout) -> Result<Path, Error> {
        join(&layout.default_folder, &self.conversation_id)
    }
}

/// The history of one session within a conversation. CPM Message Store 5.3.7.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SessionFolder {
    /// The name of the conversation's folder.
    pub conversation_id: String,
    /// The folder's own name.
    pub contribution_id: String,
    /// What this view has no field for: attributes, URLs and the lists of contents.
    pub folder: Folder,
}

impl SessionFolder {
    /// The folder of this session. A `%` or `/` in an id is percent-encoded in its name.
    pub fn new(conversation_id: impl AsRef<str>, contribution_id: impl AsRef<str>) -> Self {
        Self {
            conversation_id: folder_name(conversation_id.as_ref()),
            contribution_id: folder_name(contribution_id.as_ref()),
            folder: Folder::new(),
        }
    }

    /// Where the folder belongs.
    ///
    /// # Errors
    ///
    /// If an id is empty or holds a slash.
    pub fn path(&self, layout: &Layout) -> Result<Path, Error> {
        join(&join(&layout.default_folder, &self.conversation_id)?, &self.contribution_id)
    }
}

/// A folder that the user made. CPM Message Store 5.3.8.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UserFolder {
    /// The folder that it is in.
    pub parent: Path,
    /// The name that the user gave it.
    pub name: String,
    /// What this view has no field for: attributes, URLs and the lists of contents.
    pub folder: Folder,
}

impl UserFolder {
    /// A folder of this name in `parent`.
    pub fn new(parent: impl Into<Path>, name: impl Into<String>) -> Self {
        Self { parent: parent.into(), name: name.into(), folder: Folder::new() }
    }

    /// Where the folder belongs.
    ///
    /// # Errors
    ///
    /// If the name is empty or holds a slash, or the layout keeps that place for something else.
    pub fn path(&self, layout: &Layout) -> Result<Path, Error> {
        let path = join(&self.parent, &self.name)?;
        if !layout.is_users(&path) {
            return Err(Error::invalid(PATH, path.as_str(), "it is no place for a user's folder"));
        }
        Ok(path)
    }
}

/// The name of the folder for an id. SIP's ids may hold a slash, which a name cannot.
pub(crate) fn folder_name(id: &str) -> String {
    id.replace('%', "%25").replace('/', "%2F")
}

fn join(parent: &Path, name: &str) -> Result<Path, Error> {
    parent.join(name).map_err(|why| Error::invalid(NAME, name, why))
}

/// The view of whichever kind a folder is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnyFolder {
    /// A child of the default folder.
    Conversation(ConversationFolder),
    /// A child of a conversation's folder.
    Session(SessionFolder),
    /// A folder outside the default folder.
    User(UserFolder),
    /// The root, the default folder, another service's, or one whose path is not given.
    Other(Folder),
}

impl AnyFolder {
    /// Classifies any folder by its `path`, or else by its parent's path and its name.
    pub fn from_folder(folder: &Folder, layout: &Layout) -> Self {
        Self::classify(folder, layout).unwrap_or_else(|| Self::Other(folder.clone()))
    }

    fn classify(folder: &Folder, layout: &Layout) -> Option<Self> {
        let path = match (&folder.path, &folder.parent, &folder.name) {
            (Some(path), ..) => path.clone(),
            (None, Some(Parent::Path(parent)), Some(name)) => parent.join(name).ok()?,
            _ => return None,
        };
        let parent = path.parent().filter(|_| !layout.is_set_aside(&path))?;
        let name = path.name().to_owned();
        // The view's fields say these, and `to_folder` puts them back.
        let mut folder = folder.clone();
        folder.name.take_if(|own| *own == name);
        folder.parent.take_if(|own| matches!(own, Parent::Path(own) if *own == parent));

        if layout.holds_conversations(&parent) {
            Some(Self::Conversation(ConversationFolder { conversation_id: name, folder }))
        } else if parent.parent().is_some_and(|grandparent| layout.holds_conversations(&grandparent)) {
            Some(Self::Session(SessionFolder {
                conversation_id: parent.name().to_owned(),
                contribution_id: name,
                folder,
            }))
        } else {
            layout.is_users(&path).then_some(Self::User(UserFolder { parent, name, folder }))
        }
    }
}

macro_rules! folder_views {
    ($($kind:ident($view:ident),)*) => {
        impl AnyFolder {
            /// Builds the folder.
            ///
            /// # Errors
            ///
            /// As each view's `path`.
            pub fn to_folder(&self, layout: &Layout) -> Result<Folder, Error> {
                match self {
                    $(Self::$kind(view) => view.to_folder(layout),)*
                    Self::Other(folder) => Ok(folder.clone()),
                }
            }
        }

        $(impl From<$view> for AnyFolder {
            fn from(view: $view) -> Self {
                Self::$kind(view)
            }
        }

        impl $view {
            /// Reads a folder.
            ///
            /// # Errors
            ///
            /// If its path is not given, or is not that of a folder of this kind.
            pub fn from_folder(folder: &Folder, layout: &Layout) -> Result<Self, Error> {
                match AnyFolder::from_folder(folder, layout) {
                    AnyFolder::$kind(view) => Ok(view),
                    _ => Err(Error::new(ErrorKind::WrongKind, PATH, concat!("it is not that of a ", stringify!($view)))),
                }
            }

            /// Builds the folder, ready to be created in a store.
            ///
            /// # Errors
            ///
            /// As [`path`](Self::path).
            pub fn to_folder(&self, layout: &Layout) -> Result<Folder, Error> {
                let path = self.path(layout)?;
                let mut folder = self.folder.clone();
                folder.name = Some(path.name().to_owned());
                folder.parent = folder.parent.or(path.parent().map(Parent::Path));
                Ok(folder)
            }
        })*
    };
}

folder_views! {
    Conversation(ConversationFolder),
    Session(SessionFolder),
    User(UserFolder),
}
