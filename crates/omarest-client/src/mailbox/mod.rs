//! One box of a message store.

mod changes;
mod found;

use futures_util::{StreamExt, TryStreamExt, stream};
use omarest_common::client::Renewable;
use omarest_nms::cpm::{AnyObject, ConversationFolder, Envelope, FileTransferHistory, Kind, Layout, Message};
use omarest_nms::operations::{
    AddFlag, CreateObject, CreatedObject, DeleteObject, GetPayload, GetPayloadPart, ObjectResource, RemoveFlag,
    ResolveFolderPath, SearchFolders, SearchObjects,
};
use omarest_nms::sync::{Policy, Synchronizer};
use omarest_nms::{
    Address, AnyUri, AttributeName, BoxId, CallbackReference, Created, Document, Flag, Folder, Object, Part, Reference,
    Resource, SelectionCriteria, SortCriterion, SortOrder, Timestamp, Upload, cpm,
};

pub use self::changes::{Batch, Changes};
pub use self::found::Found;
use crate::host::random_id;
use crate::{Client, Error, ErrorKind, Via};

const BATCH_SIZE: u32 = 500;

/// One box of a Network Message Store. For what is not here, pass an operation to [`Client::send`].
///
/// ```no_run
/// use omarest_client::nms::BoxId;
/// use omarest_client::nms::cpm::{Direction, Envelope};
///
/// # async fn read(client: omarest_client::Client) -> Result<(), omarest_client::Error> {
/// let (alice, bob) = ("tel:+12025550100", "tel:+12025550101");
/// let mailbox = client.mailbox(BoxId::new("base", alice));
/// mailbox.store_text(Envelope::new(Direction::Out, alice, [bob]), "At one?").await?;
///
/// let mut conversation = mailbox.conversation(bob).await?;
/// while let Some(message) = conversation.next().await.transpose()? {
///     println!("{:?} {:?}: {:?}", message.time, message.sender, message.text);
/// }
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Mailbox {
    client: Client,
    box_id: BoxId,
    via: Via,
    layout: Layout,
}

/// A message or a file transfer of a conversation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredMessage {
    /// Who sent it.
    pub sender: Option<Address>,
    /// When it was sent.
    pub time: Option<Timestamp>,
    /// Its text. A file has none.
    pub text: Option<String>,
    /// The object, with its flags and the URLs of its payload.
    pub object: Object,
}

impl Client {
    /// Acts on one box.
    pub fn mailbox(&self, box_id: impl Into<BoxId>) -> Mailbox {
        Mailbox { client: self.clone(), box_id: box_id.into(), via: Via::default(), layout: Layout::new() }
    }
}

impl Mailbox {
    /// Sets how [`changes`](Self::changes) hears of them. Default: by long polling, on a channel of the box's id.
    #[must_use]
    pub fn via(self, via: impl Into<Via>) -> Self {
        Self { via: via.into(), ..self }
    }

    /// Sets where the store keeps conversations. Default: in `/Default`.
    #[must_use]
    pub fn with_layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// The objects that match, fetched `max_entries` at a time. One that has vanished has only a URL and a path.
    pub fn search(&self, selection: SelectionCriteria) -> Found<Object> {
        Found::of(self.client.clone(), SearchObjects::new(&self.box_id, selection))
    }

    /// The folders that match, fetched `max_entries` at a time.
    pub fn search_folders(&self, selection: SelectionCriteria) -> Found<Folder> {
        Found::of(self.client.clone(), SearchFolders::new(&self.box_id, selection))
    }

    /// All that the box holds and then each change to it, or with a saved [`state`](Changes::state), what has changed
    /// since. The subscription's lifetime and the waits are the client's, whatever the state was saved with.
    ///
    /// ```no_run
    /// # async fn follow(mailbox: omarest_client::Mailbox) -> Result<(), Box<dyn std::error::Error>> {
    /// let saved = std::fs::read("state.json").ok().map(|text| serde_json::from_slice(&text)).transpose()?;
    /// let mut changes = mailbox.changes(saved).await?;
    /// while let Some(batch) = changes.next().await {
    ///     match batch {
    ///         Ok(batch) => batch.changes.iter().for_each(|change| println!("{change:?}")),
    ///         Err(error) if error.is_transient() => continue,
    ///         Err(error) => return Err(error.into()),
    ///     }
    ///     std::fs::write("state.json", serde_json::to_vec(changes.state())?)?;
    /// }
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The state is another box's, or as [`Client::listen`].
    pub async fn changes(&self, saved: Option<Synchronizer>) -> Result<Changes, Error> {
        let Client { backoff, listening, .. } = &self.client;
        let sync: Synchronizer = saved.unwrap_or_else(|| Synchronizer::new(&self.box_id, CallbackReference::new("")));
        let policy: Policy = (sync.policy().clone())
            .with_subscription_duration(listening.subscription_duration)
            .with_refresh_interval(listening.refresh_interval)
            .with_retry_delay(backoff.initial_delay)
            .with_max_retry_delay(backoff.max_delay);
        if *sync.box_id() != self.box_id {
            return Err(Error::new(ErrorKind::Request, format!("the saved state is of {:?}", sync.box_id())));
        }
        let notifications =
            self.client.listen(self.box_id.id.clone(), self.via.clone(), None::<Box<dyn Renewable>>).await?;
        Ok(Changes::new(self.client.clone(), sync.with_policy(policy), notifications))
    }

    /// The messages and file transfers of a conversation, oldest first. `name` is its folder's: the Conversation-ID,
    /// or in a chat that has none, the other party's address.
    ///
    /// This lists them, and the stream fetches each text. One that says no time follows the one stored before it.
    ///
    /// # Errors
    /// There is no such folder, or it cannot be listed.
    pub async fn conversation(&self, name: impl AsRef<str>) -> Result<Found<StoredMessage>, Error> {
        let path = ConversationFolder::new(name).path(&self.layout).map_err(unmade)?;
        let folder: Reference = self.client.send(ResolveFolderPath::new(&self.box_id).with_path(path)).await?;
        let selection: SelectionCriteria = SelectionCriteria::new(BATCH_SIZE)
            .with_search_scope(Reference::new(folder.resource_url))
            .with_sort_criteria(SortCriterion::date(SortOrder::Ascending));
        let (mut found, mut time): (Found<Object>, Option<Timestamp>) = (self.search(selection), None);
        let mut listed: Vec<(Option<Timestamp>, Result<Object, Error>)> = Vec::new();
        while let Some(item) = found.next().await {
            match item {
                Err(error) if error.item().is_none() => return Err(error),
                Ok(object) if !matches!(Kind::of(&object, None), Kind::Message | Kind::FileTransfer) => {}
                item => {
                    let date: Option<&str> = item.as_ref().ok().and_then(|own| own.attribute(AttributeName::DATE));
                    time = date.and_then(|date| date.parse().ok()).or(time);
                    listed.push((time, item));
                }
            }
        }
        listed.sort_by_key(|(time, _)| time.map(Timestamp::unix_millis));
        let client: Client = self.client.clone();
        let objects = stream::iter(listed.into_iter().map(|(_, item)| item).collect::<Vec<_>>());
        Ok(Found::new(objects.and_then(move |object| read_message(client.clone(), object)).boxed()))
    }

    /// Stores a chat message in its conversation, dated now unless the envelope has a date.
    ///
    /// # Errors
    /// As [`Client::send`]. An object has no `clientCorrelator`, so a lost response leaves its fate unknown.
    pub async fn store_text(
        &self,
        envelope: impl Into<Envelope>,
        text: impl Into<String>,
    ) -> Result<Created<CreatedObject>, Error> {
        self.store(Message::chat(self.dated(envelope.into()), Part::plain_text(text)).to_upload()).await
    }

    /// Stores a file as a transfer in its conversation, dated now unless the envelope has a date. Its name and type
    /// are the part's.
    ///
    /// # Errors
    /// As [`store_text`](Self::store_text).
    pub async fn store_file(&self, envelope: impl Into<Envelope>, file: Part) -> Result<Created<CreatedObject>, Error> {
        let file: Part =
            if file.content_id().is_some() { file } else { file.with_content_id(random_id() + "@omarest") };
        self.store(FileTransferHistory::of_file(self.dated(envelope.into()), file).and_then(|own| own.to_upload()))
            .await
    }

    /// Fetches the files of a transfer, such as [`store_file`](Self::store_file) stores. For any other object they are
    /// the leaves of its payload, if it has one.
    ///
    /// # Errors
    /// As [`Client::send`]. It is [`Unreadable`](ErrorKind::Unreadable) if the transfer is malformed, or only describes
    /// a file that lies elsewhere; see [`FileTransferHistory::to_content`].
    pub async fn files(&self, object: &Object) -> Result<Vec<Part>, Error> {
        let mut parts: Vec<Part> = Vec::new();
        match &object.payload_url {
            Some(url) => parts.push(self.client.send(GetPayload::at(url)).await?),
            None => {
                for part in &object.payload_part {
                    parts.push(self.client.send(GetPayloadPart::at(&part.href)).await?);
                }
            }
        }
        let payload: Option<Part> = if parts.len() > 1 { Some(Part::mixed(parts)) } else { parts.pop() };
        if Kind::of(object, payload.as_ref()) != Kind::FileTransfer {
            return Ok(payload.iter().flat_map(Part::leaves).cloned().collect());
        }
        let unreadable = |error: cpm::Error| Error::bad_item(error, object.to_json());
        let transfer = FileTransferHistory::from_object(object, payload.as_ref()).map_err(unreadable)?;
        let elsewhere = || Error::bad_item("it describes a file that the store does not hold", object.to_json());
        transfer.files().map_err(unreadable)?.iter().map(|file| file.content.cloned().ok_or_else(elsewhere)).collect()
    }

    /// Sets a flag of an object that the store gave, such as [`Flag::SEEN`].
    ///
    /// # Errors
    /// The object has no URL of the specification's form, or as [`Client::send`].
    pub async fn add_flag(&self, object: &Object, flag: impl Into<Flag>) -> Result<(), Error> {
        let ObjectResource { box_id, object_id, .. } = resource_of(object)?;
        self.client.send(AddFlag::new(box_id, object_id, flag)).await.map(drop)
    }

    /// Clears a flag, if it is set.
    ///
    /// # Errors
    /// As [`add_flag`](Self::add_flag).
    pub async fn remove_flag(&self, object: &Object, flag: impl Into<Flag>) -> Result<(), Error> {
        let ObjectResource { box_id, object_id, .. } = resource_of(object)?;
        self.client.send(RemoveFlag::new(box_id, object_id, flag)).await.map(drop)
    }

    /// Deletes an object that the store gave.
    ///
    /// # Errors
    /// The object has no URL, or as [`Client::send`].
    pub async fn delete(&self, object: &Object) -> Result<(), Error> {
        self.client.send(DeleteObject::at(url_of(object)?)).await
    }

    fn dated(&self, envelope: Envelope) -> Envelope {
        let date: Timestamp = envelope.date.unwrap_or_else(|| self.client.now());
        envelope.with_date(date)
    }

    async fn store(&self, upload: Result<Upload, cpm::Error>) -> Result<Created<CreatedObject>, Error> {
        self.client.send(CreateObject::new(&self.box_id, upload.map_err(unmade)?)).await
    }
}

fn url_of(object: &Object) -> Result<&AnyUri, Error> {
    object.resource_url.as_ref().ok_or_else(|| Error::new(ErrorKind::Request, "the object has no resourceURL"))
}

fn resource_of(object: &Object) -> Result<ObjectResource, Error> {
    ObjectResource::from_url(url_of(object)?).map_err(|error| Error::new(ErrorKind::Request, error))
}

fn unmade(error: cpm::Error) -> Error {
    Error::new(ErrorKind::Request, error)
}

async fn read_message(client: Client, object: Object) -> Result<StoredMessage, Error> {
    let is_text = |media_type: &str| {
        let essence: String = media_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
        matches!(essence.as_str(), "text/plain" | "message/cpim") || essence.starts_with("multipart/")
    };
    // Media is left where it is.
    let payload: Option<Part> = match (&object.payload_url, &object.payload_part[..]) {
        _ if Kind::of(&object, None) != Kind::Message => None,
        (Some(url), []) if object.attribute(AttributeName::CONTENT_TYPE).is_none_or(is_text) => {
            Some(client.send(GetPayload::at(url)).await?)
        }
        (_, parts) => match parts.iter().find(|part| is_text(&part.content_type)) {
            Some(part) => Some(client.send(GetPayloadPart::at(&part.href)).await?),
            None => None,
        },
    };
    let unreadable = |error: cpm::Error| Error::bad_item(error, object.to_json());
    let view: AnyObject = AnyObject::from_object(&object, payload.as_ref()).map_err(unreadable)?;
    let text: Option<String> = match &view {
        AnyObject::Message(message) => message.text().map_err(unreadable)?,
        _ => None,
    };
    let (sender, time) = view.envelope().map_or((None, None), |envelope| (envelope.from.clone(), envelope.date));
    Ok(StoredMessage { sender, time, text, object })
}
