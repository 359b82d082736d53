//! XML lists, an item at a time. See [`crate::read::batch`].

use super::tokens::XmlReader;
use crate::read::Source;
use crate::read::batch::may_be_an_items;
use crate::read::source::List;
use crate::{Error, Format, Node};

impl XmlReader<'_> {
    #[cold]
    pub(crate) fn salvage(&mut self, list: &mut dyn List, unreadable: &mut Vec<(usize, Node)>) -> Result<(), Error> {
        let kept: Option<Node> = self.read_or_keep(&mut |reader| Source::Xml(reader).item(list, unreadable.len()))?;
        unreadable.extend(kept.map(|node| (list.count() + unreadable.len(), node)));
        Ok(())
    }

    /// Has `read` read the element whose start tag is the latest, or else gives it as a node.
    #[cold]
    pub(super) fn read_or_keep(
        &mut self,
        read: &mut dyn FnMut(&mut Self) -> Result<(), Error>,
    ) -> Result<Option<Node>, Error> {
        let (checkpoint, start, depth, root) = (self.cx.checkpoint(), self.cx.offset, self.open.len(), self.root);
        let error: Error = match read(self) {
            Err(error) if may_be_an_items(&error) => error,
            outcome => return outcome.map(|()| None),
        };
        self.cx.rewind(checkpoint);
        while self.open.len() >= depth {
            self.close();
        }
        self.rest = &self.cx.text()[start..];
        (self.events, self.is_self_closed, self.root) = (super::markup::events(self.rest), false, root);

        self.is_keeping_item = true;
        let node: Node = self.next_child().and_then(|_| self.node(self.cx.depth()))?;
        self.is_keeping_item = false;
        let source: &str = &self.cx.text()[start..self.position()];
        self.cx.unreadable(node, error, Some((Format::Xml, source))).map(Some)
    }
}
