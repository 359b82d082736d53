//! Items and events that cannot be read. Each is reported, and none is taken for deleted.

use super::Change;
use super::mirror::{Mirror, folder_id, object_id};
use crate::codec::{AnyUri, Document, ErrorKind, Extensions, Node, Tree};
use crate::common::{BodyError, ResponseError};

/// Gives an item's id from its URL.
type Identify = fn(&AnyUri) -> String;

fn url_in(node: &Node) -> Option<AnyUri> {
    let url: &Node = node.children().iter().find(|child| child.name().eq_ignore_ascii_case("resourceURL"))?;
    Some(AnyUri::from(&*url.text())).filter(|url| !url.as_str().is_empty())
}

fn report(id: Option<String>, item: &Node) -> Change {
    let reason: String = item.error().map(ToString::to_string).unwrap_or_default();
    Change::Unreadable { id, reason, item: Some(item.clone()) }
}

fn root_of(body: impl AsRef<[u8]>) -> Option<Node> {
    Tree::from_slice(body).ok()?.root().cloned()
}

/// The unreadable items of a listing.
pub(super) fn in_listing(list: &Extensions, identify: Identify) -> Vec<Change> {
    list.unreadable().map(|(_, item)| report(url_in(item).as_ref().map(identify), item)).collect()
}

pub(super) fn without_url(item: &impl Document) -> Change {
    let reason: String = super::SyncError::MissingUrl.to_string();
    Change::Unreadable { id: None, reason, item: root_of(item.to_json()) }
}

/// The report on an item that was fetched, unless another try may go better.
pub(super) fn in_response(id: &str, error: &ResponseError, is_last_try: bool) -> Option<Change> {
    let Some(BodyError::Document(fault)) = error.body_error().filter(|_| error.status().is_success()) else {
        return None;
    };
    let is_the_items: bool = match fault.kind() {
        ErrorKind::UnknownRoot => false,
        // The body may only have been cut short.
        ErrorKind::Syntax | ErrorKind::Encoding => is_last_try,
        _ => true,
    };
    let (id, reason) = (Some(id.to_owned()), fault.to_string());
    is_the_items.then(|| Change::Unreadable { id, reason, item: root_of(error.body()) })
}

impl Mirror {
    /// Reports an event. If it tells of a change, the item itself is fetched instead.
    pub(super) fn unreadable_event(&mut self, event: &Node) -> Change {
        let about = event.children().iter().find_map(|kind| Some((kind.name().to_ascii_lowercase(), url_in(kind)?)));
        let id: Option<String> = about.map(|(kind, url)| {
            match kind.as_str() {
                "changedobject" => self.fetch_object(url.clone()),
                "changedfolder" => self.fetch_folder(&url),
                _ => {}
            }
            if kind.ends_with("folder") { folder_id(&url) } else { object_id(&url) }
        });
        report(id, event)
    }
}
