//! The multipart bodies that create objects.

use crate::codec::multipart::Part;
use crate::common::binding::{Body, Incoming, Outgoing};
#[cfg(feature = "schema")]
use crate::common::describe::Content;
use crate::common::exceptions::INVALID_VALUE;
use crate::common::form::Form;
use crate::common::{Refusal, WriteError};
use crate::model::{Object, ObjectList};

/// An object to store, with its payload. NMS 6.1.5.
///
/// It is written as `multipart/form-data`. In reading, the payload's form field may have any name,
/// several fields become one `multipart/mixed`, and a bare document is an object with no payload.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Upload {
    /// The metadata.
    pub object: Object,
    /// The content: a single item, or a multipart of several.
    pub payload: Option<Part>,
}

impl Upload {
    /// An object with no payload.
    pub fn new(object: Object) -> Self {
        Self { object, payload: None }
    }

    /// Sets the payload.
    #[must_use]
    pub fn with_payload(mut self, payload: impl Into<Option<Part>>) -> Self {
        self.payload = payload.into();
        self
    }
}

impl From<Object> for Upload {
    fn from(object: Object) -> Self {
        Self::new(object)
    }
}

impl From<(Object, Part)> for Upload {
    fn from((object, payload): (Object, Part)) -> Self {
        Self::new(object).with_payload(payload)
    }
}

impl Body for Upload {
    fn read(incoming: &Incoming) -> Result<Self, Refusal> {
        if !incoming.is_multipart() {
            return Ok(Self::new(incoming.document()?));
        }
        let (object, form): (Object, Form) = incoming.form()?;
        let mut parts: Vec<Part> = form.into_payloads().into_iter().flatten().collect();
        let payload = if parts.len() > 1 { Some(Part::mixed(parts)) } else { parts.pop() };
        Ok(Self { object, payload })
    }

    fn write(&self, outgoing: &mut Outgoing) -> Result<(), WriteError> {
        let form: Form = outgoing.root_fields(&self.object)?;
        outgoing.form(&self.payload.iter().cloned().fold(form, Form::with_payload))
    }

    #[cfg(feature = "schema")]
    fn describe_body() -> Content {
        Content::form::<Object>().or(Content::document::<Object>())
    }
}

/// Objects to store together. NMS 6.9.5.
///
/// Payloads belong to objects by position, so a form must have one field for each object, or no
/// payload field at all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Uploads {
    /// The objects, in the order that the results will have.
    pub items: Vec<Upload>,
}

impl<U: Into<Upload>> FromIterator<U> for Uploads {
    fn from_iter<I: IntoIterator<Item = U>>(uploads: I) -> Self {
        Self { items: uploads.into_iter().map(Into::into).collect() }
    }
}

impl<U: Into<Upload>> From<Vec<U>> for Uploads {
    fn from(uploads: Vec<U>) -> Self {
        uploads.into_iter().collect()
    }
}

impl<U: Into<Upload>, const N: usize> From<[U; N]> for Uploads {
    fn from(uploads: [U; N]) -> Self {
        uploads.into_iter().collect()
    }
}

impl IntoIterator for Uploads {
    type Item = Upload;
    type IntoIter = std::vec::IntoIter<Upload>;

    fn into_iter(self) -> Self::IntoIter {
        self.items.into_iter()
    }
}

impl Body for Uploads {
    fn read(incoming: &Incoming) -> Result<Self, Refusal> {
        if !incoming.is_multipart() {
            return Ok(incoming.document::<ObjectList>()?.object.into());
        }
        let (list, form): (ObjectList, Form) = incoming.form()?;
        let payloads: Vec<Option<Part>> = form.into_payloads();
        if payloads.is_empty() {
            return Ok(list.object.into());
        }
        if payloads.len() != list.object.len() {
            let (objects, fields) = (list.object.len(), payloads.len());
            let reason = format!("expected one for each of the {objects} objects, found {fields}");
            return Err(INVALID_VALUE.refusal(["form field", "attachments", &reason]));
        }
        let pairs = list.object.into_iter().zip(payloads);
        Ok(pairs.map(|(object, payload)| Upload { object, payload }).collect())
    }

    fn write(&self, outgoing: &mut Outgoing) -> Result<(), WriteError> {
        let objects = self.items.iter().map(|upload| upload.object.clone());
        let form: Form = outgoing.root_fields(&ObjectList::new().with_object(objects))?;
        let payloads = self.items.iter().map(|upload| upload.payload.clone());
        outgoing.form(&payloads.fold(form, Form::with_payload))
    }

    #[cfg(feature = "schema")]
    fn describe_body() -> Content {
        Content::form::<ObjectList>().or(Content::document::<ObjectList>())
    }
}
