//! What the rules need to know about a stored item.

use crate::codec::{Timestamp, multipart::Part};
use crate::model::{Attribute, Folder, Object};

/// An object or folder, with the facts that only the store has about it.
#[derive(Clone, Copy, Debug)]
pub struct Item<'a> {
    pub(super) object: Option<&'a Object>,
    pub(super) attributes: &'a [Attribute],
    pub(super) stored_at: Timestamp,
    pub(super) creation_number: u64,
    pub(super) payload: Option<&'a Part>,
}

impl<'a> Item<'a> {
    /// An object, and when the store took it in.
    pub fn object(object: &'a Object, stored_at: Timestamp) -> Self {
        let attributes: &[Attribute] = object.attributes.as_ref().map_or(&[], |list| &list.attribute);
        Self { object: Some(object), attributes, stored_at, creation_number: 0, payload: None }
    }

    /// A folder, whose attributes should include `Name`, and when it was created.
    pub fn folder(folder: &'a Folder, stored_at: Timestamp) -> Self {
        let attributes: &[Attribute] = folder.attributes.as_ref().map_or(&[], |list| &list.attribute);
        Self { object: None, attributes, stored_at, creation_number: 0, payload: None }
    }

    /// Sets the payload, which searches for words and file names look into.
    #[must_use]
    pub fn with_payload(mut self, payload: impl Into<Option<&'a Part>>) -> Self {
        self.payload = payload.into();
        self
    }

    /// Sets a number that is greater for each item created later. A creation cursor is such a
    /// number in decimal, and it orders items that were stored at the same instant.
    #[must_use]
    pub fn with_creation_number(mut self, number: u64) -> Self {
        self.creation_number = number;
        self
    }

    /// The values under an attribute's name. CPM Message Store 7.4.2 has the two correlation
    /// fields searched like attributes.
    pub(super) fn values<'n>(&self, name: &'n str) -> impl Iterator<Item = &'a str> + use<'a, 'n> {
        let field: Option<&str> = self.object.and_then(|object| match name {
            _ if name.eq_ignore_ascii_case("correlationId") => object.correlation_id.as_deref(),
            _ if name.eq_ignore_ascii_case("correlationTag") => object.correlation_tag.as_deref(),
            _ => None,
        });
        let named = self.attributes.iter().filter(move |attribute| attribute.name == name);
        field.into_iter().chain(named.flat_map(|attribute| &attribute.value).map(String::as_str))
    }
}
