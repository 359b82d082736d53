//! A list of scalars whose items some senders wrap, as in `<variables><variable>…`.

use super::Context;
use super::atom::any_scalar;
use crate::schema::Member;
use crate::syntax::is_blank;
use crate::value::Atom;
use crate::{Error, Extensions, Node, Scalar};

/// Puts the wrapped items in the place of their wrappers. They were read as unknown children, and
/// stay so if anything else stands on the list.
#[inline]
pub fn unwrap_items<T: Scalar>(
    list: Vec<T>,
    member: &'static Member,
    extensions: &mut Extensions,
    cx: &mut Context<'_>,
) -> Result<Vec<T>, Error> {
    if extensions.is_empty() { Ok(list) } else { unwrap(list, member, extensions, cx) }
}

#[cold]
fn unwrap<T: Scalar>(
    list: Vec<T>,
    member: &'static Member,
    extensions: &mut Extensions,
    cx: &mut Context<'_>,
) -> Result<Vec<T>, Error> {
    let is_item = |node: &Node| member.label.wraps(node) && node.children().is_empty();
    let is_plain = |(index, own): (usize, &T)| match extensions.on_member(member.name, index) {
        [] => true,
        nodes => nodes.iter().all(is_item) && is_blank(&own.to_text()),
    };
    if !list.iter().enumerate().all(is_plain) {
        return Ok(list);
    }
    let mut items: Vec<T> = Vec::new();
    for (index, own) in list.into_iter().enumerate() {
        let Some(nodes) = extensions.take_on_member(member.name, index) else {
            items.push(own);
            continue;
        };
        for node in nodes.iter().filter(|node| node.exists()) {
            let mut item: Option<T> = None;
            cx.keeping_blank(true, |cx| any_scalar(&mut item, Atom::Text(&node.text()), cx))?;
            items.extend(item);
        }
    }
    Ok(items)
}
