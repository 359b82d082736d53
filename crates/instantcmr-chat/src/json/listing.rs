//! Responses with a list, in which an item that cannot be read does not sink the rest.

use std::ops::Range;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::limits::exceeded;
use super::text::Cursor;
use super::{Check, Checked, Document, Reader, push_index, scan, spans};
use crate::error::{Error, ErrorKind, Position};
use crate::model::Unreadable;

/// A list may weigh this many times the `values` limit. By default that holds ten updates of two
/// trips each, at the 80 KiB that the vendor allows a trip, however they are spelt.
const LIST_ALLOWANCE: usize = 5;

/// How a whole body is read and written. Unnameable outside the crate.
pub trait Body: Serialize + Sized {
    /// Has another try at a text that cannot be read in one piece, for the reason given.
    #[doc(hidden)]
    fn salvage(_text: &str, _reader: &Reader<'_>, reason: Error) -> Result<Checked<Self>, Error> {
        Err(reason)
    }

    #[doc(hidden)]
    fn write(&self, is_pretty: bool) -> String {
        serialize(self, is_pretty)
    }
}

/// A body that a client receives, with one list.
pub(crate) trait Listing: Document + Clone {
    type Item: DeserializeOwned + Check;

    /// The list's key.
    const KEY: &'static str;

    /// Whether the limits hold for each item, rather than for the body.
    const LIMITS_EACH_ITEM: bool;

    fn unreadable(&self) -> &[Unreadable];

    fn lists_mut(&mut self) -> (&mut Vec<Self::Item>, &mut Vec<Unreadable>);
}

impl<L: Listing> Body for L {
    fn salvage(text: &str, reader: &Reader<'_>, reason: Error) -> Result<Checked<Self>, Error> {
        let may_go_on: bool = L::LIMITS_EACH_ITEM || reason.kind() != ErrorKind::LimitExceeded;
        match spans::member(text, L::KEY) {
            Some(list) if may_go_on && text[list.start..].starts_with('[') && spans::is_well_formed(text) => {
                read_apart(text, list, reader)
            }
            _ => Err(reason),
        }
    }

    /// Puts each unreadable item back in its place as text, since serde cannot carry them all.
    fn write(&self, is_pretty: bool) -> String {
        if self.unreadable().is_empty() {
            return serialize(self, is_pretty);
        }
        let mut readable: L = self.clone();
        readable.lists_mut().1.clear();
        let text: String = serialize(&readable, is_pretty);
        let list: Range<usize> = spans::member(&text, L::KEY).expect("the list is always written");
        let mut items: Vec<&str> = spans::children(&text, list.clone()).map(|item| &text[item]).collect();
        for item in self.unreadable() {
            items.insert(item.index().min(items.len()), item.json());
        }
        let [open, comma, close] = if is_pretty { ["[\n    ", ",\n    ", "\n  ]"] } else { ["[", ",", "]"] };
        [&text[..list.start], open, &items.join(comma), close, &text[list.end..]].concat()
    }
}

fn serialize(body: &impl Serialize, is_pretty: bool) -> String {
    let text = if is_pretty { serde_json::to_string_pretty(body) } else { serde_json::to_string(body) };
    text.expect("every key of an entity is a string")
}

/// Reads the body without its list's items, and then each item alone.
fn read_apart<L: Listing>(text: &str, list: Range<usize>, reader: &Reader<'_>) -> Result<Checked<L>, Error> {
    let Checked { value: mut listing, mut deviations } = read_shell::<L>(text, &list, reader)?;
    let (items, unreadable) = listing.lists_mut();
    let limits = reader.limits;
    let mut allowance: usize = limits.values().saturating_mul(LIST_ALLOWANCE);
    let mut cursor: Cursor<'_> = Cursor::new(text);

    for (index, span) in spans::children(text, list).enumerate() {
        let mut path: String = format!("{}/{}", L::NAME, L::KEY);
        push_index(&mut path, index);
        let (origin, json): (Position, &str) = (cursor.advance_to(span.start), &text[span]);
        let vetted = scan::vet(json, &path, limits).and_then(|weight| {
            allowance = allowance.checked_sub(weight).ok_or_else(|| {
                Error::new(ErrorKind::LimitExceeded, exceeded("values", limits.values())).with_path(&path)
            })?;
            Ok(())
        });
        let read = match vetted.map(|()| reader.read_vetted::<L::Item>(json, &path)) {
            // Too many deviations are the check's failure, and not the item's.
            Ok(Err(error)) if error.kind() == ErrorKind::LimitExceeded => return Err(error),
            Ok(read) => read,
            Err(error) => Err(error),
        };
        match read {
            Ok(item) => {
                items.push(item.value);
                deviations.extend(item.deviations.into_iter().map(|each| moved(each, origin)));
            }
            Err(error) => {
                let error: Error = moved(error, origin);
                deviations.push(error.clone());
                unreadable.push(Unreadable::new(index, spans::compact(json), error));
            }
        }
        if deviations.len() > limits.deviations() {
            let message: String = exceeded("deviations", limits.deviations());
            return Err(Error::new(ErrorKind::LimitExceeded, message).with_path(L::NAME));
        }
    }
    deviations.sort_by_key(|each| (each.position().is_none(), each.position()));
    Ok(Checked { value: listing, deviations })
}

fn read_shell<L: Listing>(text: &str, list: &Range<usize>, reader: &Reader<'_>) -> Result<Checked<L>, Error> {
    // Spaces in place of the items leave every offset as it is.
    let shell: String = [&text[..=list.start], &" ".repeat(list.len() - 2), &text[list.end - 1..]].concat();
    let place = |error: &mut Error, cursor: &mut Cursor<'_>| {
        if let Some(position) = error.position() {
            error.set_position(cursor.advance_to(position.offset));
        }
    };
    let mut cursor: Cursor<'_> = Cursor::new(text);
    let mut read: Result<Checked<L>, Error> = reader.read(&shell, L::NAME);
    match &mut read {
        Ok(checked) => checked.deviations.iter_mut().for_each(|each| place(each, &mut cursor)),
        Err(error) => place(error, &mut cursor),
    }
    read
}

/// Restates a position within an item, which starts at `origin`, as one in the body.
fn moved(mut error: Error, origin: Position) -> Error {
    let Position { line, column, offset } = error.position().unwrap_or(Position { line: 1, column: 1, offset: 0 });
    let column: usize = if line == 1 { origin.column + column - 1 } else { column };
    error.set_position(Position { line: origin.line + line - 1, column, offset: origin.offset + offset });
    error
}
