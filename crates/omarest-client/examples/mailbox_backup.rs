//! `mailbox_backup URL STORE BOX FOLDER` makes FOLDER a copy of a box, and exits when it has caught up. Run again,
//! even after it was killed, it goes on from where it was. A token is taken from `OMAREST_TOKEN`.
//!
//! | File | Holds |
//! |---|---|
//! | `objects/ID.json`, `objects/ID.payload` | An object's metadata, and its content |
//! | `folders/ID.json` | A folder's name and parent |
//! | `state.json` | Where to go on from |

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use futures_util::future::try_join_all;
use omarest_client::nms::operations::{GetFolder, GetPayload, GetPayloadPart, ResolveFolderPath};
use omarest_client::nms::sync::Change;
use omarest_client::nms::{AttributeName, BoxId, Document, Folder, Object, Parent, Part};
use omarest_client::{Client, Error};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[tokio::main]
async fn main() -> Result<()> {
    let usage = "usage: mailbox_backup URL STORE BOX FOLDER";
    let [url, store, id, folder] = [1, 2, 3, 4].map(|n| std::env::args().nth(n).expect(usage));
    let mut client = Client::new(url)?;
    if let Ok(token) = std::env::var("OMAREST_TOKEN") {
        client = client.with_bearer_token(token)?;
    }
    let box_id = BoxId::new(store, id);
    let saved = read(&Path::new(&folder).join("state.json"))?.map(|state| serde_json::from_slice(&state));
    let mut changes = client.mailbox(&box_id).changes(saved.transpose()?).await?;
    let mut backup = Backup::open(client.clone(), folder.into(), count(&client, &box_id).await)?;

    let followed: Result<()> = async {
        while let Some(batch) = changes.next().await {
            match batch {
                Ok(batch) => {
                    for change in batch.changes {
                        backup.apply(change).await?;
                    }
                    // Only after the changes. If we die in between, they come again.
                    backup.write(&backup.root.join("state.json"), &serde_json::to_vec(changes.state())?)?;
                    if batch.is_caught_up {
                        break;
                    }
                }
                Err(error) if error.is_transient() || error.item().is_some() => eprintln!("\n{error}"),
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
    .await;
    changes.close().await;
    followed?;

    backup.total = Some(backup.objects);
    backup.draw();
    eprintln!();
    match backup.unreadable {
        0 => Ok(()),
        count => Err(format!("{count} items could not be read, and are not in the copy").into()),
    }
}

/// How many objects the box has, if the server will say.
async fn count(client: &Client, box_id: &BoxId) -> Option<usize> {
    let root = client.send(ResolveFolderPath::new(box_id)).await.ok()?;
    let get = GetFolder::at(root.resource_url).with_attr_filter([AttributeName::SUBTREE_MSG_COUNT]);
    client.send(get).await.ok()?.attributes?.first(AttributeName::SUBTREE_MSG_COUNT)?.parse().ok()
}

struct Backup {
    client: Client,
    root: PathBuf,
    objects: usize,
    total: Option<usize>,
    unreadable: usize,
}

impl Backup {
    fn open(client: Client, root: PathBuf, total: Option<usize>) -> Result<Self> {
        fs::create_dir_all(root.join("folders"))?;
        fs::create_dir_all(root.join("objects"))?;
        let objects = own_files(&root.join("objects"), &["json"])?.len();
        Ok(Self { client, root, objects, total, unreadable: 0 })
    }

    async fn apply(&mut self, change: Change) -> Result<()> {
        match change {
            Change::Cleared => {
                // The state goes first: what it says of the files is about to be untrue.
                remove(&self.root.join("state.json"))?;
                for kind in ["objects", "folders"] {
                    own_files(&self.root.join(kind), &["json", "payload"])?.iter().try_for_each(fs::remove_file)?;
                }
                self.objects = 0;
            }
            Change::ObjectAdded { id, object, .. } => self.add(&id, &object).await?,
            Change::ObjectChanged { id, event, .. } => {
                let path = self.path("objects", &id, "json");
                if let Some(mut object) = read(&path)?.map(Object::from_json).transpose()? {
                    object.parent = Some(Parent::Folder(event.parent_folder));
                    (object.flags, object.last_mod_seq) = (event.flags.or(object.flags), event.last_mod_seq);
                    self.write(&path, object.to_json().as_bytes())?;
                }
            }
            Change::ObjectRemoved { id, .. } => {
                remove(&self.path("objects", &id, "payload"))?;
                self.objects -= usize::from(remove(&self.path("objects", &id, "json"))?);
            }
            Change::FolderChanged { id, mut folder, .. } => {
                let path = self.path("folders", &id, "json");
                let held = read(&path)?.map(Folder::from_json).transpose()?;
                (folder.attributes, folder.path) = (folder.attributes.or(held.and_then(|held| held.attributes)), None);
                self.write(&path, folder.to_json().as_bytes())?;
            }
            Change::FolderRemoved { id, .. } => drop(remove(&self.path("folders", &id, "json"))?),
            Change::Unreadable { id, reason, .. } => {
                eprintln!("\ncannot read {:?}: {reason}", id.unwrap_or_default());
                self.unreadable += 1;
            }
            _ => {}
        }
        self.draw();
        Ok(())
    }

    async fn add(&mut self, id: &str, object: &Object) -> Result<()> {
        // A payload never changes, so one that is here from an interrupted run is good.
        let path = self.path("objects", id, "payload");
        if (object.payload_url.is_some() || !object.payload_part.is_empty()) && !path.exists() {
            match self.fetch(object).await {
                Ok(payload) => self.write(&path, &payload)?,
                // If it has just been deleted, that change follows.
                Err(error) if error.response().is_some_and(|response| response.is_gone()) => {
                    eprintln!("\nthe payload of {id:?} is gone");
                }
                Err(error) => return Err(error.into()),
            }
        }
        let path = self.path("objects", id, "json");
        self.objects += usize::from(!path.exists());
        // A path would go stale when a folder above it is renamed.
        let mut object = object.clone();
        object.path = None;
        Ok(self.write(&path, object.to_json().as_bytes())?)
    }

    /// A multipart is kept as a MIME entity, since its boundary is in its Content-Type.
    async fn fetch(&self, object: &Object) -> std::result::Result<Vec<u8>, Error> {
        let payload = match &object.payload_url {
            Some(url) => self.client.send(GetPayload::at(url)).await?,
            None => {
                let parts = object.payload_part.iter().map(|part| self.client.send(GetPayloadPart::at(&part.href)));
                Part::mixed(try_join_all(parts).await?)
            }
        };
        if let Some(content) = payload.content() {
            return Ok(content.to_vec());
        }
        let body = payload.to_body().map_err(omarest_client::common::WriteError::from)?;
        Ok([format!("Content-Type: {}\r\n\r\n", body.content_type.unwrap_or_default()).into_bytes(), body.bytes]
            .concat())
    }

    /// The server chooses the id, so it must not be able to choose the directory.
    fn path(&self, kind: &str, id: &str, extension: &str) -> PathBuf {
        self.root.join(kind).join(format!("{}.{extension}", utf8_percent_encode(id, NON_ALPHANUMERIC)))
    }

    /// Whole or not at all.
    fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let partial = self.root.join("partial");
        let mut file = File::create(&partial)?;
        file.write_all(bytes)?;
        file.sync_data()?;
        fs::rename(partial, path)
    }

    fn draw(&self) {
        match self.total.map(|total| total.max(self.objects)) {
            Some(total) => {
                let bar = "#".repeat((30 * self.objects).checked_div(total).unwrap_or(30));
                eprint!("\r[{bar:<30}] {}/{total} objects", self.objects);
            }
            None => eprint!("\r{} objects", self.objects),
        }
    }
}

fn own_files(directory: &Path, extensions: &[&str]) -> io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(directory)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<PathBuf>>>()?;
    Ok(paths.into_iter().filter(|path| extensions.iter().any(|own| path.extension() == Some(own.as_ref()))).collect())
}

fn read(path: &Path) -> io::Result<Option<Vec<u8>>> {
    unless_missing(fs::read(path))
}

/// Says whether it was there.
fn remove(path: &Path) -> io::Result<bool> {
    Ok(unless_missing(fs::remove_file(path))?.is_some())
}

fn unless_missing<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    result.map(Some).or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(None) } else { Err(error) })
}
