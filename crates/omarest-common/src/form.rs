//! The `multipart/form-data` layout that carries a document together with media.
//!
//! The first part, `root-fields`, holds the document. Each `attachments` part after it holds one
//! payload, which may itself be a multipart (NMS 6.1.5, and Chat's multimedia messages). Operations use this layout
//! for you; it is public for declaring the operations of other APIs.

use omarest_codec::multipart::{Body, Bytes, Disposition, Error, ErrorKind, Limits, MediaType, Part};

pub(crate) const ROOT_FIELDS: &str = "root-fields";
pub(crate) const ATTACHMENTS: &str = "attachments";
const FORM_DATA: &str = "form-data";
const ATTACHMENT: &str = "attachment";

/// A form field's Content-Disposition names the field, and has room for little more than a file
/// name. A disposition that says more travels in this header, which other receivers ignore
/// (RFC 7578 section 4.8).
const OWN_DISPOSITION: &str = "X-Content-Disposition";

/// A document and its payloads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Form {
    root_fields: Part,
    payloads: Vec<Option<Part>>,
}

impl Form {
    /// A form with a written document and no payload.
    pub fn new(root_fields: Part) -> Self {
        Self { root_fields, payloads: Vec::new() }
    }

    /// Adds one `attachments` part. `None` is the empty part with no Content-Type that stands for
    /// an object without a payload in a bulk creation (NMS 6.9.5).
    #[must_use]
    pub fn with_payload(mut self, payload: impl Into<Option<Part>>) -> Self {
        self.payloads.push(payload.into().filter(|part| *part != placeholder()));
        self
    }

    /// Adds a list of items as one payload: a single item directly, and several in a
    /// `multipart/mixed`. An empty list adds nothing.
    #[must_use]
    pub fn with_attachments(self, items: impl IntoIterator<Item = Part>) -> Self {
        match <[Part; 1]>::try_from(Vec::from_iter(items)) {
            // On its own, such an item would be read as a list or as no payload.
            Ok([item]) if is_list(&item) || item == placeholder() => self.with_payload(Part::mixed([item])),
            Ok([item]) => self.with_payload(item),
            Err(items) if items.is_empty() => self,
            Err(items) => self.with_payload(Part::mixed(items)),
        }
    }

    /// Reads a multipart body. The document is in the part named `root-fields`, or else in the
    /// first; every other part is a payload, whatever its name.
    ///
    /// # Errors
    ///
    /// The body is not a well-formed multipart within the `limits`, or it does not hold exactly
    /// one document.
    pub fn from_body(
        content_type: impl Into<MediaType>,
        body: impl Into<Bytes>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let refuse = |why: &str| Err(Error::new(ErrorKind::Syntax, why));
        let content_type: MediaType = content_type.into();
        if content_type.is_multipart() && content_type.parameter("boundary").is_none_or(str::is_empty) {
            return refuse("the form's Content-Type has no boundary");
        }
        let mut fields = Part::from_body(content_type, body, limits)?.into_parts();
        if fields.is_empty() {
            return refuse("expected a multipart with a root-fields part");
        }
        let root_fields = fields.remove(fields.iter().position(is_root_fields).unwrap_or(0));
        if fields.iter().any(is_root_fields) {
            return refuse("the form has more than one root-fields part");
        }
        if root_fields.is_multipart() {
            return refuse("expected a document in the root-fields part, not a multipart");
        }
        Ok(fields.into_iter().map(from_field).fold(Self::new(from_field(root_fields)), Self::with_payload))
    }

    /// Writes the form as `multipart/form-data`.
    ///
    /// # Errors
    ///
    /// A part cannot be written; see [`Part::to_body`].
    pub fn to_body(&self) -> Result<Body, Error> {
        let root_fields = to_field(ROOT_FIELDS, self.root_fields.clone());
        let payloads = self.payloads.iter().cloned();
        let payloads = payloads.map(|payload| to_field(ATTACHMENTS, payload.unwrap_or_else(placeholder)));
        Part::multipart("multipart/form-data", std::iter::once(root_fields).chain(payloads)).to_body()
    }

    /// The part that holds the document.
    pub fn root_fields(&self) -> &Part {
        &self.root_fields
    }

    /// The document's bytes.
    pub fn document(&self) -> &[u8] {
        self.root_fields.content().map_or(&[], |content| content)
    }

    /// One entry for each part after the document, as given to [`with_payload`](Self::with_payload).
    pub fn payloads(&self) -> &[Option<Part>] {
        &self.payloads
    }

    /// Takes out the [`payloads`](Self::payloads).
    pub fn into_payloads(self) -> Vec<Option<Part>> {
        self.payloads
    }

    /// The items of all the payloads, as given to [`with_attachments`](Self::with_attachments).
    pub fn into_attachments(self) -> Vec<Part> {
        let payloads = self.payloads.into_iter().flatten();
        payloads.flat_map(|part| if is_list(&part) { part.into_parts() } else { vec![part] }).collect()
    }
}

fn placeholder() -> Part {
    Part::untyped(Bytes::new())
}

/// A multipart with a Content-ID is an item in its own right, since the document can refer to it. Chat 5.1.
fn is_list(part: &Part) -> bool {
    part.is_multipart()
        && part.content_id().is_none()
        && part.content_type().is_some_and(|own| own.essence() == "multipart/mixed")
}

fn is_root_fields(field: &Part) -> bool {
    let name = field.disposition().and_then(|disposition| disposition.parameter("name"));
    name.is_some_and(|name| name.eq_ignore_ascii_case(ROOT_FIELDS))
}

/// The disposition's parameters as written, each with the `;` before it.
fn parameters(disposition: &Disposition) -> String {
    disposition.to_string().split_off(disposition.kind().len())
}

fn to_field(name: &str, mut part: Part) -> Part {
    let mut field = format!("{FORM_DATA}; name=\"{name}\"");
    if let Some(own) = part.disposition().cloned() {
        let shared = parameters(&own.clone().without_parameter("name"));
        if own.kind() != ATTACHMENT || shared.is_empty() || own.parameter("name").is_some() {
            part = part.with_header(OWN_DISPOSITION, own.to_string());
        }
        field.push_str(&shared);
    }
    part.with_disposition(field)
}

fn from_field(field: Part) -> Part {
    if let Some(own) = field.header(OWN_DISPOSITION).map(Disposition::from) {
        return field.without_header(OWN_DISPOSITION).with_disposition(own);
    }
    // The NMS specification's examples write the disposition as `multipart/form-data`.
    let Some(disposition) = field.disposition().filter(|own| own.kind().ends_with(FORM_DATA)) else {
        return field;
    };
    match parameters(&disposition.clone().without_parameter("name")).as_str() {
        "" => field.without_disposition(),
        shared => field.with_disposition(format!("{ATTACHMENT}{shared}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form() -> Form {
        Form::new(Part::new("application/json", "{}"))
    }

    fn sent(form: &Form) -> Form {
        let body = form.to_body().unwrap();
        Form::from_body(body.content_type.unwrap(), body.bytes, &Limits::new()).unwrap()
    }

    fn read(parts: &[&str]) -> Result<Form, Error> {
        let body: String = parts.iter().map(|part| format!("--b\n{part}\n")).collect();
        Form::from_body("multipart/form-data; boundary=b", body + "--b--", &Limits::new())
    }

    #[test]
    fn a_single_file_is_an_ordinary_form_field() {
        let file = Part::new("image/png", "PNG").with_filename("a.png");
        let body = form().with_attachments([file]).to_body().unwrap();
        let expected = "--B\r\nContent-Disposition: form-data; name=\"root-fields\"\r\n\
            Content-Type: application/json\r\n\r\n{}\r\n\
            --B\r\nContent-Disposition: form-data; name=\"attachments\"; filename=\"a.png\"\r\n\
            Content-Type: image/png\r\n\r\nPNG\r\n--B--\r\n";
        let content_type = MediaType::from(body.content_type.unwrap());
        assert_eq!(content_type.essence(), "multipart/form-data");
        assert_eq!(
            body.bytes,
            expected.replace("--B", &format!("--{}", content_type.parameter("boundary").unwrap())).as_bytes()
        );
    }

    #[test]
    fn a_payload_keeps_any_disposition() {
        for disposition in [
            "attachment",
            "attachment; filename=%22%0A",
            "form-data; name=%22",
            "inline; filename=é",
            "attachment; name=a; filename=\"b\r\n\"",
            "form-data; name=x",
        ] {
            let form = form().with_payload(Part::plain_text("x").with_disposition(disposition));
            assert_eq!(sent(&form), form);
        }
    }

    #[test]
    fn objects_without_a_payload_keep_their_place() {
        let empty_text = Part::plain_text("");
        let form = form().with_payload(None).with_payload(empty_text.clone()).with_payload(None);
        assert_eq!(sent(&form).payloads(), [None, Some(empty_text), None]);
    }

    #[test]
    fn any_list_of_attachments_comes_back() {
        let (text, list) = (Part::plain_text("x"), Part::mixed([Part::plain_text("y")]));
        for items in [
            vec![],
            vec![text.clone()],
            vec![list.clone()],
            vec![list.clone().with_content_id("album")],
            vec![placeholder()],
            vec![text, list],
        ] {
            assert_eq!(sent(&form().with_attachments(items.clone())).into_attachments(), items);
        }
    }

    #[test]
    fn a_multipart_with_a_content_id_is_one_attachment() {
        let album = Part::mixed([Part::plain_text("x"), Part::plain_text("y")]).with_content_id("album");
        assert_eq!(sent(&form().with_payload(album.clone())).into_attachments(), [album]);
    }

    #[test]
    fn the_document_is_found_by_name_and_then_by_position() {
        let named =
            |name: &str, content: &str| format!("Content-Disposition: multipart/form-data; name={name}\n\n{content}");
        for parts in [[named("message", "x"), named("root-fields", "{}")], [named("object", "{}"), named("y", "x")]] {
            let form = read(&[&parts[0], &parts[1]]).unwrap();
            assert_eq!(form.document(), b"{}");
            assert_eq!(form.into_payloads(), [Some(Part::untyped("x"))]);
        }
    }

    #[test]
    fn a_form_holds_exactly_one_document() {
        let root = "Content-Disposition: form-data; name=root-fields\n\n{}";
        let nested = "Content-Type: multipart/mixed; boundary=c\n\n--c--";
        for parts in [&[][..], &[root, root], &[nested]] {
            assert_eq!(read(parts).unwrap_err().kind(), ErrorKind::Syntax);
        }
    }
}
