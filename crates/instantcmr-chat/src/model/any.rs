//! The entities that stand as whole bodies.

use serde::{Serialize, Serializer};

use super::{FeedBatch, FeedUpdate, NewPost, Post, Room, RoomDelta, RoomUpdate};
use crate::error::{Error, ErrorKind, Excerpt};
use crate::json::{Body, Checked, Document, ReadOptions};

macro_rules! documents {
    ($($entity:ident = $name:literal,)*) => {
        /// Any [`Document`]. A body does not say which entity it is, so reading takes the name.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum AnyDocument {
            $(#[doc = concat!("`", $name, "`.")] $entity($entity),)*
        }

        impl AnyDocument {
            /// The name of each kind of document.
            pub const NAMES: &'static [&'static str] = &[$($name),*];

            /// The name of this kind of document.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$entity(_) => $name,)*
                }
            }

            /// [`ReadOptions::read`] for the entity with this name.
            pub fn read(
                name: &str,
                bytes: impl AsRef<[u8]>,
                options: &ReadOptions,
            ) -> Result<Self, Error> {
                match name {
                    $($name => options.read(bytes).map(Self::$entity),)*
                    _ => Err(unknown(name)),
                }
            }

            /// [`ReadOptions::check`] for the entity with this name.
            pub fn check(
                name: &str,
                bytes: impl AsRef<[u8]>,
                options: &ReadOptions,
            ) -> Result<Checked<Self>, Error> {
                match name {
                    $($name => Ok(options.check(bytes)?.map(Self::$entity)),)*
                    _ => Err(unknown(name)),
                }
            }

            /// Writes compact JSON, with no wrapper.
            pub fn to_json(&self) -> String {
                match self {
                    $(Self::$entity(entity) => entity.to_json(),)*
                }
            }

            /// As [`to_json`](Self::to_json), indented.
            pub fn to_json_pretty(&self) -> String {
                match self {
                    $(Self::$entity(entity) => entity.write(true),)*
                }
            }
        }

        impl Serialize for AnyDocument {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                match self {
                    $(Self::$entity(entity) => entity.serialize(serializer),)*
                }
            }
        }

        #[cfg(feature = "schema")]
        impl AnyDocument {
            /// The schema of each kind of document, in the order of `NAMES`.
            pub(crate) const SCHEMAS: &'static [crate::describe::Schema] =
                &[$(<$entity as crate::describe::Describe>::describe),*];
        }

        #[cfg(feature = "arbitrary")]
        generate_one_of!(AnyDocument: $($entity),*);

        $(
            impl Document for $entity {
                const NAME: &'static str = $name;
            }

            impl From<$entity> for AnyDocument {
                fn from(entity: $entity) -> Self {
                    Self::$entity(entity)
                }
            }
        )*
    };
}

documents! {
    Room = "roomed",
    RoomUpdate = "roomeu",
    NewPost = "posteu",
    Post = "posted",
    RoomDelta = "dubroom",
    FeedUpdate = "dubm",
    FeedBatch = "rgdubm",
}

// Requests, and the parts of a response, are all or nothing.
impl Body for RoomUpdate {}
impl Body for NewPost {}
impl Body for Post {}
impl Body for RoomDelta {}
impl Body for FeedUpdate {}

fn unknown(name: &str) -> Error {
    let (name, known) = (Excerpt::short(name), AnyDocument::NAMES.join(", "));
    let message = format!("no entity is named `{name}`, expected one of {known}");
    Error::new(ErrorKind::UnknownRoot, message)
}
