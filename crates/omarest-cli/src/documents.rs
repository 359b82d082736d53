//! Every document that the command knows by its root.

use omarest_common::codec::Document;

/// Where two APIs have a root of one name, JSON is read as the earlier one's.
#[derive(Debug, Document)]
pub(crate) enum AnyDocument {
    Common(omarest_common::AnyDocument),
}
