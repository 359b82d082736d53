//! `omarest inspect`

mod body;
mod capture;
mod cpim;
mod instantcmr;
mod json;
mod oma;
mod raw_http;
mod text;
mod traffic;

use omarest_common::codec::multipart::Part;

use self::capture::Capture;
use crate::args::Inspect;
use crate::failure::Failure;
use crate::input;
use crate::output::Output;

/// What an API makes of one HTTP message.
#[derive(Debug, Default)]
struct Explanation {
    api: Option<&'static str>,
    operation: Option<&'static str>,
    /// The URL's variables, decoded, under the specification's names.
    params: Vec<(&'static str, String)>,
    /// As `convert` prints it in JSON.
    document: Option<String>,
    deviations: Vec<String>,
    /// The payload's leaves.
    parts: Vec<Part>,
    /// Remarks on a message that could be read.
    notes: Vec<String>,
    /// Why the body cannot be read. Lines after the first show the place.
    fault: Option<String>,
}

pub(crate) fn run(arguments: &Inspect) -> Result<(), Failure> {
    let name: String = input::name_of(arguments.file.as_deref());
    let fail = |reason: String| Failure::Input(format!("{name}: {reason}"));
    let (mut out, mut faults): (Output, Vec<String>) = (Output::new(), Vec::new());
    match capture::read(arguments.file.as_deref()).map_err(fail)? {
        Capture::Http(messages) => {
            // Each message is printed before the next is explained, which keeps one in memory.
            let explained = traffic::explain(&messages).zip(1_usize..);
            let explained = explained.map(|((message, explanation), number)| {
                let fault = explanation.fault.iter();
                faults.extend(fault.map(|why| format!("the body of message {number}: {why}")));
                (message, explanation)
            });
            if arguments.json {
                json::traffic(explained, &mut out);
            } else {
                text::traffic(explained, &mut out);
            }
        }
        Capture::Other(bytes) => {
            let show = if arguments.json { json::cpim } else { text::cpim };
            show(&cpim::read(bytes).map_err(fail)?, &mut out);
        }
    }
    let printed: Result<(), Failure> = out.finish();
    if faults.is_empty() { printed } else { Err(fail(faults.join("\n"))) }
}
