//! What a [`Body`](crate::binding::Body) or a [`Response`](crate::binding::Response) says of itself.

use http::StatusCode;
use omarest_codec::__private::describe::{RootType, add_roots, roots};
use omarest_codec::Document;

/// The forms that a body can take.
#[derive(Clone, Debug)]
pub struct Content {
    pub(super) documents: Vec<RootType>,
    /// The documents that can be the root fields of a form.
    pub(super) forms: Vec<RootType>,
    pub(super) is_payload: bool,
    pub(super) may_be_empty: bool,
}

impl Content {
    const NEVER: Self = Self { documents: Vec::new(), forms: Vec::new(), is_payload: false, may_be_empty: false };

    /// No body.
    pub fn none() -> Self {
        Self { may_be_empty: true, ..Self::NEVER }
    }

    /// A `D`, in XML or JSON.
    pub fn document<D: Document>() -> Self {
        Self { documents: roots::<D>(), ..Self::NEVER }
    }

    /// A `D` with attachments, as a [`Form`](crate::form::Form).
    pub fn form<D: Document>() -> Self {
        Self { forms: roots::<D>(), ..Self::NEVER }
    }

    /// Bytes of any media type.
    pub fn payload() -> Self {
        Self { is_payload: true, ..Self::NEVER }
    }

    /// Either this or the other.
    #[must_use]
    pub fn or(mut self, other: Self) -> Self {
        add_roots(&mut self.documents, other.documents);
        add_roots(&mut self.forms, other.forms);
        self.is_payload |= other.is_payload;
        self.may_be_empty |= other.may_be_empty;
        self
    }

    pub(super) fn roots(&self) -> impl Iterator<Item = RootType> {
        self.documents.iter().chain(&self.forms).copied()
    }
}

/// One way in which an operation answers.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// As OpenAPI spells it: `201` or `4XX`.
    pub(super) status: String,
    pub(super) doc: &'static str,
    pub(super) content: Content,
    pub(super) has_location: bool,
}

impl Outcome {
    /// A status and its body.
    pub fn new(status: StatusCode, content: Content) -> Self {
        Self { status: status.as_str().to_owned(), doc: "", content, has_location: false }
    }

    /// As [`new`](Self::new), for every status with the same first digit.
    pub fn of_class(status: StatusCode, content: Content) -> Self {
        Self { status: format!("{}XX", status.as_u16() / 100), ..Self::new(status, content) }
    }

    /// Says what it means.
    #[must_use]
    pub fn with_description(self, doc: &'static str) -> Self {
        Self { doc, ..self }
    }

    /// Says that it has a Location header.
    #[must_use]
    pub fn with_location(self) -> Self {
        Self { has_location: true, ..self }
    }
}
