//! XML, read token by token straight into the target value.

mod attributes;
mod batch;
mod markup;
mod namespaces;
mod nodes;
mod text;
mod tokens;
mod typed;

pub(super) use tokens::XmlReader;
