//! A list of scalars whose items some senders wrap, as in `<variables><variable>…`.

use super::Context;
use super::atom::scalar;
use crate::schema::Member;
use crate::syntax::is_blank;
use crate::value::Atom;
use crate::{Error, Extensions, Node, Scalar};

/// Puts the wrapped items in the place of their wrappers. They were read as unknown children, and
/// stay so if anything else stands on the list.
pub fn unwrap_items<T: Scalar>(
    list: &mut Vec<T>,
    member: &'static Member,
    extensions: &mut Extensions,
    cx: &mut Context<'_>,
) -> Result<(), Error> {
    let is_item = |node: &Node| member.label.wraps(node) && node.children().is_empty();
    let is_plain = |(index, own): (usize, &T)| match extensions.on_member(member.name, index) {
        [] => true,
        nodes => nodes.iter().all(is_item) && is_blank(&own.to_text()),
    };
    if extensions.is_empty() || !list.iter().enumerate().all(is_plain) {
        return Ok(());
    }
    for (index, own) in std::mem::take(list).into_iter().enumerate() {
        let Some(nodes) = extensions.take_on_member(member.name, index) else {
            list.push(own);
            continue;
        };
        for node in nodes.iter().filter(|node| node.exists()) {
            let mut item: Option<T> = None;
            cx.keeping_blank(|cx| scalar(&mut item, T::KIND, Atom::Text(&node.text()), cx))?;
            list.extend(item);
        }
    }
    Ok(())
}
