//! A small API that uses every feature of the binding, declared with the public API alone.

use omarest_common::binding::{Body, Incoming, Outgoing};
use omarest_common::codec::arbitrary::{self, Arbitrary, Unstructured};
use omarest_common::codec::multipart::Part;
use omarest_common::codec::{Element, Enumeration, Extensions, Namespace, Unrecognized};
use omarest_common::exceptions::{INPUT_NOT_PERMITTED, INVALID_INPUT, MISSING_INPUT};
use omarest_common::{Address, AnyUri, Api, Created, Link, Links, Notify, Refusal, SeeOther, Server, WriteError};

const NOTES: Namespace = Namespace::new("notes", "urn:example:notes:1");
pub(crate) const API: Api = Api::new("notes", "v1")
    .with_full_scope("notes.all")
    .with_user_variable("userId")
    .with_routes(|| <Request as omarest_common::ApiRequest>::ROUTES);

#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "note", namespace = NOTES)]
pub(crate) struct Note {
    pub text: String,
    pub author: Option<Address>,
    pub size: Option<u32>,
    pub tag: Vec<String>,
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    pub extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "empty", namespace = NOTES)]
pub(crate) struct Empty {
    pub extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "noteNotification", namespace = NOTES)]
pub(crate) struct NoteNotification {
    pub callback_data: Option<String>,
    pub link: Vec<Link>,
    pub extensions: Extensions,
}

impl Notify for NoteNotification {
    fn set_callback_data(&mut self, data: Option<String>) {
        self.callback_data = data;
    }

    fn check(&self) -> Result<(), Refusal> {
        self.link.by_rel("Note").map(drop).ok_or_else(|| MISSING_INPUT.refusal(["link", "Note"]))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
pub(crate) enum Order {
    Newest,
    Oldest,
    #[oma(other)]
    Other(Unrecognized),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Upload(pub(crate) Note, pub(crate) Vec<Part>);

impl Body for Upload {
    fn read(incoming: &Incoming<'_>) -> Result<Self, Refusal> {
        let (note, form) = incoming.form()?;
        Ok(Self(note, form.into_attachments()))
    }

    fn write(&self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.form(&outgoing.root_fields(&self.0)?.with_attachments(self.1.clone()))
    }
}

impl<'a> Arbitrary<'a> for Upload {
    fn arbitrary(u: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        Ok(Self(u.arbitrary()?, vec![Part::new("image/png", u.arbitrary::<Vec<u8>>()?)]))
    }
}

omarest_common::variables! {
    pub(crate) struct Shelf { store_name: String, user_id: Address }
}

omarest_common::response! {
    pub(crate) enum Lookup {
        200 => Found(Note),
        204 => Archived,
        303 => Moved(SeeOther),
    }
}

omarest_common::response! {
    pub(crate) enum TagState {
        204 => Set,
        404 => NotSet with Empty,
    }
}

omarest_common::response! {
    pub(crate) enum TagAdded {
        201 => New(Created<Empty>),
        204 => AlreadySet,
    }
}

omarest_common::resource! {
    pub(crate) struct Notes(API, "/{storeName}/{userId}/notes") { shelf: Shelf }

    POST CreateNote {
        body note: Note;
        response Created<Note>;
        scopes ["notes.write"];
        check check_new_note;
        arbitrary mend_new_note;
    }

    GET FindNote {
        required_query { "text" => text: String; }
        query {
            "maxEntries" => max_entries: Option<u32> as with_max_entries;
            "order" => order: Option<Order> as with_order;
            "tag" => tag: Vec<String> as with_tag;
        }
        response Option<Note>;
        scopes ["notes.read", "notes.write"];
    }
}

fn check_new_note(create: &CreateNote) -> Result<(), Refusal> {
    let user: &Address = &create.resource.shelf.user_id;
    if create.note.resource_url.is_some() {
        return Err(INPUT_NOT_PERMITTED.refusal(["element", "resourceURL"]));
    }
    if create.note.author.as_ref().is_some_and(|author| author != user && !user.is_auth()) {
        return Err(INVALID_INPUT.refusal(["author"]));
    }
    Ok(())
}

fn mend_new_note(create: &mut CreateNote) {
    (create.note.resource_url, create.note.author) = (None, None);
}

omarest_common::resource! {
    pub(crate) struct NoteResource(API, "/{storeName}/{userId}/notes/{noteId}") {
        shelf: Shelf,
        note_id: String,
    }

    DELETE DeleteNote { response (); scopes ["notes.read notes.write"]; }

    GET GetNote { response Lookup; scopes ["notes.read"]; }
}

omarest_common::resource! {
    pub(crate) struct Uploads(API, "/{storeName}/{userId}/notes/upload") { shelf: Shelf }

    POST UploadNote { body upload: Upload; response Created<Note>; }
}

omarest_common::resource! {
    pub(crate) struct Purge(API, "/{storeName}/{userId}/purge") { shelf: Shelf }

    POST | DELETE PurgeNotes { body like: Option<Note>; response (); }
}

omarest_common::resource! {
    pub(crate) struct Tag(API, "/{storeName}/{userId}/notes/{noteId}/tags/{tagId}") {
        note: NoteResource,
        tag_id: u32,
    }

    GET GetTag { response TagState; }

    PUT AddTag { constant_body Empty; response TagAdded; }
}

omarest_common::resource! {
    pub(crate) struct Payload(API, "/{storeName}/{userId}/notes/{noteId}/payload") {
        note: NoteResource,
    }

    GET GetPayload {
        headers { "range" => range: Option<String> as with_range; }
        response Part;
    }

    PUT PutPayload { body payload: Part; response (); arbitrary keep_what_http_carries; }
}

fn keep_what_http_carries(put: &mut PutPayload) {
    let names: Vec<String> = put.payload.headers().map(|(name, _)| name.to_owned()).collect();
    put.payload = names.iter().fold(put.payload.clone(), |part, name| part.without_header(name));
}

omarest_common::requests! {
    pub(crate) enum Request {
        CreateNote, FindNote, DeleteNote, GetNote, UploadNote, PurgeNotes, GetTag, AddTag,
        GetPayload, PutPayload,
    }
}

pub(crate) const NOTES_PATH: &str = "/api/notes/v1/main/tel%3A%2B19585550100/notes";

pub(crate) fn server() -> Server {
    Server::new("https://example.com/api").expect("it is a URL")
}

pub(crate) fn shelf() -> Shelf {
    Shelf::new("main", "tel:+19585550100")
}

pub(crate) fn request(
    method: &str,
    url: &str,
    headers: &[(&str, &str)],
    body: impl Into<Vec<u8>>,
) -> http::Request<Vec<u8>> {
    let builder = http::Request::builder().method(method).uri(url);
    let builder = headers.iter().fold(builder, |builder, (name, value)| builder.header(*name, value.as_bytes()));
    builder.body(body.into()).expect("the test's request is sound")
}

pub(crate) fn response(status: u16, headers: &[(&str, &str)], body: &str) -> http::Response<String> {
    let builder = http::Response::builder().status(status);
    let builder = headers.iter().fold(builder, |builder, (name, value)| builder.header(*name, value.as_bytes()));
    builder.body(body.to_owned()).expect("the test's response is sound")
}

pub(crate) const JSON: (&str, &str) = ("content-type", "application/json");
pub(crate) const XML: (&str, &str) = ("content-type", "application/xml");
pub(crate) const JSON_NOTE: &str = r#"{"note": {"text": "hi"}}"#;
pub(crate) const XML_NOTE: &str = r#"<n:note xmlns:n="urn:example:notes:1"><text>hi</text></n:note>"#;
