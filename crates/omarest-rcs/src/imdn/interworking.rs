//! CPM's notification that a message went on as SMS or MMS. It is an element of another namespace, in the place that
//! RFC 5438 leaves for extensions.

use super::InterworkingStatus;
use crate::codec::{Extensions, Node};

const NAMESPACE: &str = "urn:oma:xml:cpm:imdn-extensions:1.0";
const NOTIFICATION: &str = "interworking-notification";
const STATUS: &str = "status";

pub(super) fn element(status: InterworkingStatus) -> Node {
    let named = |name: &str| Node::new(name).with_namespace(NAMESPACE);
    named(NOTIFICATION).with_child(named(STATUS).with_child(named(status.as_str())))
}

/// Goes by local names, since JSON has no others.
pub(super) fn status(extensions: &Extensions) -> Option<InterworkingStatus> {
    extensions.get(NOTIFICATION)?.get(STATUS)?.children().iter().find_map(|child| child.name().parse().ok())
}
