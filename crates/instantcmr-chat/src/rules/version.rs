//! The version of stored state.

use serde::{Deserialize, Serialize};

/// Written as 1, and read from nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "u64", try_from = "u64")]
pub(super) struct Version;

impl From<Version> for u64 {
    fn from(_: Version) -> Self {
        1
    }
}

impl TryFrom<u64> for Version {
    type Error = String;

    fn try_from(number: u64) -> Result<Self, String> {
        match u64::from(Self) {
            known if known == number => Ok(Self),
            known => Err(format!("the stored state has version {number}, and this library reads version {known}")),
        }
    }
}
