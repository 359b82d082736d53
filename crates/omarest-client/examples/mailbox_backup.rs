//! `mailbox_backup URL STORE BOX FOLDER` makes FOLDER a copy of a box, and exits when it has caught up: with 0 only if
//! the copy is whole. Run again, even after it was killed, it goes on from where it was and fetches what it lacks. A
//! token is taken from `OMAREST_TOKEN`.
//!
//! | File | Holds |
//! |---|---|
//! | `objects/ID.json`, `objects/ID.payload` | An object's metadata, and its content, which is owed while it is missing |
//! | `folders/ID.json` | A folder's name and parent |
//! | `state.json` | Where to go on from, what could not be read, and which files are stale |

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use futures_util::future::try_join_all;
use omarest_client::nms::operations::{GetFolder, GetPayload, GetPayloadPart, ResolveFolderPath};
use omarest_client::nms::sync::{Change, Synchronizer};
use omarest_client::nms::{AttributeName, BoxId, Document, Folder, Object, Parent, Part};
use omarest_client::{Changes, Client, Error};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const STATE: &str = "state.json";

#[tokio::main]
async fn main() -> ExitCode {
    let Err(error) = run().await else { return ExitCode::SUCCESS };
    eprintln!("\n{error}");
    ExitCode::FAILURE
}

async fn run() -> Result<()> {
    let usage = "usage: mailbox_backup URL STORE BOX FOLDER";
    let [url, store, id, folder]: [String; 4] =
        Vec::from_iter(std::env::args().skip(1)).try_into().map_err(|_| usage)?;
    let mut client = Client::new(url)?;
    if let Ok(token) = std::env::var("OMAREST_TOKEN") {
        client = client.with_bearer_token(token)?;
    }
    let (mut backup, saved) = Backup::open(client, BoxId::new(store, id), folder.into())?;
    backup.total = backup.count().await;

    let mut faults = backup.catch_up(saved).await?;
    if !faults.is_empty() {
        eprintln!("\n{}\nlisting the box anew", faults.join("\n"));
        backup.keeps_payloads = true;
        faults = backup.catch_up(None).await?;
    }
    if !faults.is_empty() {
        return Err(format!("{}\nthe copy is incomplete; the next run tries again", faults.join("\n")).into());
    }
    eprintln!("{}", if backup.total.is_none() { ", which the server gives no count to compare with" } else { "" });
    Ok(())
}

/// Files are named by their path under `root`.
struct Backup {
    client: Client,
    box_id: BoxId,
    root: PathBuf,
    /// What could not be read, or applied to the copy. It stands until the box is listed anew.
    unread: BTreeSet<String>,
    /// The files that a new listing has not confirmed. They stay until the copy is whole without them.
    stale: BTreeSet<String>,
    /// Whether the next listing is of the same box. After a reset, an id may stand for another payload.
    keeps_payloads: bool,
    objects: usize,
    total: Option<usize>,
}

impl Backup {
    fn open(client: Client, box_id: BoxId, root: PathBuf) -> Result<(Self, Option<Synchronizer>)> {
        for path in [root.join("folders"), root.join("objects")] {
            fs::create_dir_all(&path).map_err(at(&path))?;
        }
        let path = root.join(STATE);
        let state = unless_missing(fs::read(&path)).map_err(at(&path))?.map(|state| serde_json::from_slice(&state));
        let damaged = |error| format!("{} is damaged: {error}; delete it to fetch the box anew", path.display());
        let (saved, unread, stale) = state.transpose().map_err(damaged)?.unwrap_or_default();
        Ok((Self { client, box_id, root, unread, stale, keeps_payloads: false, objects: 0, total: None }, saved))
    }

    /// How many objects the box has, if the server will say.
    async fn count(&self) -> Option<usize> {
        let root = self.client.send(ResolveFolderPath::new(&self.box_id)).await.ok()?;
        let get = GetFolder::at(root.resource_url).with_attr_filter([AttributeName::SUBTREE_MSG_COUNT]);
        self.client.send(get).await.ok()?.attributes?.first(AttributeName::SUBTREE_MSG_COUNT)?.parse().ok()
    }

    /// Follows the box until there is no more news, and says what the copy then lacks.
    async fn catch_up(&mut self, saved: Option<Synchronizer>) -> Result<Vec<String>> {
        self.objects = self.files("objects", "json")?.len();
        let mut changes = self.client.mailbox(&self.box_id).changes(saved).await?;
        let followed = self.follow(&mut changes).await;
        changes.close().await;
        followed?;
        self.total = self.count().await.or(self.total);

        let faults = self.audit().await?;
        if faults.is_empty() {
            for name in std::mem::take(&mut self.stale) {
                self.remove(&name.replace(".json", ".payload"))?;
                self.remove(&name)?;
            }
        }
        self.save(changes.state())?;
        self.draw();
        Ok(faults)
    }

    async fn follow(&mut self, changes: &mut Changes) -> Result<()> {
        while let Some(batch) = changes.next().await {
            match batch {
                Ok(batch) => {
                    for change in batch.changes {
                        self.apply(change).await?;
                        self.draw();
                    }
                    // Only after the changes. If we die in between, they come again.
                    self.save(changes.state())?;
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

    async fn apply(&mut self, change: Change) -> Result<()> {
        match change {
            Change::Cleared => {
                if !std::mem::take(&mut self.keeps_payloads) {
                    self.stale.extend(self.files("objects", "payload")?);
                }
                self.stale.extend([self.files("objects", "json")?, self.files("folders", "json")?].concat());
                (self.objects, self.unread) = (0, BTreeSet::new());
            }
            Change::ObjectAdded { id, mut object, .. } => {
                let name = name("objects", &id);
                // If the payload is refused, the audit asks again.
                self.add_payload(&name, &object).await?;
                self.objects += usize::from(!self.has(&name));
                // A path would go stale when a folder above it is renamed.
                object.path = None;
                self.write(&name, object.to_json().as_bytes())?;
            }
            Change::ObjectChanged { id, event, .. } => match self.read::<Object>(&name("objects", &id)) {
                Ok(mut object) => {
                    object.parent = Some(Parent::Folder(event.parent_folder));
                    (object.flags, object.last_mod_seq) = (event.flags.or(object.flags), event.last_mod_seq);
                    self.write(&name("objects", &id), object.to_json().as_bytes())?;
                }
                Err(fault) => drop(self.unread.insert(fault.to_string())),
            },
            Change::ObjectRemoved { id, .. } => {
                let name = name("objects", &id);
                self.objects = self.objects.saturating_sub(self.has(&name).into());
                self.remove(&name.replace(".json", ".payload"))?;
                self.remove(&name)?;
            }
            Change::FolderChanged { id, mut folder, .. } => {
                let name = name("folders", &id);
                let held = self.read::<Folder>(&name).ok().filter(|_| self.has(&name));
                (folder.attributes, folder.path) = (folder.attributes.or(held.and_then(|held| held.attributes)), None);
                self.write(&name, folder.to_json().as_bytes())?;
            }
            Change::FolderRemoved { id, .. } => self.remove(&name("folders", &id))?,
            Change::Unreadable { id, reason, .. } => {
                self.unread.insert(format!("cannot read {:?}: {reason}", id.as_deref().unwrap_or("an item")));
            }
            _ => {}
        }
        Ok(())
    }

    /// Reads every file back, fetches the payloads that are owed, and says what is still wrong.
    async fn audit(&mut self) -> Result<Vec<String>> {
        let mut faults = Vec::from_iter(self.unread.clone());
        for name in self.files("folders", "json")? {
            faults.extend(self.read::<Folder>(&name).err().map(|fault| fault.to_string()));
        }
        let names = self.files("objects", "json")?;
        for name in &names {
            faults.extend(match self.read(name) {
                Ok(object) => self.add_payload(name, &object).await?,
                Err(fault) => Some(fault.to_string()),
            });
        }
        self.objects = names.len();
        let differing = self.total.filter(|&total| total != names.len());
        faults.extend(differing.map(|total| format!("the box has {total} objects and the copy {}", names.len())));
        Ok(faults)
    }

    /// Gives the refusal, if the server will not hand it over. An outage ends the run.
    async fn add_payload(&mut self, object_name: &str, object: &Object) -> Result<Option<String>> {
        // A payload never changes, so one that is here from an earlier run is good.
        let name = object_name.replace(".json", ".payload");
        if self.has(&name) || (object.payload_url.is_none() && object.payload_part.is_empty()) {
            return Ok(None);
        }
        match self.fetch(object).await {
            Ok(payload) => self.write(&name, &payload).map(|()| None),
            Err(error) if error.is_transient() => Err(format!("cannot fetch {name}: {error}; run again").into()),
            Err(error) => Ok(Some(format!("cannot fetch {name}: {error}"))),
        }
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

    fn has(&self, name: &str) -> bool {
        !self.stale.contains(name) && self.root.join(name).exists()
    }

    /// Those that are not stale.
    fn files(&self, kind: &str, extension: &str) -> Result<Vec<String>> {
        let (directory, mut names) = (self.root.join(kind), Vec::new());
        for entry in fs::read_dir(&directory).map_err(at(&directory))? {
            names.push(format!("{kind}/{}", entry.map_err(at(&directory))?.file_name().to_string_lossy()));
        }
        names.retain(|name| name.ends_with(&format!(".{extension}")) && !self.stale.contains(name));
        Ok(names)
    }

    fn read<D: Document>(&self, name: &str) -> Result<D> {
        let path = self.root.join(name);
        let json = fs::read(&path).map_err(at(&path))?;
        Ok(D::from_json(json).map_err(|error| format!("{} is damaged: {error}", path.display()))?)
    }

    fn save(&mut self, sync: &Synchronizer) -> Result<()> {
        self.write(STATE, &serde_json::to_vec(&(sync, &self.unread, &self.stale))?)
    }

    /// Whole or not at all.
    fn write(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let (partial, path) = (self.root.join("partial"), self.root.join(name));
        let written = File::create(&partial).and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_data()));
        written.and_then(|()| fs::rename(partial, &path)).map_err(at(&path))?;
        self.stale.remove(name);
        Ok(())
    }

    fn remove(&self, name: &str) -> Result<()> {
        let path = self.root.join(name);
        unless_missing(fs::remove_file(&path)).map_err(at(&path))?;
        Ok(())
    }

    fn draw(&self) {
        match self.total {
            Some(total) => {
                let bar = "#".repeat((30 * self.objects).checked_div(total).unwrap_or(30).min(30));
                eprint!("\r[{bar:<30}] {}/{total} objects", self.objects);
            }
            None => eprint!("\r{} objects", self.objects),
        }
    }
}

/// The server chooses the id, so it must not be able to choose the directory or the extension.
fn name(kind: &str, id: &str) -> String {
    format!("{kind}/{}.json", utf8_percent_encode(id, NON_ALPHANUMERIC))
}

fn at(path: &Path) -> impl Fn(io::Error) -> String {
    move |error| format!("{}: {error}", path.display())
}

fn unless_missing<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    result.map(Some).or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(None) } else { Err(error) })
}
