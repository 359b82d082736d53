//! Times that senders write in too many ways to insist on one.

use std::borrow::Cow;
use std::fmt;

#[cfg(feature = "arbitrary")]
use crate::codec::arbitrary::{self, Unstructured};
use crate::codec::{Scalar, ScalarError, ScalarKind, Timestamp, Token};

/// A time as it was written. Some senders give no zone, or only a day, and then there is no instant to tell.
///
/// ```
/// # use omarest_rcs::TimeText;
/// assert!(TimeText::from("2031-05-06T07:08:09+0800").timestamp().is_some());
/// assert!(TimeText::from("2031-05-06T07:08:09").timestamp().is_none());
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TimeText(Token);

impl TimeText {
    /// The text.
    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }

    /// The instant, if the text names one.
    pub fn timestamp(&self) -> Option<Timestamp> {
        self.as_str().parse().ok()
    }
}

impl From<&str> for TimeText {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for TimeText {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl From<&String> for TimeText {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<&TimeText> for TimeText {
    fn from(time: &TimeText) -> Self {
        time.clone()
    }
}

impl From<Timestamp> for TimeText {
    fn from(time: Timestamp) -> Self {
        Self(time.to_string().into())
    }
}

impl fmt::Display for TimeText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Scalar for TimeText {
    const KIND: ScalarKind = ScalarKind::Token;
    const EXPECTED: &'static str = "a date and time with a zone, such as 2030-01-31T12:00:00Z";

    fn parse(text: &str) -> Result<Self, ScalarError> {
        if text.is_empty() { Err(ScalarError::new("it is empty")) } else { Ok(text.into()) }
    }

    fn to_text(&self) -> Cow<'_, str> {
        self.as_str().into()
    }

    fn deviates(&self) -> bool {
        self.timestamp().is_none() || !Timestamp::is_well_spelt(self.as_str())
    }

    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        u.arbitrary::<Timestamp>().map(Self::from)
    }
}
