//! Small types that only some APIs use.

use omarest_codec::{Element, Enumeration, Extensions, Token, Unrecognized};

/// A length of time as a count of some unit. ParlayREST Common 6.2.3.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct TimeMetric {
    /// The unit.
    pub metric: TimeMetrics,
    /// How many of it.
    pub units: i32,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A unit of time. ParlayREST Common 6.2.2.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum TimeMetrics {
    /// A millisecond.
    Millisecond,
    /// A second.
    Second,
    /// A minute.
    Minute,
    /// An hour.
    Hour,
    /// A day.
    Day,
    /// A week.
    Week,
    /// A month.
    Month,
    /// A year.
    Year,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// Whether a server obtained the data asked for. From the NetAPI Common schema.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum RetrievalStatus {
    /// The data is in the response.
    Retrieved,
    /// The server did not fetch the data, which is no error.
    NotRetrieved,
    /// Fetching the data failed.
    Error,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// Text with its language. From the NetAPI Common schema.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct LanguageString {
    /// A language tag, such as `fr-CA`.
    #[oma(attribute, name = "xml:lang")]
    pub lang: Option<Token>,
    /// The text.
    #[oma(text)]
    pub text: String,
    /// Members that this version does not know.
    pub extensions: Extensions,
}
