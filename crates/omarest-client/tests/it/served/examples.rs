//! The examples, as the programs that `cargo test` has built.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use futures_util::TryStreamExt;
use omarest_client::chat::operations::SendMessage;
use omarest_client::instantcmr::auth::Credentials;
use omarest_client::instantcmr::rules::UpdateLoop;
use omarest_client::instantcmr::{NewPost, RoomKey, RoomUpdate};
use omarest_client::nms::operations::{AddFlag, CreateObject, DeleteObject, GetPayload};
use omarest_client::nms::{self, BoxId, Document, Flag, Folder, Object, Part, SelectionCriteria};
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::Command;

use super::{BRIEF, Proxy, Site};
use crate::{ALICE, BOT, soon, until};

fn example(name: &str, arguments: &[&str]) -> Command {
    let path = std::env::current_exe().unwrap().with_file_name("..").join("examples").join(name);
    let path = path.with_extension(std::env::consts::EXE_EXTENSION);
    assert!(path.exists(), "`--test it` builds no examples; leave it out, or run `cargo build --examples` first");
    let mut command = Command::new(path);
    command.args(arguments).env_remove("OMAREST_TOKEN").stdout(Stdio::piped()).stderr(Stdio::null()).kill_on_drop(true);
    command
}

#[test]
fn echo_bot_has_at_most_fifteen_lines_of_code() {
    let lines = include_str!("../../../examples/echo_bot.rs").lines().map(str::trim);
    assert!(lines.filter(|line| !line.is_empty() && !line.starts_with("//")).count() <= 15);
}

#[tokio::test]
async fn echo_bot_keeps_answering_with_short_lifetimes_faults_and_a_restart_and_ignores_a_proxy_for_loopback() {
    let (mut site, environments) = (Site::start(BRIEF, true).await, Proxy::start().await);
    let mut command = example("echo_bot", &[&site.proxy.url, BOT]);
    command.envs(["HTTP_PROXY", "http_proxy", "ALL_PROXY"].map(|name| (name, &environments.url)));
    let mut bot = command.env_remove("NO_PROXY").env_remove("no_proxy").spawn().unwrap();
    soon(BufReader::new(bot.stdout.take().unwrap()).lines().next_line()).await.unwrap().unwrap();

    site.proxy.set_faults(0.3);
    let (witness, mut answers) = (site.witness(), Vec::new());
    let mut alice = witness.chat(ALICE).messages().await.unwrap();
    for round in 0..2 {
        let mut number = 0;
        until(async || {
            number += 1;
            witness.send(SendMessage::adhoc(ALICE, BOT, format!("{round} {number:03}"))).await.unwrap();
            while let Ok(answer) = tokio::time::timeout(Duration::from_millis(400), alice.next()).await {
                answers.push(answer.unwrap().unwrap().text().unwrap().strip_prefix("You said: ").unwrap().to_owned());
            }
            answers.iter().filter(|answer| answer.starts_with(&round.to_string())).count() >= 10
        })
        .await;
        site.restart().await;
    }
    assert!(answers.is_sorted_by(|earlier, later| earlier < later), "none is doubled: {answers:?}");
    assert!(bot.try_wait().unwrap().is_none());
    assert!(environments.state.lock().unwrap().requests.is_empty());
}

fn files(directory: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(directory).into_iter().flatten().map(Result::unwrap);
    entries.filter_map(|entry| Some((entry.file_name().into_string().unwrap(), fs::read(entry.path()).ok()?))).collect()
}

async fn expect_copy(site: &Site, box_id: &BoxId, copy: &Path) {
    let (witness, mut held) = (site.witness(), files(&copy.join("objects")));
    let name = |url: &Option<nms::AnyUri>| {
        let id = url.as_ref().unwrap().as_str().rsplit('/').next().unwrap();
        percent_encoding::utf8_percent_encode(id, percent_encoding::NON_ALPHANUMERIC).to_string()
    };
    let mailbox = witness.mailbox(box_id);
    for mut object in mailbox.search(SelectionCriteria::new(100)).try_collect::<Vec<Object>>().await.unwrap() {
        let id = name(&object.resource_url);
        let payload = witness.send(GetPayload::at(object.payload_url.as_ref().unwrap())).await.unwrap();
        assert_eq!(held.remove(&format!("{id}.payload")).unwrap(), **payload.content().unwrap());
        object.path = None;
        assert_eq!(Object::from_json(held.remove(&format!("{id}.json")).unwrap()).unwrap(), object);
    }
    assert!(held.is_empty(), "{:?}", held.keys());

    let place = |folder: Folder| (name(&folder.resource_url), format!("{:?}", (folder.parent, folder.name)));
    let folders: Vec<Folder> = mailbox.search_folders(SelectionCriteria::new(100)).try_collect().await.unwrap();
    let held = files(&copy.join("folders")).into_values().map(|json| Folder::from_json(json).unwrap());
    assert_eq!(BTreeMap::from_iter(held.map(place)), BTreeMap::from_iter(folders.into_iter().map(place)));
}

#[tokio::test]
async fn mailbox_backup_equals_the_box_through_faults_a_kill_and_a_restart_and_then_fetches_only_what_is_new() {
    let (mut site, box_id) = (Site::start("[nms]\nmax_entries = 7", true).await, BoxId::new("base", ALICE));
    let (witness, copy) = (site.witness(), site.directory.path().join("copy"));
    let create = async |number: u8| {
        let object = Object::new().with_parent(nms::Path::from(format!("/folder {}", number / 20)));
        let payload = Part::new("application/octet-stream", vec![number; 100 + usize::from(number)]);
        witness.send(CreateObject::new(&box_id, (object, payload))).await.unwrap().location
    };
    let urls = futures_util::future::join_all((0..60).map(create)).await;
    let mut backup = example("mailbox_backup", &[&site.proxy.url, "base", ALICE, copy.to_str().unwrap()]);
    let has_files = |count| files(&copy.join("objects")).len() >= count;

    site.proxy.set_faults(0.2);
    let mut killed = backup.spawn().unwrap();
    until(async || has_files(20)).await;
    killed.kill().await.unwrap();
    let resumed = backup.stderr(Stdio::piped()).spawn().unwrap().wait_with_output();
    let restart = async {
        until(async || has_files(50)).await;
        site.restart().await;
    };
    let output = tokio::join!(soon(resumed), restart).0.unwrap();
    let printed = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && printed.ends_with("##] 60/60 objects\n"), "{printed}");
    expect_copy(&site, &box_id, &copy).await;

    witness.send(DeleteObject::at(&urls[0])).await.unwrap();
    witness.send(AddFlag::at(format!("{}/flags/%5CSeen", urls[1]))).await.unwrap();
    create(60).await;
    site.proxy.state.lock().unwrap().requests.clear();
    assert!(soon(backup.output()).await.unwrap().status.success());
    expect_copy(&site, &box_id, &copy).await;
    let flagged = files(&copy.join("objects")).into_values().filter_map(|json| Object::from_json(json).ok());
    assert_eq!(flagged.filter(|object| object.has_flag(&Flag::SEEN)).count(), 1);
    let mut requests = site.proxy.state.lock().unwrap().requests.clone();
    requests.retain(|head| head.contains("/payload ") || head.contains("/search "));
    requests.dedup();
    assert_eq!(requests.len(), 1, "{requests:?}");
}

#[tokio::test]
async fn mailbox_backup_fails_while_the_copy_lacks_anything_keeps_what_it_has_and_mends_the_rest() {
    let (site, box_id) = (Site::start("", true).await, BoxId::new("base", ALICE));
    let (witness, copy) = (site.witness(), site.directory.path().join("copy"));
    let create = async || {
        let payload = Part::new("application/octet-stream", vec![7; 10]);
        witness.send(CreateObject::new(&box_id, (Object::new(), payload))).await.unwrap().location
    };
    let mut backup = example("mailbox_backup", &[&site.proxy.url, "base", ALICE, copy.to_str().unwrap()]);
    let mut expect = async |is_whole: bool, words: &str| {
        let output = soon(backup.stderr(Stdio::piped()).output()).await.unwrap();
        let printed = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() == is_whole && printed.contains(words), "{words}: {printed}");
        if is_whole {
            expect_copy(&site, &box_id, &copy).await;
        }
    };
    let (oldest, objects) = (create().await, copy.join("objects"));
    site.proxy.answer("/payload ", 1, 404, "<h1>Not here");
    expect(true, "1/1 objects").await;

    create().await;
    site.proxy.answer("/payload ", u32::MAX, 403, "<h1>No");
    for _ in 0..2 {
        expect(false, ".payload: the answer was 403").await;
    }
    site.proxy.answer("", 0, 200, "");
    expect(true, "2/2 objects").await;

    let names = Vec::from_iter(files(&objects).into_keys());
    for name in &names[..2] {
        fs::remove_file(objects.join(name)).unwrap();
        expect(true, "2/2 objects").await;
    }
    fs::write(objects.join(&names[0]), "{").unwrap();
    expect(true, &format!("{} is damaged", names[0])).await;
    fs::write(copy.join("state.json"), "[").unwrap();
    expect(false, "state.json is damaged").await;

    fs::remove_file(copy.join("state.json")).unwrap();
    let bad = r#"{"objectList": {"object": [{"resourceURL": "objects/odd", "lastModSeq": "seven"}]}}"#;
    site.proxy.answer("/objects/operations/search ", u32::MAX, 200, bad);
    for _ in 0..2 {
        expect(false, "cannot read \"objects/odd\"").await;
        assert_eq!(Vec::from_iter(files(&objects).into_keys()), names);
    }
    site.proxy.answer("", 0, 200, "");
    fs::remove_file(copy.join("state.json")).unwrap();
    witness.send(DeleteObject::at(oldest)).await.unwrap();
    expect(true, "1/1 objects").await;
}

#[tokio::test]
async fn an_example_without_arguments_shows_its_usage_and_does_not_panic() {
    for name in ["echo_bot", "mailbox_backup", "room_bot"] {
        let output = example(name, &[]).stderr(Stdio::piped()).output().await.unwrap();
        assert!(output.status.code() == Some(1) && String::from_utf8(output.stderr).unwrap().contains("usage: "));
    }
}

#[tokio::test]
async fn room_bot_answers_each_message_once_through_faults_a_restart_and_a_room_that_it_is_not_in() {
    let key = "[[instantcmr_key]]\nid = 'kid'\nsecret = 'key'\ncompany = 'acme'";
    let mut site = Site::start(&format!("[instantcmr]\nendpoints = ['bot', 'test']\n{key}"), true).await;
    let rooms = site.witness().rooms(Credentials::new("kid", "key").unwrap()).unwrap();
    let yard = RoomKey::new("acme", "night shift");
    let join = |room: &mut RoomUpdate| ["ada", "echo"].into_iter().for_each(|user| room.add_member(user));
    rooms.run(&mut UpdateLoop::new(&yard, join).or_create("depot")).await.unwrap();

    let office = RoomKey::new("acme", "office");
    rooms.run(&mut UpdateLoop::new(&office, |room| room.add_member("ada")).or_create("depot")).await.unwrap();
    rooms.post(&office, NewPost::new("ada", "private")).await.unwrap();

    site.proxy.set_faults(0.3);
    let mut command = example("room_bot", &[&site.proxy.url, "acme", "bot", "echo"]);
    let _bot = command.envs([("ICMR_KID", "kid"), ("ICMR_SHS", "key")]).spawn().unwrap();
    let (mut feed, mut answers) = (rooms.feed("acme", "test"), Vec::new());
    for number in 0..6 {
        rooms.post(&yard, NewPost::new("ada", number.to_string())).await.unwrap();
        if number == 3 {
            site.restart().await;
        }
        while answers.len() <= number {
            let posts = soon(feed.next()).await.unwrap().map(|update| update.posts().to_vec()).unwrap_or_default();
            answers.extend(
                posts.iter().filter(|post| post.author == "echo").map(|post| post.payload.text().unwrap().to_owned()),
            );
        }
    }
    assert_eq!(answers, Vec::from_iter((0..6).map(|number| format!("You said: {number}"))));
}
