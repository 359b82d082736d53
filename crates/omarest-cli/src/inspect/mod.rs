//! `omarest inspect`

mod capture;
mod cpim;
mod json;
mod raw_http;
mod text;
mod traffic;

use self::capture::Capture;
use crate::args::Inspect;
use crate::failure::Failure;
use crate::input;
use crate::output::Output;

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
