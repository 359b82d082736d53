//! Runs the built command.

use std::io::Write;
use std::process::{Command, Stdio};

pub(crate) struct Outcome {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) error: String,
}

pub(crate) fn omarest(arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    let mut child = Command::new(env!("CARGO_BIN_EXE_omarest"))
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("the command was built");
    // The command stops reading at a limit, which breaks the pipe.
    let _ = child.stdin.take().expect("it is piped").write_all(input.as_ref());
    let done = child.wait_with_output().expect("the command was started");
    let text = |bytes| String::from_utf8(bytes).expect("the command prints UTF-8");
    let status: i32 = done.status.code().expect("the command is not killed");
    Outcome { status, out: text(done.stdout), error: text(done.stderr) }
}
