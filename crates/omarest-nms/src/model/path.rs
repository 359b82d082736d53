//! Locations in a box's hierarchy.

use std::{borrow::Cow, fmt};

use serde::{Deserialize, Serialize};

use super::NMS;
#[cfg(feature = "arbitrary")]
use crate::codec::arbitrary::{self, Arbitrary, Unstructured};
use crate::codec::{Element, Extensions, Scalar, ScalarError, ScalarKind};

/// The location of a folder or object: folder names from the root down, then an object's id,
/// joined by `/`. NMS 5.1.1 and 5.1.2.
///
/// The root's name is usually empty, so that its path is `""` and its children's begin with a
/// slash. A malformed path is kept as it came, since a server answers for each path of a list
/// separately; [`names`](Self::names) finds the fault.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Path(String);

/// A name that cannot stand in a path.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PathError {
    /// A name below the root is empty, as between two slashes.
    #[error("only the root folder may have an empty name")]
    EmptyName,
    /// A name holds the delimiter.
    #[error("a name in a path cannot contain \"/\"")]
    SlashInName,
}

impl Path {
    /// The path of a root folder that has the default, empty name.
    pub const fn root() -> Self {
        Self(String::new())
    }

    /// The path as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The path of a child of this folder.
    ///
    /// # Errors
    /// If the name is empty or holds a slash.
    pub fn join(&self, name: impl AsRef<str>) -> Result<Self, PathError> {
        let name = name.as_ref();
        Self::check_name(name)?;
        Ok(Self([self.text(), "/", name].concat()))
    }

    /// Whether this is the path of a root folder. A lone `/` counts as one.
    pub fn is_root(&self) -> bool {
        !self.text().contains('/')
    }

    /// The name of the root folder that the path starts from.
    pub fn root_name(&self) -> &str {
        self.0.split_once('/').map_or(&self.0, |(root, _)| root)
    }

    /// The names below the root, from the top down.
    ///
    /// # Errors
    /// If the path is malformed: it has two slashes in a row, or ends with one.
    pub fn names(&self) -> Result<impl Iterator<Item = &str> + Clone, PathError> {
        let names = self.text().split('/').skip(1);
        names.clone().try_for_each(Self::check_name)?;
        Ok(names)
    }

    /// The last name: a folder's name or an object's id.
    pub fn name(&self) -> &str {
        self.0.rsplit_once('/').map_or(&self.0, |(_, name)| name)
    }

    /// The path of the containing folder, or `None` for a root.
    pub fn parent(&self) -> Option<Self> {
        let (parent, _) = self.text().rsplit_once('/')?;
        Some(parent.into())
    }

    /// Whether this is `folder` or lies below it. Only whole names match.
    pub fn starts_with(&self, folder: &Path) -> bool {
        let rest = self.text().strip_prefix(folder.text());
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }

    pub(crate) fn check_name(name: &str) -> Result<(), PathError> {
        if name.is_empty() {
            Err(PathError::EmptyName)
        } else if name.contains('/') {
            Err(PathError::SlashInName)
        } else {
            Ok(())
        }
    }

    /// People write the root as `/`, which can mean nothing else.
    fn text(&self) -> &str {
        if self.0 == "/" { "" } else { &self.0 }
    }
}

impl From<&str> for Path {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl From<String> for Path {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl From<&String> for Path {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<&Path> for Path {
    fn from(path: &Path) -> Self {
        path.clone()
    }
}

impl From<Path> for String {
    fn from(path: Path) -> Self {
        path.0
    }
}

impl std::str::FromStr for Path {
    type Err = std::convert::Infallible;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(text.into())
    }
}

impl AsRef<str> for Path {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl PartialEq<str> for Path {
    fn eq(&self, other: &str) -> bool {
        self.0 == other
    }
}

impl PartialEq<&str> for Path {
    fn eq(&self, other: &&str) -> bool {
        self.0 == *other
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl Scalar for Path {
    const KIND: ScalarKind = ScalarKind::String;
    const EXPECTED: &'static str = "a path";
    const EMPTY_HAS_MEANING: bool = true;

    #[inline]
    fn parse(text: &str) -> Result<Self, ScalarError> {
        Ok(text.into())
    }

    fn to_text(&self) -> Cow<'_, str> {
        self.as_str().into()
    }

    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        let mut path = Self::root();
        for _ in 0..u.int_in_range(0..=3)? {
            // A few common names make paths meet, which is where servers go wrong.
            let name = match u.choose(&["a", "b", "Default", ""])? {
                &"" => crate::codec::arbitrary_text(u)?,
                name => (*name).to_owned(),
            };
            path = path.join(name).unwrap_or(path);
        }
        Ok(path)
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> Arbitrary<'a> for Path {
    fn arbitrary(u: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        <Self as Scalar>::arbitrary(u)
    }
}

/// Paths to look up. NMS 5.3.2.30.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "pathList", namespace = NMS)]
#[non_exhaustive]
pub struct PathList {
    /// The paths.
    #[oma(min = 1, null_is_empty)]
    pub path: Vec<Path>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}
