//! What checking finds, in any API.

use std::error::Error as _;

use omarest_common::codec::{self, Position};
use serde_json::{Value, json};

use crate::output;

/// A deviation or an error.
#[derive(Debug, Default)]
pub(crate) struct Finding {
    /// The class, in PascalCase.
    pub(crate) kind: String,
    pub(crate) path: String,
    pub(crate) position: Option<Position>,
    pub(crate) message: String,
}

/// What checking readable input found.
#[derive(Debug)]
pub(crate) struct Verdict {
    pub(crate) root: String,
    pub(crate) deviations: Vec<Finding>,
    /// Why parts of it are unreadable.
    pub(crate) errors: Vec<Finding>,
}

pub(crate) type Outcome<T> = Result<T, Box<Finding>>;

impl Verdict {
    pub(crate) fn new(root: &str, deviations: impl IntoIterator<Item = impl Into<Finding>>) -> Self {
        Self { root: root.to_owned(), deviations: deviations.into_iter().map(Into::into).collect(), errors: Vec::new() }
    }
}

impl Finding {
    pub(crate) fn new(kind: &str, path: &str, message: impl Into<String>) -> Self {
        Self { kind: kind.to_owned(), path: path.to_owned(), position: None, message: message.into() }
    }

    pub(crate) fn describe(&self, name: &str) -> String {
        let position = self.position.as_ref().map(Position::to_string);
        let place: Vec<&str> =
            [self.path.as_str()].into_iter().chain(position.as_deref()).filter(|part| !part.is_empty()).collect();
        let separator = if place.is_empty() { "" } else { ": " };
        let line = output::visible(&format!("{name}: {}{separator}{}", place.join(", "), self.message));
        line + &self.position.as_ref().map(crate::failure::excerpt).unwrap_or_default()
    }

    pub(crate) fn to_json(&self) -> Value {
        let position = self.position.as_ref();
        json!({
            "kind": self.kind,
            "path": self.path,
            "line": position.map(Position::line),
            "column": position.map(Position::column),
            "message": self.message,
        })
    }

    fn at(kind: impl std::fmt::Debug, path: &str, position: Option<&Position>, message: &str) -> Self {
        Self { position: position.cloned(), ..Self::new(&format!("{kind:?}"), path, message) }
    }
}

impl From<&codec::Deviation> for Finding {
    fn from(deviation: &codec::Deviation) -> Self {
        Self::at(deviation.kind(), deviation.path(), Some(deviation.position()), deviation.message())
    }
}

impl From<&omarest_rcs::Deviation> for Finding {
    fn from(deviation: &omarest_rcs::Deviation) -> Self {
        Self::at(deviation.kind(), deviation.path(), deviation.position(), deviation.message())
    }
}

impl From<codec::Error> for Box<Finding> {
    fn from(error: codec::Error) -> Self {
        Self::new(Finding::at(error.kind(), error.path(), error.position(), error.message()))
    }
}

impl From<omarest_rcs::Error> for Box<Finding> {
    fn from(error: omarest_rcs::Error) -> Self {
        if let Some(document) = error.source().and_then(|source| source.downcast_ref::<codec::Error>()) {
            return document.clone().into();
        }
        Self::new(match error.source().and_then(|source| source.downcast_ref::<omarest_rcs::Deviation>()) {
            Some(place) => Finding::at(error.kind(), place.path(), place.position(), place.message()),
            None => Finding::at(error.kind(), "", None, &error.to_string()),
        })
    }
}
