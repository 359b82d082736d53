//! Collecting the deviations of an entity that has been read.

use serde_json::Value;

use super::limits::exceeded;
use super::{push_index, push_key};
use crate::error::{Error, ErrorKind};

/// A value that can say how it deviates. Unnameable outside the crate, so it also seals `Document`.
pub trait Check {
    /// Reports each deviation in the value and below it.
    #[doc(hidden)]
    fn check(&self, _checker: &mut Checker<'_>) {}

    /// Unsets each optional member below the value that is only an empty text.
    #[doc(hidden)]
    fn tidy(&mut self) {}

    /// Whether the value is an empty text.
    #[doc(hidden)]
    fn is_blank(&self) -> bool {
        false
    }
}

/// The deviations so far, and the path of the value in hand.
#[derive(Debug)]
pub struct Checker<'a> {
    path: String,
    source: Option<&'a Value>,
    limit: usize,
    found: Vec<Error>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(root: &str, source: &'a Value, limit: usize) -> Self {
        Self { path: root.to_owned(), source: Some(source), limit, found: Vec::new() }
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
        let (parent, source) = (self.path.len(), self.source);
        push_key(&mut self.path, key);
        self.source = source.and_then(|object| object.get(key));
        check(self);
        self.path.truncate(parent);
        self.source = source;
    }

    /// The value in hand as it was written, if that was as a string.
    pub(crate) fn spelling(&self) -> Option<&'a str> {
        self.source?.as_str()
    }

    /// Checks a mandatory member of the value in hand.
    pub(crate) fn required(&mut self, key: &str, value: &impl Check) {
        self.within(key, |checker| match checker.source {
            Some(Value::Null) => checker.deviation("null for a mandatory list"),
            _ => value.check(checker),
        });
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

impl Check for String {
    fn is_blank(&self) -> bool {
        self.is_empty()
    }
}

impl Check for Value {
    fn is_blank(&self) -> bool {
        self == ""
    }
}

impl<T: Check> Check for Option<T> {
    fn check(&self, checker: &mut Checker<'_>) {
        match self {
            Some(value) => value.check(checker),
            None if checker.spelling() == Some("") => checker.deviation("an empty string for an absent object"),
            None => {}
        }
    }

    fn tidy(&mut self) {
        self.take_if(|value| value.is_blank());
        self.iter_mut().for_each(T::tidy);
    }
}

impl<T: Check> Check for Vec<T> {
    fn check(&self, checker: &mut Checker<'_>) {
        if checker.spelling() == Some("") {
            checker.deviation("an empty string for an empty list");
        }
        let (parent, source) = (checker.path.len(), checker.source);
        for (index, item) in self.iter().enumerate() {
            push_index(&mut checker.path, index);
            checker.source = source.and_then(|array| array.get(index));
            item.check(checker);
            checker.path.truncate(parent);
        }
        checker.source = source;
    }

    fn tidy(&mut self) {
        self.iter_mut().for_each(T::tidy);
    }
}
