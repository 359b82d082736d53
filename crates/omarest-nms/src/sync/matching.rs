//! Pairing the messages that a device has with those in the store. NMS 5.1.12, and CPM Message
//! Store 6.3.3.1 and 6.5.1.

use std::collections::{HashMap, VecDeque};

use crate::model::{ChangedObject, DeletedObject, Object};

/// What a message can be recognized by. It converts from an [`Object`] and from events about one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Correlators {
    /// A globally unique id, such as the IMDN or MMS message id.
    pub correlation_id: Option<String>,
    /// A fingerprint, which different messages may share.
    pub correlation_tag: Option<String>,
    /// Tags match only within one scope. Where a tag is made of the text alone, put the direction
    /// and the other party here, in one spelling on both sides.
    pub scope: String,
}

impl Correlators {
    /// Nothing to go by: such a message matches no other.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the id.
    #[must_use]
    pub fn with_correlation_id(mut self, id: impl Into<String>) -> Self {
        self.correlation_id = Some(id.into());
        self
    }

    /// Sets the tag.
    #[must_use]
    pub fn with_correlation_tag(mut self, tag: impl Into<String>) -> Self {
        self.correlation_tag = Some(tag.into());
        self
    }

    /// Sets the scope.
    #[must_use]
    pub fn with_scope(mut self, scope: impl Into<String>) -> Self {
        self.scope = scope.into();
        self
    }

    /// An empty id identifies nothing, whereas an empty tag is that of an empty text.
    fn id(&self) -> Option<&str> {
        self.correlation_id.as_deref().filter(|id| !id.is_empty())
    }
}

macro_rules! correlators_from {
    ($($source:ty),*) => {$(
        impl From<&$source> for Correlators {
            fn from(source: &$source) -> Self {
                Self {
                    correlation_id: source.correlation_id.clone(),
                    correlation_tag: source.correlation_tag.clone(),
                    scope: String::new(),
                }
            }
        }
    )*};
}

correlators_from!(Object, ChangedObject, DeletedObject);

/// The result of [`match_messages`], in the application's own keys and in their order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Matches<L, S> {
    /// Local messages that the store has, each with its object.
    pub pairs: Vec<(L, S)>,
    /// Local messages that the store lacks.
    pub to_upload: Vec<L>,
    /// Stored objects that the device lacks.
    pub to_download: Vec<S>,
}

/// Pairs local messages with stored objects, each at most once, in linear time.
///
/// Equal ids pair first. The rest pair by tag and scope in the order given, so give both sides in
/// the same order of time. Two messages with different ids never pair, whatever their tags.
pub fn match_messages<L, S>(
    local: impl IntoIterator<Item = (L, Correlators)>,
    stored: impl IntoIterator<Item = (S, Correlators)>,
) -> Matches<L, S> {
    let (local_keys, local): (Vec<L>, Vec<Correlators>) = local.into_iter().unzip();
    let (mut stored_keys, stored): (Vec<Option<S>>, Vec<Correlators>) =
        stored.into_iter().map(|(key, correlators)| (Some(key), correlators)).unzip();
    let (mut pairs, mut to_upload) = (Vec::new(), Vec::new());
    for (key, partner) in local_keys.into_iter().zip(partners(&local, &stored)) {
        match partner.and_then(|index| stored_keys[index].take()) {
            Some(partner) => pairs.push((key, partner)),
            None => to_upload.push(key),
        }
    }
    Matches { pairs, to_upload, to_download: stored_keys.into_iter().flatten().collect() }
}

/// For each local message, the index of its stored one.
fn partners(local: &[Correlators], stored: &[Correlators]) -> Vec<Option<usize>> {
    let mut by_id: HashMap<&str, VecDeque<usize>> = HashMap::new();
    for (index, id) in stored.iter().enumerate().filter_map(|(index, object)| Some((index, object.id()?))) {
        by_id.entry(id).or_default().push_back(index);
    }
    let mut partners: Vec<Option<usize>> =
        local.iter().map(|message| by_id.get_mut(message.id()?)?.pop_front()).collect();

    let mut is_taken: Vec<bool> = vec![false; stored.len()];
    partners.iter().flatten().for_each(|&index| is_taken[index] = true);
    // For each tag, the objects without an id and those with one.
    let mut by_tag: HashMap<(&str, &str), [VecDeque<usize>; 2]> = HashMap::new();
    for (index, object) in stored.iter().enumerate().filter(|&(index, _)| !is_taken[index]) {
        if let Some(tag) = &object.correlation_tag {
            by_tag.entry((&object.scope, tag)).or_default()[usize::from(object.id().is_some())].push_back(index);
        }
    }
    for (message, partner) in local.iter().zip(&mut partners).filter(|(_, partner)| partner.is_none()) {
        let Some(queues) =
            message.correlation_tag.as_deref().and_then(|tag| by_tag.get_mut(&(message.scope.as_str(), tag)))
        else {
            continue;
        };
        let allowed = queues.iter_mut().take(if message.id().is_some() { 1 } else { 2 });
        *partner = allowed.filter(|queue| !queue.is_empty()).min_by_key(|queue| queue[0]).and_then(VecDeque::pop_front);
    }
    partners
}
