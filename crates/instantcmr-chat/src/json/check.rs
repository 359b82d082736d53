//! Collecting the deviations of an entity that has been read.

use super::limits::exceeded;
use super::{push_index, push_key};
use crate::error::{Error, ErrorKind};

/// A value that can say how it deviates. Unnameable outside the crate, so it also seals `Document`.
pub trait Check {
    /// Reports each deviation in the value and below it.
    #[doc(hidden)]
    fn check(&self, _checker: &mut Checker) {}
}

/// The deviations so far, and the path of the value in hand.
#[derive(Debug)]
pub struct Checker {
    path: String,
    limit: usize,
    found: Vec<Error>,
}

impl Checker {
    pub(super) fn new(root: &str, limit: usize) -> Self {
        Self { path: root.to_owned(), limit, found: Vec::new() }
    }

    pub(super) fn finish(self) -> Result<Vec<Error>, Error> {
        if self.found.len() > self.limit {
            let message = exceeded("deviations", self.limit);
            return Err(Error::new(ErrorKind::LimitExceeded, message).with_path(self.path));
        }
        Ok(self.found)
    }

    /// Runs `check` with `key` added to the path.
    pub(crate) fn within(&mut self, key: &str, check: impl FnOnce(&mut Self)) {
        let parent = self.path.len();
        push_key(&mut self.path, key);
        check(self);
        self.path.truncate(parent);
    }

    /// Records a deviation of the value in hand.
    pub(crate) fn deviation(&mut self, message: impl Into<String>) {
        self.record(Error::new(ErrorKind::Deviation, message));
    }

    /// Records the failure, if it is one, against a member of the value in hand.
    pub(crate) fn member(&mut self, key: &str, result: Result<(), Error>) {
        if let Err(error) = result {
            self.within(key, |checker| checker.record(error));
        }
    }

    fn record(&mut self, error: Error) {
        if self.found.len() <= self.limit {
            self.found.push(error.with_path(self.path.as_str()));
        }
    }
}

impl Check for bool {}
impl Check for String {}
impl Check for serde_json::Value {}

impl<T: Check> Check for Option<T> {
    fn check(&self, checker: &mut Checker) {
        if let Some(value) = self {
            value.check(checker);
        }
    }
}

impl<T: Check> Check for Vec<T> {
    fn check(&self, checker: &mut Checker) {
        let parent = checker.path.len();
        for (index, item) in self.iter().enumerate() {
            push_index(&mut checker.path, index);
            item.check(checker);
            checker.path.truncate(parent);
        }
    }
}
