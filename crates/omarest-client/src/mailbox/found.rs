//! A search's batches as one stream.

use std::collections::VecDeque;
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::stream::BoxStream;
use futures_util::{Stream, StreamExt, stream};
use omarest_nms::codec::Extensions;
use omarest_nms::operations::{FoundFolders, FoundObjects, GetFolder, GetObject, SearchFolders, SearchObjects};
use omarest_nms::sync::SyncError;
use omarest_nms::{AnyUri, Folder, Object, Operation, Reference, SearchType};

use crate::{Client, Error, ErrorKind};

/// A server may scan a long way for a match, and answer with empty batches meanwhile.
const MAX_FRUITLESS: usize = 1000;

/// What a search finds, fetched as it is asked for. If the box changes meanwhile, an item may come twice.
///
/// After an item that cannot be read or fetched, the stream goes on. After a batch that cannot be fetched, it asks
/// again if the error [is transient](Error::is_transient), and otherwise ends. It ends with an error too if empty
/// batches lead back to an earlier cursor, or 1,000 in a row bring nothing.
pub struct Found<T>(BoxStream<'static, Result<T, Error>>);

impl<T> Found<T> {
    /// The next item. If the future is dropped, nothing is lost.
    pub async fn next(&mut self) -> Option<Result<T, Error>> {
        self.0.next().await
    }

    pub(super) fn new(items: BoxStream<'static, Result<T, Error>>) -> Self {
        Self(items)
    }

    pub(super) fn of<S: Search<Item = T>>(client: Client, search: S) -> Self
    where
        T: Send + 'static,
    {
        let pages: Pages<S> = Pages { client, search: Some(search), listed: VecDeque::new(), fruitless: Vec::new() };
        Self(
            stream::unfold(pages, |mut pages| async {
                Some((pages.next().await?, Pages { fruitless: Vec::new(), ..pages }))
            })
            .fuse()
            .boxed(),
        )
    }
}

impl<T> Stream for Found<T> {
    type Item = Result<T, Error>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.poll_next_unpin(cx)
    }
}

impl<T> fmt::Debug for Found<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Found").finish_non_exhaustive()
    }
}

pub(super) enum Listed<T> {
    Item(Result<T, Error>),
    /// A server may answer with references in place of the items.
    Reference(AnyUri),
}

pub(super) trait Search: Operation<Response: Send> + Clone + PartialEq + Send + Sync + 'static {
    type Item: Send;

    /// A batch's items, and the search for the next.
    fn open(&self, found: Self::Response) -> (VecDeque<Listed<Self::Item>>, Option<Self>);

    fn get(url: &AnyUri) -> impl Operation<Response = Self::Item> + Send + use<Self>;
}

struct Pages<S: Search> {
    client: Client,
    search: Option<S>,
    listed: VecDeque<Listed<S::Item>>,
    /// The searches that were made since the last item.
    fruitless: Vec<S>,
}

impl<S: Search> Pages<S> {
    async fn next(&mut self) -> Option<Result<S::Item, Error>> {
        loop {
            match self.listed.pop_front() {
                Some(Listed::Item(item)) => return Some(item),
                Some(Listed::Reference(url)) => match self.client.send(S::get(&url)).await {
                    // It was deleted after the search.
                    Err(error) if error.response().is_some_and(|response| response.is_gone()) => continue,
                    item => return Some(item),
                },
                None => {}
            }
            let search: S = self.search.take()?;
            if self.fruitless.len() >= MAX_FRUITLESS {
                let fault: String = format!("{MAX_FRUITLESS} batches in a row were empty");
                return Some(Err(Error::new(ErrorKind::Unreadable, fault)));
            }
            match self.client.send(search.clone()).await {
                Ok(found) => (self.listed, self.search) = search.open(found),
                Err(error) => {
                    self.search = error.is_transient().then_some(search);
                    return Some(Err(error));
                }
            }
            self.fruitless.push(search);
            // A server that keeps the place itself may give the same cursor with each batch.
            if self.listed.is_empty() && self.search.take_if(|next| self.fruitless.contains(next)).is_some() {
                return Some(Err(Error::new(ErrorKind::Unreadable, SyncError::StuckCursor)));
            }
        }
    }
}

impl Search for SearchObjects {
    type Item = Object;

    fn open(&self, found: FoundObjects) -> (VecDeque<Listed<Object>>, Option<Self>) {
        let mut criteria = self.selection.search_criteria.iter().flat_map(|criteria| &criteria.criterion);
        let has_vanished: bool = criteria.any(|criterion| criterion.kind == SearchType::VanishedObjects);
        let next: Option<Self> = self.next_batch(&found);
        let listed: VecDeque<Listed<Object>> = match found {
            FoundObjects::Objects(list) => items(list.object, &list.extensions),
            FoundObjects::References(list) if has_vanished => {
                let bare = list.object_reference.into_iter().map(|reference| {
                    let mut object: Object = Object::new().with_resource_url(reference.resource_url);
                    (object.path, object.attributes, object.flags) = (reference.path, None, None);
                    object
                });
                items(bare.collect(), &list.extensions)
            }
            FoundObjects::References(list) => references(list.object_reference, &list.extensions),
            _ => unknown(),
        };
        (listed, next)
    }

    fn get(url: &AnyUri) -> impl Operation<Response = Object> + Send + use<> {
        GetObject::at(url)
    }
}

impl Search for SearchFolders {
    type Item = Folder;

    fn open(&self, found: FoundFolders) -> (VecDeque<Listed<Folder>>, Option<Self>) {
        let next: Option<Self> = self.next_batch(&found);
        let listed: VecDeque<Listed<Folder>> = match found {
            FoundFolders::Folders(list) => items(list.folder, &list.extensions),
            FoundFolders::References(list) => references(list.folder_reference, &list.extensions),
            _ => unknown(),
        };
        (listed, next)
    }

    fn get(url: &AnyUri) -> impl Operation<Response = Folder> + Send + use<> {
        GetFolder::at(url)
    }
}

fn items<T>(items: Vec<T>, list: &Extensions) -> VecDeque<Listed<T>> {
    let unreadable = list.unreadable().map(|(_, node)| Err(Error::of_node(node)));
    items.into_iter().map(Ok).chain(unreadable).map(Listed::Item).collect()
}

fn references<T>(references: Vec<Reference>, list: &Extensions) -> VecDeque<Listed<T>> {
    references.into_iter().map(|own| Listed::Reference(own.resource_url)).chain(items(Vec::new(), list)).collect()
}

fn unknown<T>() -> VecDeque<Listed<T>> {
    [Listed::Item(Err(Error::new(ErrorKind::Unreadable, "the batch is of an unknown kind")))].into()
}
