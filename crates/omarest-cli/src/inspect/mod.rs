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

use omarest_common::codec::Format;
use omarest_common::codec::multipart::Part;

use self::capture::Capture;
use crate::args::Inspect;
use crate::failure::Failure;
use crate::{input, output};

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
    let (shown, faults): (String, Vec<String>) =
        match capture::read(arguments.file.as_deref()).map_err(fail)? {
            Capture::Http(messages) => {
                let explained: Vec<traffic::Explained<'_>> = traffic::explain(&messages);
                let faults =
                    explained
                        .iter()
                        .zip(1_usize..)
                        .filter_map(|((_, explanation), number)| {
                            Some(format!(
                                "the body of message {number}: {}",
                                explanation.fault.as_ref()?
                            ))
                        });
                let show = if arguments.json {
                    json::traffic
                } else {
                    text::traffic
                };
                (show(&explained), faults.collect())
            }
            Capture::Other(bytes) => {
                let show = if arguments.json {
                    json::cpim
                } else {
                    text::cpim
                };
                (show(&cpim::read(bytes).map_err(fail)?), Vec::new())
            }
        };
    let printed: Result<(), Failure> = output::print(&output::inert(&shown, Format::Json));
    if faults.is_empty() {
        printed
    } else {
        Err(fail(faults.join("\n")))
    }
}
