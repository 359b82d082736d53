use omarest_codec::serde::de::{Deserialize, Deserializer, Error as _};
use omarest_codec::serde::{Serialize, Serializer};

/// The `version` member of state that an application stores.
///
/// It is written as `1`. Reading any other number is an error, so that state from a later release
/// is never half understood.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[expect(clippy::exhaustive_structs, reason = "a marker holds nothing")]
pub struct StateVersion;

const CURRENT: u32 = 1;

impl Serialize for StateVersion {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u32(CURRENT)
    }
}

impl<'de> Deserialize<'de> for StateVersion {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            CURRENT => Ok(Self),
            other => Err(D::Error::custom(format_args!(
                "the stored state has version {other}; this release reads version {CURRENT}"
            ))),
        }
    }
}
