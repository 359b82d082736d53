//! Files that are stored on their own.

use super::attributes::{Reader, Writer};
use crate::Object;
use crate::codec::multipart::Part;
use crate::cpm::Error;

/// A stand-alone media object, which has none of a message's attributes. CPM Message Store 5.3.5.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Media {
    /// The content, unless it has not been fetched.
    pub payload: Option<Part>,
    /// What this view has no field for: flags, URLs and all attributes.
    pub object: Object,
}

impl Media {
    /// An object that holds this content.
    pub fn new(content: Part) -> Self {
        Self { payload: Some(content), object: Object::new() }
    }

    pub(super) fn read(reader: Reader<'_>) -> Result<Self, Error> {
        Ok(Self { payload: reader.payload.cloned(), object: reader.rest })
    }

    pub(super) fn write(&self, _: &mut Writer) -> Result<Option<Part>, Error> {
        Ok(self.payload.clone())
    }
}
