//! OpenAPI 3.1 and JSON Schema 2020-12 from the declarations, with the feature `schema`.

use omarest_codec::__private::describe::{DIALECT, NOTICE, TIME, described, ordered, print};
use serde_json::{Map, Value, json};

use crate::model::{AnyDocument, NewPost, RoomUpdate, Timestamp};

/// The doc comment among some attributes, each in its brackets.
macro_rules! doc_comment {
    (@ doc = $line:expr) => { concat!($line, "\n") };
    (@ $($other:tt)*) => { "" };
    ($([$($attribute:tt)*])*) => { concat!($(doc_comment!(@ $($attribute)*)),*) };
}

/// Gives a type a schema that refers to no other.
macro_rules! described_as {
    ($name:ty, $schema:tt) => {
        impl $crate::describe::Describe for $name {
            fn describe(_: &mut $crate::describe::Definitions) -> serde_json::Value {
                serde_json::json!($schema)
            }
        }
    };
}

/// The API, for OpenAPI and JSON Schema.
///
/// ```
/// let openapi = instantcmr_chat::description().with_server("https://icmr.example").to_openapi();
/// assert!(openapi.contains("https://icmr.example"));
/// ```
pub fn description() -> Description {
    Description { server: None }
}

/// The API's operations and entities. It comes from [`description`].
#[derive(Clone, Debug)]
pub struct Description {
    server: Option<String>,
}

impl Description {
    /// Names the server's root, which the paths follow.
    #[must_use]
    pub fn with_server(self, root: impl Into<String>) -> Self {
        Self { server: Some(root.into()) }
    }

    /// The OpenAPI document, as JSON.
    pub fn to_openapi(&self) -> String {
        print(&crate::operations::openapi::document(self.server.as_deref()))
    }

    /// A JSON Schema that any whole body fits. A body does not say which entity it is, so to check for one, refer to
    /// its [name](AnyDocument::NAMES) under `$defs`.
    pub fn to_json_schema(&self) -> String {
        let mut definitions: Definitions = Definitions::default();
        let documents: Value = AnyDocument::SCHEMAS.iter().map(|schema| schema(&mut definitions)).collect();
        print(&ordered([
            ("$schema", DIALECT.into()),
            ("title", "instantcmr".into()),
            ("description", NOTICE.into()),
            ("anyOf", documents),
            ("$defs", definitions.entities.into()),
        ]))
    }
}

pub(crate) trait Describe {
    fn describe(definitions: &mut Definitions) -> Value;
}

pub(crate) type Schema = fn(&mut Definitions) -> Value;

/// The entities that have been referred to, by their wire names.
#[derive(Default)]
pub(crate) struct Definitions {
    /// OpenAPI allows unknown members, which clients must bear.
    pub(crate) is_openapi: bool,
    pub(crate) entities: Map<String, Value>,
}

impl Definitions {
    /// A reference to an entity. Each member has its name, whether it is mandatory, its doc comment and its type.
    pub(crate) fn entity(&mut self, name: &str, doc: &str, members: &[(&str, bool, &str, Schema)]) -> Value {
        if !self.entities.contains_key(name) {
            let property = |&(key, _, doc, schema): &(&str, bool, &str, Schema)| {
                let mut schema: Value = described(schema(self), doc);
                if let Some((keyword, limit)) = quota(name, key) {
                    schema[keyword] = limit.into();
                }
                (key.to_owned(), schema)
            };
            let properties: Value = ordered(members.iter().map(property));
            let required: Vec<&str> = members.iter().filter(|member| member.1).map(|member| member.0).collect();
            let mut entity: Value = json!({"type": "object", "properties": properties, "required": required});
            if !self.is_openapi {
                entity["additionalProperties"] = false.into();
            }
            self.entities.insert(name.to_owned(), described(entity, doc));
        }
        json!({"$ref": format!("#/{}/{name}", if self.is_openapi { "components/schemas" } else { "$defs" })})
    }
}

/// The bounds on what a client sends.
fn quota(entity: &str, key: &str) -> Option<(&'static str, usize)> {
    match (entity, key) {
        ("posteu", "stMessage") => Some(("maxLength", NewPost::MAX_TEXT_LENGTH)),
        ("roomeu", "ostTitle") => Some(("maxLength", RoomUpdate::MAX_TITLE_LENGTH)),
        ("roomeu", "rgboma") => Some(("maxItems", RoomUpdate::MAX_MEMBERS)),
        _ => None,
    }
}

impl<T: Describe> Describe for Vec<T> {
    fn describe(definitions: &mut Definitions) -> Value {
        json!({"type": "array", "items": T::describe(definitions)})
    }
}

described_as!(bool, {"type": "boolean"});
described_as!(u32, {"type": "integer", "minimum": 0, "maximum": u32::MAX});
described_as!(String, {"type": "string"});
described_as!(Timestamp, {"type": "string", "format": "date-time", "pattern": TIME});
described_as!(Value, {});
