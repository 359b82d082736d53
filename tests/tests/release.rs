//! The release's examples, unchanged, run on today's crates. The Rust of its guides runs with the doc tests.

#![allow(clippy::unwrap_used, reason = "the helpers are tests too")]

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

/// Cargo builds examples beside the folder of the tests, unless `--test` narrows it down.
fn example(name: &str) -> Command {
    let folder = std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
    let path = folder.join(format!("released_{name}{}", std::env::consts::EXE_SUFFIX));
    assert!(path.exists(), "run `cargo test -p omarest-tests`, which builds {}", path.display());
    Command::new(path)
}

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

/// What an API's client prints when it talks to that API's server.
fn conversation(api: &str) -> String {
    let server = example(&format!("{api}_server")).arg("127.0.0.1:0").stdout(Stdio::piped()).spawn();
    let mut server = Running(server.unwrap());
    let line = BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
    output(example(&format!("{api}_client")).arg(line.strip_prefix("listening on ").unwrap()))
}

#[test]
fn the_chat_client_talks_with_the_chat_server() {
    let printed = conversation("chat");
    assert!(printed.ends_with("Displayed\nAlice reads \"You said: Is anybody there?\"\n"), "{printed}");
}

#[test]
fn the_nms_client_mirrors_the_nms_server() {
    assert_eq!(conversation("nms"), "f1: folder \"\"\nf2: folder \"/inbox\"\no3: \"Lunch\", seen: true\n");
}

#[test]
fn the_room_is_posted_to_over_loopback() {
    let printed = output(&mut example("loopback"));
    assert!(printed.ends_with("Gate 4 is open\n0 updates are left in the feed\ndriver has read post 2\n"), "{printed}");
}
