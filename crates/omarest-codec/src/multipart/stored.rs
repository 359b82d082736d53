//! A [`Part`] as an application keeps it.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use bytes::Bytes;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::{Error, Limits, Part};

impl Part {
    /// Reads what [`to_mime`](Self::to_mime) wrote. What was once accepted must open, under
    /// whichever limits it came in.
    #[doc(hidden)]
    pub fn from_stored(entity: impl Into<Bytes>) -> Result<Self, Error> {
        let limits: Limits = Limits::new()
            .with_body_bytes(usize::MAX)
            .with_parts(usize::MAX)
            .with_header_bytes(usize::MAX)
            .with_total_header_bytes(usize::MAX)
            .with_headers(usize::MAX)
            .with_depth(usize::MAX);
        Self::from_mime(entity, &limits)
    }
}

/// The MIME entity in base64. It fails where [`to_mime`](Part::to_mime) does, and for a part with a
/// [`fault`](Part::fault), which would not open again.
impl Serialize for Part {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Some(fault) = self.leaves().find_map(Part::fault) {
            return Err(ser::Error::custom(fault));
        }
        serializer.serialize_str(&STANDARD.encode(self.to_mime().map_err(ser::Error::custom)?))
    }
}

impl<'de> Deserialize<'de> for Part {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let entity: Vec<u8> = STANDARD.decode(String::deserialize(deserializer)?).map_err(de::Error::custom)?;
        Self::from_stored(entity).map_err(de::Error::custom)
    }
}
