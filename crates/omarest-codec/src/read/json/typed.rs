//! JSON values into declared types.

use std::slice::Iter;

use super::JsonReader;
use super::nodes::atom_of;
use super::tokens::{after_colon, after_space, plain_string};
use crate::read::atom::{self, ScalarSlot, is_plain, wrong_shape};
use crate::read::members::Progress;
use crate::read::source::List;
use crate::read::{Documents, Source};
use crate::schema::{Blank, Key, Member, TEXT};
use crate::tree::Content;
use crate::value::Atom;
use crate::{DeviationKind, Error, ErrorKind, Node, ScalarKind};

impl<'a> JsonReader<'a> {
    pub(crate) fn scalar(&mut self, slot: &mut dyn ScalarSlot, kind: ScalarKind) -> Result<bool, Error> {
        match self.peek() {
            b'{' => self.scalar_object(slot, kind),
            b'[' => self.array_of_one(&mut |source| source.scalar(slot, kind)),
            first => self.atom(first).and_then(|(atom, cx)| atom::scalar(slot, kind, atom, cx)),
        }
    }

    /// Reads a scalar that has unknown attributes, and so is an object with `$t`.
    #[cold]
    fn scalar_object(&mut self, slot: &mut dyn ScalarSlot, kind: ScalarKind) -> Result<bool, Error> {
        let start: usize = self.cx.offset;
        let members: Vec<Node> = self.node_members(self.cx.depth() + 1)?;
        let cx = &mut self.cx;
        cx.offset = start;
        let (text, unknown): (Vec<Node>, Vec<Node>) = members.into_iter().partition(|node| node.name() == TEXT);
        let atom: Option<Atom<'_>> = if let [text] = text.as_slice() { atom_of(text) } else { None };
        let wraps = |node: &Node| text.is_empty() && cx.label().is_some_and(|label| label.wraps(node));
        match atom.or_else(|| unknown.iter().any(wraps).then_some(Atom::Text(""))) {
            Some(atom) if unknown.is_empty() => return atom::scalar(slot, kind, atom, cx),
            Some(atom) if cx.keeping_blank(|cx| atom::scalar(slot, kind, atom, cx))? => {}
            _ => return Err(wrong_shape("an object", slot.expected(), cx)),
        }
        unknown.iter().try_for_each(|node| cx.unknown("key", node.name()))?;
        cx.keep_on_scalar(unknown);
        Ok(true)
    }

    /// Reads a single member that came in an array. An empty array says no more than `null`.
    #[cold]
    fn array_of_one(
        &mut self,
        read: &mut dyn FnMut(&mut Source<'_, '_>) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let start: usize = self.cx.offset;
        self.cx.deviate(DeviationKind::ArrayOfOne, format_args!("found an array; expected a single value"))?;
        if !self.open(b']') {
            return Ok(false);
        }
        let is_present: bool = self.item(read)?;
        if !self.advance(b']')? {
            return Ok(is_present);
        }
        self.skip()?;
        let message = format_args!("found an array of several; expected the member once");
        Err(self.cx.error_at(start, ErrorKind::DuplicateMember, message))
    }

    /// Has `read` read the item of an array that is next.
    #[inline(never)]
    fn item(&mut self, read: &mut dyn FnMut(&mut Source<'_, '_>) -> Result<bool, Error>) -> Result<bool, Error> {
        match self.peek() {
            b'[' => Err(wrong_shape("an array in an array", "a value", &self.cx)),
            // Within an array, `null` holds a place and so is an empty item.
            b'n' if self.cx.blank_rule() == Blank::NullIsAbsent => read(&mut self.take_for_empty()?),
            _ => read(&mut Source::Json(self)),
        }
    }

    #[cold]
    fn take_for_empty(&mut self) -> Result<Source<'_, 'a>, Error> {
        let first: u8 = self.peek();
        self.atom(first).map(|(_, cx)| Source::Atom(cx, Atom::Text("")))
    }

    /// Reads a list, as an array or as its one item. ParlayREST Common 5.7.3.
    pub(crate) fn list(&mut self, list: &mut dyn List) -> Result<(), Error> {
        if self.peek() == b'[' {
            self.array(list)
        } else if self.is_at("\"\"") && list.kind().is_some() {
            // Outside an array, `""` says what an empty element does.
            self.take_for_empty()?.item(list, 0)
        } else {
            Source::Json(self).item(list, 0)
        }
    }

    #[inline(always)]
    fn array(&mut self, list: &mut dyn List) -> Result<(), Error> {
        let (all, kind): (&str, Option<ScalarKind>) =
            (self.text, if self.cx.is_checking() { None } else { list.kind() });
        let mut has_more: bool = self.open(b']');
        while has_more {
            let start: usize = after_space(all.as_bytes(), self.offset);
            if let Some(kind) = kind
                && self.cx.has_room_for_item()
                && let Some((text, end)) = self.plain_value(all, start, kind)
                && is_plain(text, kind)
                && list.read_plain(text, all.as_bytes().get(end) == Some(&b','))
            {
                self.offset = end;
                self.cx.count_item(true)?;
                // A syntax error after the item names it.
                if !matches!(all.as_bytes().get(end), Some(b',' | b']')) {
                    self.cx.at_item(list.count() - 1);
                }
            } else {
                self.offset = start;
                self.array_item(list, 0)?;
            }
            has_more = self.advance(b']')?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn array_item(&mut self, list: &mut dyn List, before: usize) -> Result<(), Error> {
        self.cx.at_item(before + list.count());
        let is_present: bool = match self.peek() {
            b'{' => list.read_item(&mut Source::Json(self)),
            _ => self.item(&mut |source| list.read_item(source)),
        }?;
        self.cx.count_item(is_present)
    }

    /// Reads an element's members, and says whether it was present.
    #[inline(always)]
    pub(crate) fn element(&mut self, progress: &mut Progress<'_>) -> Result<bool, Error> {
        match self.peek() {
            b'{' => self.object(progress)?,
            _ => return self.other_element(progress),
        }
        if let Some(index) = progress.schema.text
            && !progress.has_seen(Key(index, 0))
        {
            progress.read_text(index, Atom::Text(""), &mut self.cx)?;
        }
        Ok(true)
    }

    #[inline(never)]
    fn other_element(&mut self, progress: &mut Progress<'_>) -> Result<bool, Error> {
        match self.peek() {
            // Documents keep their order as an array of objects.
            b'[' if progress.schema.documents.is_some() => {
                self.each(b']', |reader| reader.entry(progress)).map(|()| true)
            }
            b'[' => self.array_of_one(&mut |source| source.fill(progress)),
            first => self.atom(first).and_then(|(atom, cx)| progress.read_atom(atom, cx)),
        }
    }

    /// Reads an item of an array of documents.
    fn entry(&mut self, progress: &mut Progress<'_>) -> Result<(), Error> {
        match self.peek() {
            b'{' => self.object(progress),
            b'n' => self.atom(b'n')?.1.null(),
            first => self.stray(if first == b'[' { "an array in an array" } else { "a bare value" }, progress),
        }
    }

    /// Reads the object that was peeked. This is the hottest loop, so it keeps its place in a local, and has a
    /// short way for what most members are: a plain string, in the schema's order, with no space around it.
    fn object(&mut self, progress: &mut Progress<'_>) -> Result<(), Error> {
        if !self.cx.allows_short_cuts() {
            return self.each(b'}', |reader| reader.any_member(progress));
        }
        if !self.open(b'}') {
            return Ok(());
        }
        let (all, bytes): (&str, &[u8]) = (self.text, self.text.as_bytes());
        let (mut at, mut pending): (usize, Iter<'_, Member>) = (self.offset, progress.schema.members.iter());
        loop {
            at = if let Some([b'"', name @ ..]) = bytes.get(at..).and_then(<[u8]>::first_chunk::<33>)
                && let Some((key, member)) = progress.schema.named_in(name, b'"', &mut pending)
                && !progress.has_seen(key)
                && let Some(start) = after_colon(bytes, at + member.name.len() + 2)
            {
                self.cx.offset = at;
                if let Some(kind) = member.kind
                    && bytes.get(start) == Some(&b'"')
                    && !member.is_list
                    && let Some((text, end)) = plain_string(all, start)
                    && progress.read_plain(key, kind, text)
                {
                    end
                } else {
                    self.exact_member(start, key, member, progress)?;
                    self.offset
                }
            } else {
                self.offset = at;
                self.any_member(progress)?;
                self.offset
            };
            at = match bytes.get(at..).and_then(<[u8]>::first_chunk) {
                Some([b',', b'"']) => at + 1,
                Some([b'}', _]) => {
                    self.offset = at + 1;
                    return Ok(());
                }
                _ => {
                    self.offset = at;
                    if !self.advance(b'}')? {
                        return Ok(());
                    }
                    after_space(bytes, self.offset)
                }
            };
        }
    }

    /// Reads the value at `start`, of a member that is spelt exactly and has not occurred before. There is a short
    /// way for one scalar, which is also what most lists hold.
    #[inline(never)]
    fn exact_member(
        &mut self,
        start: usize,
        key: Key,
        member: &'static Member,
        progress: &mut Progress<'_>,
    ) -> Result<(), Error> {
        let (all, bytes, bracket): (&str, &[u8], usize) = (self.text, self.text.as_bytes(), member.is_list.into());
        if let Some(kind) = member.kind
            && (!member.is_list || (bytes.get(start) == Some(&b'[') && self.cx.has_room_for_item()))
            && let Some((text, end)) = self.plain_value(all, start + bracket, kind)
            && (!member.is_list || bytes.get(end) == Some(&b']'))
            && progress.read_plain(key, kind, text)
        {
            self.offset = end + bracket;
            return if member.is_list { self.cx.count_item(true) } else { Ok(()) };
        }
        self.offset = start;
        progress.enter(key, member, &mut self.cx)?;
        let is_present: bool = progress.slots.read(key, &mut Source::Json(self))?;
        progress.leave(key, member, is_present, &mut self.cx)
    }

    /// Reads a key and its value, whether it is misspelt, unknown or has occurred before.
    #[inline(never)]
    fn any_member(&mut self, progress: &mut Progress<'_>) -> Result<(), Error> {
        let (schema, name) = (progress.schema, self.key()?);
        let Some(key) = schema.find(&name) else {
            let blank: Node = crate::write::json_keys::parse(&name, schema);
            return match progress.slots.documents().filter(|_| !blank.is_beside_root()) {
                Some(list) if self.cx.may_salvage() => self.salvage_documents(&blank, list),
                Some(list) => self.documents(&blank, list),
                None => self.unknown(&blank, schema.wildcard, progress.extensions.nodes_mut()),
            };
        };
        let member: &Member = schema.member(key);
        progress.enter(key, member, &mut self.cx)?;
        if name != member.name {
            self.cx.misspelt(&name, member.name)?;
        }
        if member.is_list && progress.has_seen(key) {
            let name: &str = member.name;
            self.cx.deviate(
                DeviationKind::RepeatedKey,
                format_args!("the key `{name}` occurs again; expected one array"),
            )?;
        }
        let is_present: bool = progress.slots.read(key, &mut Source::Json(self))?;
        progress.leave(key, member, is_present, &mut self.cx)
    }

    /// Reads the documents under one key.
    pub(super) fn documents(&mut self, blank: &Node, list: &mut dyn Documents) -> Result<(), Error> {
        let Some(root) = list.roots().named(blank.name(), None).filter(|_| !blank.is_attribute()) else {
            let (mut nodes, start): (Vec<Node>, usize) = (Vec::new(), self.cx.offset);
            self.unknown(blank, true, &mut nodes)?;
            // JSON has no namespaces, so any object may be another API's document.
            if !nodes.iter().all(|node| matches!(node.content, Content::Members(_))) {
                self.cx.offset = start;
                self.cx.unknown("key", blank.name())?;
            }
            nodes.into_iter().for_each(|node| list.keep(node));
            return Ok(());
        };
        self.enter_root(root, blank.name())?;
        Source::Json(self).documents(root, list)?;
        self.cx.leave();
        Ok(())
    }
}
