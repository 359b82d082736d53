//! JSON lists, an item at a time. See [`crate::read::batch`].

use super::JsonReader;
use crate::read::atom::wrong_shape;
use crate::read::batch::may_be_an_items;
use crate::read::members::Progress;
use crate::read::source::List;
use crate::read::{Documents, Source};
use crate::schema::TEXT;
use crate::{Error, Format, Node};

impl JsonReader<'_> {
    /// Refuses a value that is ill-formed, since that is no one item's fault. It stays at its start.
    fn check_syntax(&mut self) -> Result<(), Error> {
        let start: usize = self.offset;
        self.skip().map(|()| self.offset = start)
    }

    /// Has `read` read each item of an array, saying so, or else the one value.
    fn items(&mut self, read: &mut dyn FnMut(&mut Self, bool) -> Result<(), Error>) -> Result<(), Error> {
        if self.peek() == b'[' { self.each(b']', |reader| read(reader, true)) } else { read(self, false) }
    }

    /// Tries to read a value. After an error that is the value's own, which it gives, the reader is as it was.
    fn attempt(&mut self, read: &mut dyn FnMut(&mut Self) -> Result<(), Error>) -> Result<Option<Error>, Error> {
        let (checkpoint, start) = (self.cx.checkpoint(), self.offset);
        match read(self) {
            Err(error) if may_be_an_items(&error) => {
                self.cx.rewind(checkpoint);
                self.offset = start;
                Ok(Some(error))
            }
            outcome => outcome.map(|()| None),
        }
    }

    /// Reads an item as one node, with its error and its text.
    fn keep(&mut self, blank: &Node, error: Error) -> Result<Node, Error> {
        self.peek();
        let (blank, start, mut nodes) = (Node { is_listed: true, ..blank.clone() }, self.offset, Vec::new());
        self.is_keeping_item = true;
        self.nodes(&blank, self.cx.depth(), &mut nodes)?;
        self.is_keeping_item = false;
        self.cx.unreadable(nodes.pop().unwrap_or(blank), error, Some((Format::Json, &self.text[start..self.offset])))
    }

    #[cold]
    pub(crate) fn salvage(&mut self, list: &mut dyn List, unreadable: &mut Vec<(usize, Node)>) -> Result<(), Error> {
        self.check_syntax()?;
        self.items(&mut |reader, is_in_array| {
            let before: usize = unreadable.len();
            let read = &mut |reader: &mut Self| {
                if is_in_array { reader.array_item(list, before) } else { Source::Json(reader).item(list, before) }
            };
            if let Some(error) = reader.attempt(read)? {
                let blank: Node = Node::new(reader.cx.label().map_or("", |label| label.name));
                unreadable.push((before + list.count(), reader.keep(&blank, error)?));
            }
            Ok(())
        })
    }

    #[cold]
    pub(super) fn salvage_documents(&mut self, blank: &Node, list: &mut dyn Documents) -> Result<(), Error> {
        self.check_syntax()?;
        let root = list.roots().named(blank.name(), None).filter(|_| !blank.is_attribute());
        if root.is_some_and(|root| !root.holds_documents()) {
            return self.items(&mut |reader, _| {
                let error: Option<Error> = match reader.peek() {
                    b'[' => Some(wrong_shape("an array in an array", "a value", &reader.cx)),
                    _ => reader.attempt(&mut |reader| reader.documents(blank, list))?,
                };
                error.map_or(Ok(()), |error| reader.keep(blank, error).map(|node| list.keep(node)))
            });
        }
        let Some(error) = self.attempt(&mut |reader| reader.documents(blank, list))? else { return Ok(()) };
        self.items(&mut |reader, _| reader.keep(blank, error.clone()).map(|node| list.keep(node)))
    }

    /// Keeps what stands in an array of documents without being an object.
    #[cold]
    pub(super) fn stray(&mut self, found: &str, progress: &mut Progress<'_>) -> Result<(), Error> {
        // Without its value a fault of syntax would be taken for one of shape.
        self.check_syntax()?;
        let error: Error = wrong_shape(found, "an object", &self.cx);
        let Some(list) = progress.slots.documents().filter(|_| self.cx.may_salvage()) else { return Err(error) };
        let mut nodes: Vec<Node> = Vec::new();
        self.nodes(&Node { is_listed: true, ..Node::new(TEXT) }, self.cx.depth() + 1, &mut nodes)?;
        nodes.into_iter().try_for_each(|node| self.cx.unreadable(node, error.clone(), None).map(|node| list.keep(node)))
    }
}
