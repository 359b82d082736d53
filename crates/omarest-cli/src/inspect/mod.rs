//! `omarest inspect`

mod capture;
mod cpim;
mod json;
mod raw_http;
mod text;
mod traffic;

use std::io::Read;
use std::path::Path;

use self::capture::Capture;
use crate::args::Inspect;
use crate::failure::Failure;
use crate::input;
use crate::output::Output;

pub(crate) fn run(arguments: &Inspect) -> Result<(), Failure> {
    let path: Option<&Path> = arguments.file.as_deref();
    let fail = |reason: String| Failure::Input(format!("{}: {reason}", input::name_of(path)));
    let mut source: Box<dyn Read> = input::open(path).map_err(|error| fail(error.to_string()))?;
    let mut out: Output<'_> = Output::new();
    let shown = capture::read(&mut source, input::size_of(path)).and_then(|it| show(it, arguments.json, &mut out));
    let printed: Result<(), Failure> = out.finish();
    shown.map_err(fail).and(printed)
}

/// Appends what the command prints to `printed`. An error is the reason for its exit status of 1.
pub fn in_memory(mut input: &[u8], as_json: bool, printed: &mut Vec<u8>) -> Result<(), String> {
    show(capture::read(&mut input, None)?, as_json, &mut Output::to(printed))
}

fn show(capture: Capture, as_json: bool, out: &mut Output<'_>) -> Result<(), String> {
    let mut faults: Vec<String> = Vec::new();
    match capture {
        Capture::Http(messages) => {
            // Each message is printed before the next is explained, which keeps one in memory.
            let explained = traffic::explain(&messages).zip(1_usize..);
            let explained = explained.map(|((message, explanation), number)| {
                let fault = explanation.fault.iter();
                faults.extend(fault.map(|why| format!("the body of message {number}: {why}")));
                (message, explanation)
            });
            if as_json {
                json::traffic(explained, out);
            } else {
                text::traffic(explained, out);
            }
        }
        Capture::Other(bytes) => {
            let show = if as_json { json::cpim } else { text::cpim };
            show(&cpim::read(bytes)?, out);
        }
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n")) }
}
