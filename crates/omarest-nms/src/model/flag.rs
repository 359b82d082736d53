//! Flags: the mutable labels of an object.

use std::collections::{HashMap, HashSet};

use super::{NMS, caseless::caseless_name};
use crate::codec::__private::follow_items;
use crate::codec::{AnyUri, Element, Extensions};

caseless_name! {
    /// A label on an object. Any name is allowed, and ASCII case is ignored. NMS 5.3.2.3 and
    /// Appendix H.
    pub struct Flag, "a flag name", flag_names;
    /// The message has been read.
    SEEN = "\\Seen";
    /// The message has been replied to.
    ANSWERED = "\\Answered";
    /// The user marked the message for attention.
    FLAGGED = "\\Flagged";
    /// The message awaits removal.
    DELETED = "\\Deleted";
    /// The message is still being written.
    DRAFT = "\\Draft";
    /// The message is new in this box.
    RECENT = "\\Recent";
    /// A disposition notification went out for the message.
    MDN_SENT = "$MDNSent";
    /// The message was passed on to somebody else.
    FORWARDED = "$Forwarded";
    /// A read receipt went out for the message.
    READ_REPORT_SENT = "\\read-report-sent";
    /// The message is archived. CPM Message Store 5.6.
    ARCHIVED = "Archived";
}

/// A single flag as a whole body. NMS 5.3.2.3 allows it, though no operation uses it.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "flag", namespace = NMS)]
#[non_exhaustive]
pub struct FlagDocument {
    /// The flag.
    #[oma(text)]
    pub value: Flag,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A set of flags. NMS 5.3.2.4.
///
/// Of several spellings of one flag the first is kept. Order is kept too, but plays no part in
/// equality.
#[derive(Clone, Debug, Eq, Element)]
#[oma(root = "flagList", namespace = NMS, normalize = FlagList::drop_duplicates)]
#[non_exhaustive]
pub struct FlagList {
    #[oma(write_empty, not_empty)]
    flag: Vec<Flag>,
    /// The URL of the object's flags.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// Up to this many flags, comparing each pair is cheaper than hashing.
const FEW: usize = 16;

impl FlagList {
    /// Whether the flag is set.
    pub fn contains(&self, flag: &Flag) -> bool {
        self.flag.contains(flag)
    }

    /// Sets a flag, and tells whether it was new. To set many, use [`Extend`].
    pub fn insert(&mut self, flag: impl Into<Flag>) -> bool {
        let flag = flag.into();
        let is_new = !self.contains(&flag);
        if is_new {
            self.flag.push(flag);
        }
        is_new
    }

    /// Clears a flag, and tells whether it was set.
    pub fn remove(&mut self, flag: &Flag) -> bool {
        let count: usize = self.len();
        self.retain(&mut |held| held != flag);
        self.len() < count
    }

    /// Clears every flag that `other` holds.
    pub fn remove_all(&mut self, other: &FlagList) {
        let unwanted: HashSet<&Flag> = other.iter().collect();
        self.retain(&mut |flag| !unwanted.contains(flag));
    }

    /// The flags.
    pub fn iter(&self) -> std::slice::Iter<'_, Flag> {
        self.flag.iter()
    }

    /// The number of flags.
    pub fn len(&self) -> usize {
        self.flag.len()
    }

    /// Whether no flag is set.
    pub fn is_empty(&self) -> bool {
        self.flag.is_empty()
    }

    /// Whether both hold the same flags, whatever their URLs.
    pub fn has_same_flags(&self, other: &FlagList) -> bool {
        if self.len() != other.len() {
            return false;
        }
        if self.len() <= FEW {
            return self.iter().all(|flag| other.contains(flag));
        }
        let theirs: HashSet<&Flag> = other.iter().collect();
        self.iter().all(|flag| theirs.contains(flag))
    }

    fn drop_duplicates(&mut self) {
        let flags: &[Flag] = &self.flag;
        if flags.len() <= FEW && (1..flags.len()).all(|at| !flags[..at].contains(&flags[at])) {
            return;
        }
        let mut seen = HashSet::with_capacity(flags.len());
        self.retain(&mut |flag| seen.insert(flag.clone()));
    }

    /// The unknown members that stand on a flag are held by its index, so they must follow it.
    fn retain(&mut self, keep: &mut dyn FnMut(&Flag) -> bool) {
        let before: Option<Vec<Flag>> = (!self.extensions.is_empty()).then(|| self.flag.clone());
        self.flag.retain(keep);
        if let Some(before) = before {
            let indexes: HashMap<&Flag, usize> = self.flag.iter().zip(0..).collect();
            follow_items(&mut self.extensions, "flag", &|index| indexes.get(before.get(index)?).copied());
        }
    }
}

impl PartialEq for FlagList {
    fn eq(&self, other: &Self) -> bool {
        self.has_same_flags(other) && self.resource_url == other.resource_url && self.extensions == other.extensions
    }
}

impl<F: Into<Flag>> Extend<F> for FlagList {
    fn extend<I: IntoIterator<Item = F>>(&mut self, flags: I) {
        self.flag.extend(flags.into_iter().map(Into::into));
        self.drop_duplicates();
    }
}

impl<F: Into<Flag>> FromIterator<F> for FlagList {
    fn from_iter<I: IntoIterator<Item = F>>(flags: I) -> Self {
        let mut list = Self::new();
        list.extend(flags);
        list
    }
}

impl<F: Into<Flag>, const N: usize> From<[F; N]> for FlagList {
    fn from(flags: [F; N]) -> Self {
        flags.into_iter().collect()
    }
}

impl<F: Into<Flag>> From<Vec<F>> for FlagList {
    fn from(flags: Vec<F>) -> Self {
        flags.into_iter().collect()
    }
}

impl From<&[Flag]> for FlagList {
    fn from(flags: &[Flag]) -> Self {
        flags.iter().collect()
    }
}

impl From<&FlagList> for FlagList {
    fn from(flags: &FlagList) -> Self {
        flags.clone()
    }
}

impl IntoIterator for FlagList {
    type Item = Flag;
    type IntoIter = std::vec::IntoIter<Flag>;

    fn into_iter(self) -> Self::IntoIter {
        self.flag.into_iter()
    }
}

impl<'a> IntoIterator for &'a FlagList {
    type Item = &'a Flag;
    type IntoIter = std::slice::Iter<'a, Flag>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
