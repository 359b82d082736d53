//! `omarest check`

use std::path::{Path, PathBuf};

use omarest_common::codec::Format;
use serde_json::{Value, json};

use crate::args::Check;
use crate::failure::Failure;
use crate::finding::{Finding, Outcome, Verdict};
use crate::output::Output;
use crate::source::Source;
use crate::{input, kinds, output};

pub(crate) fn run(arguments: &Check) -> Result<(), Failure> {
    let stdin = [PathBuf::from("-")];
    let files: &[PathBuf] = if arguments.files.is_empty() { &stdin } else { &arguments.files };
    let (mut is_fine, mut out): (bool, Output) = (true, Output::new());
    for (index, file) in files.iter().enumerate() {
        let (name, outcome) = (input::name_of(Some(file)), check(file, arguments));
        is_fine &= outcome.as_ref().is_ok_and(|verdict| verdict.deviations.is_empty() && verdict.errors.is_empty());
        if arguments.json {
            out.plain(if index == 0 { "[\n" } else { ",\n" });
            print_json(&name, &outcome, &mut out);
        } else {
            print(&name, &outcome, &mut out);
        }
        out.flush();
    }
    if arguments.json {
        out.plain("\n]\n");
    }
    // The verdict stands even if nobody reads it.
    match out.finish() {
        Ok(()) | Err(Failure::ClosedPipe) if !is_fine => Err(Failure::Reported),
        other => other,
    }
}

fn check(file: &Path, arguments: &Check) -> Outcome<Verdict> {
    let bytes: Vec<u8> = input::read_bytes(Some(file), arguments.reading.options().limits().document_bytes())
        .map_err(|error| Finding::new("Io", "", error.to_string()))?;
    kinds::check(&Source::new(&bytes, &arguments.reading))
}

fn print(name: &str, outcome: &Outcome<Verdict>, out: &mut Output) {
    match outcome {
        Ok(Verdict { root, deviations, errors }) if deviations.is_empty() && errors.is_empty() => {
            out.plain(&format!("{name}: ok ({root})\n"));
        }
        Ok(verdict) => {
            for finding in &verdict.deviations {
                out.plain(&(finding.describe(name) + "\n"));
            }
            out.flush();
            verdict.errors.iter().for_each(|finding| output::print_error(&finding.describe(name)));
        }
        Err(finding) => output::print_error(&finding.describe(name)),
    }
}

/// One line for a file, written piece by piece: a tree of all the deviations would be large.
fn print_json(name: &str, outcome: &Outcome<Verdict>, out: &mut Output) {
    let (root, deviations, errors): (Value, &[Finding], &[Finding]) = match outcome {
        Ok(verdict) => (json!(verdict.root), &verdict.deviations, &verdict.errors),
        Err(finding) => (Value::Null, &[], std::slice::from_ref(finding)),
    };
    let error: Value = errors.first().map_or(Value::Null, Finding::to_json);
    let (file, is_fine) = (json!(name), deviations.is_empty() && error.is_null());
    let mut write = |json: &str| out.document(json, Format::Json);
    write(&format!(r#"  {{"file":{file},"ok":{is_fine},"root":{root},"deviations":["#));
    for (index, finding) in deviations.iter().chain(errors.iter().skip(1)).enumerate() {
        write(if index > 0 { "," } else { "" });
        write(&finding.to_json().to_string());
    }
    write(&format!(r#"],"error":{error}}}"#));
}
