//! The CPIM headers that RCS adds: what a message refers to, and what sort of traffic a bot's is.

use crate::codec::{DeviationKind, Enumeration, Unrecognized};
use crate::cpim::{Header, Headers};
use crate::{Deviation, Error};

const GSMA: &str = "http://www.gsma.com";
const TARGET: &str = "Reference-ID";
const RELATION: &str = "Reference-Type";

/// Google's own dialect has a namespace for each relation.
const GOOGLE_REACTIONS: &str = "urn:rcs:message:reactions:";
const GOOGLE_REPLIES: &str = "urn:rcs:message:replies:";
const GOOGLE_EDIT: &str = "urn:rcs:message:edit:";
const GOOGLE_TARGET: &str = "In-Reply-To-Message-Id";
const GOOGLE_RELATION: &str = "Message-Reply-Type";
const GOOGLE_EDITED: &str = "Edited-Message-Id";

const MAAP: &str = "http://www.gsma.com/rcs/maap/";
const TRAFFIC_TYPE: &str = "Traffic-Type";

const NAMES: [(&str, &str); 7] = [
    (GSMA, TARGET),
    (GSMA, RELATION),
    (GOOGLE_REACTIONS, GOOGLE_TARGET),
    (GOOGLE_REACTIONS, GOOGLE_RELATION),
    (GOOGLE_REPLIES, GOOGLE_TARGET),
    (GOOGLE_EDIT, GOOGLE_EDITED),
    (MAAP, TRAFFIC_TYPE),
];

/// How a message bears on an earlier one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Reference {
    /// What it does.
    #[doc(alias = "Reference-Type")]
    pub relation: Relation,
    /// The earlier message's Message-ID. When a reaction is removed, it may be the reaction's id or its target's.
    #[doc(alias = "Reference-ID")]
    pub target: String,
}

impl Reference {
    /// A reference to the message with this Message-ID.
    pub fn new(relation: Relation, target: impl Into<String>) -> Self {
        Self { relation, target: target.into() }
    }
}

/// What a message does to the one that it refers to. Anybody can name any id, so check who sent both before you let an
/// edit or a removal take effect.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum Relation {
    /// It answers it.
    Reply,
    /// It adds a reaction. The content is the emoji.
    #[oma(name = "+Reaction", alias = "message-reaction-add")]
    AddReaction,
    /// It takes a reaction back.
    #[oma(name = "-Reaction", alias = "message-reaction-remove")]
    RemoveReaction,
    /// It adds a reaction that is no emoji.
    #[oma(name = "+Custom-Reaction")]
    AddCustomReaction,
    /// It takes such a reaction back.
    #[oma(name = "-Custom-Reaction")]
    RemoveCustomReaction,
    /// Its content replaces the other's.
    Edit,
    /// It takes the other back.
    Recall,
    /// It removes the other. How this differs from [`Recall`](Self::Recall) is not known.
    Delete,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// The headers of RCS. Each is found by its namespace, since prefixes are arbitrary and Korea's operators give the same
/// names another meaning.
impl Headers {
    /// The earlier message that this one refers to, by GSMA's headers or else by Google's.
    ///
    /// # Errors
    ///
    /// If the target or the relation is there without the other, or twice with different values.
    pub fn reference(&self) -> Result<Option<Reference>, Error> {
        let gsma = (self.single(GSMA, RELATION)?, self.single(GSMA, TARGET)?);
        if let (Some(relation), Some(target)) = gsma {
            return Ok(Some(Reference::new(relation.into(), target)));
        }
        let reaction = (self.single(GOOGLE_REACTIONS, GOOGLE_RELATION)?, self.single(GOOGLE_REACTIONS, GOOGLE_TARGET)?);
        let (relation, target): (Relation, &str) = if let (Some(relation), Some(target)) = reaction {
            (relation.into(), target)
        } else if let Some(target) = self.single(GOOGLE_EDIT, GOOGLE_EDITED)? {
            (Relation::Edit, target)
        } else if let Some(target) = self.single(GOOGLE_REPLIES, GOOGLE_TARGET)? {
            (Relation::Reply, target)
        } else {
            return match (gsma, reaction) {
                ((Some(_), _), _) => Err(Error::missing(TARGET)),
                ((_, Some(_)), _) => Err(Error::missing(RELATION)),
                (_, (Some(_), _)) => Err(Error::missing(GOOGLE_TARGET)),
                (_, (_, Some(_))) => Err(Error::missing(GOOGLE_RELATION)),
                _ => Ok(None),
            };
        };
        Ok(Some(Reference::new(relation, target)))
    }

    /// Adds `Reference-ID` and `Reference-Type`.
    #[must_use]
    pub fn with_reference(self, reference: &Reference) -> Self {
        self.with_text(GSMA, TARGET, &reference.target).with_text(GSMA, RELATION, reference.relation.as_str())
    }

    /// What sort of traffic a bot's message is, such as `advertisement`, `payment`, `premium` or `subscription`.
    pub fn traffic_type(&self) -> Option<&str> {
        self.in_any_case(MAAP, TRAFFIC_TYPE).next().map(Header::value)
    }

    /// Adds `Traffic-Type`.
    #[must_use]
    pub fn with_traffic_type(self, traffic_type: impl AsRef<str>) -> Self {
        self.with_text(MAAP, TRAFFIC_TYPE, traffic_type.as_ref())
    }

    /// CPIM's names are case-sensitive, but a recall whose header is not found would pass for a new message.
    fn in_any_case(&self, namespace: &str, name: &str) -> impl Iterator<Item = &Header> {
        self.iter().filter(move |header| header.name().eq_ignore_ascii_case(name) && header.namespace() == namespace)
    }

    pub(crate) fn misspelt_name(&self) -> Option<Deviation> {
        NAMES.into_iter().find_map(|(namespace, name)| {
            let found: &str = self.in_any_case(namespace, name).map(Header::name).find(|own| *own != name)?;
            Some(Deviation::new(DeviationKind::Spelling, name, format!("found `{found}`; expected `{name}`")))
        })
    }

    fn single(&self, namespace: &str, name: &'static str) -> Result<Option<&str>, Error> {
        let mut values = self.in_any_case(namespace, name).map(Header::value).filter(|value| !value.trim().is_empty());
        let first: Option<&str> = values.next();
        match values.find(|value| Some(*value) != first) {
            Some(second) => Err(Error::invalid(name, second, "the header takes one value, and this is a second")),
            None => Ok(first),
        }
    }
}
