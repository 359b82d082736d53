//! `omarest check`

use std::path::{Path, PathBuf};

use omarest_common::codec::{Deviation, Document, Error, Format, Position};
use serde_json::{Value, json};

use crate::args::Check;
use crate::documents::AnyDocument;
use crate::failure::{Failure, excerpt};
use crate::output::Output;
use crate::{cpm, input, instantcmr, output};

/// A deviation or an error, in any API.
#[derive(Debug, Default)]
pub(crate) struct Finding {
    /// The class, in PascalCase.
    pub(crate) kind: String,
    pub(crate) path: String,
    pub(crate) position: Option<Position>,
    pub(crate) message: String,
}

/// What checking a readable document found.
#[derive(Debug)]
pub(crate) struct Verdict {
    pub(crate) root: String,
    pub(crate) deviations: Vec<Finding>,
}

pub(crate) fn run(arguments: &Check) -> Result<(), Failure> {
    let stdin = [PathBuf::from("-")];
    let files: &[PathBuf] = if arguments.files.is_empty() { &stdin } else { &arguments.files };
    let (mut is_fine, mut out): (bool, Output) = (true, Output::new());
    for (index, file) in files.iter().enumerate() {
        let (name, outcome) = (input::name_of(Some(file)), check(file, arguments));
        is_fine &= outcome.as_ref().is_ok_and(|verdict| verdict.deviations.is_empty());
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

fn check(file: &Path, arguments: &Check) -> Result<Verdict, Box<Finding>> {
    let options = arguments.reading.options();
    let bytes = input::read_bytes(Some(file), options.limits().document_bytes()).map_err(|error| Finding {
        kind: "Io".to_owned(),
        message: error.to_string(),
        ..Finding::default()
    })?;
    if let Some(entity) = instantcmr::entity(&arguments.reading) {
        return instantcmr::check(entity, &bytes, &arguments.reading);
    }
    if let Some(outcome) = cpm::check(&bytes, &options) {
        return outcome;
    }
    let checked = options
        .check::<AnyDocument>(&bytes)
        .map_err(|error| instantcmr::hint(&error, &bytes).unwrap_or_else(|| Finding::from(&error)))?;
    let deviations: Vec<Finding> = checked.deviations.iter().map(Finding::from).collect();
    Ok(Verdict { root: checked.value.root().name().to_owned(), deviations })
}

fn print(name: &str, outcome: &Result<Verdict, Box<Finding>>, out: &mut Output) {
    match outcome {
        Ok(Verdict { root, deviations }) if deviations.is_empty() => {
            out.plain(&format!("{name}: ok ({root})\n"));
        }
        Ok(verdict) => {
            for finding in &verdict.deviations {
                out.plain(&(finding.describe(name) + "\n"));
            }
        }
        Err(finding) => output::print_error(&finding.describe(name)),
    }
}

/// One line for a file, written piece by piece: a tree of all the deviations would be large.
fn print_json(name: &str, outcome: &Result<Verdict, Box<Finding>>, out: &mut Output) {
    let (root, deviations, error): (Value, &[Finding], Value) = match outcome {
        Ok(verdict) => (json!(verdict.root), &verdict.deviations, Value::Null),
        Err(finding) => (Value::Null, &[], finding.to_json()),
    };
    let (file, is_fine) = (json!(name), deviations.is_empty() && error.is_null());
    let mut write = |json: &str| out.document(json, Format::Json);
    write(&format!(r#"  {{"file":{file},"ok":{is_fine},"root":{root},"deviations":["#));
    for (index, finding) in deviations.iter().enumerate() {
        write(if index > 0 { "," } else { "" });
        write(&finding.to_json().to_string());
    }
    write(&format!(r#"],"error":{error}}}"#));
}

impl Finding {
    pub(crate) fn describe(&self, name: &str) -> String {
        let position = self.position.as_ref().map(Position::to_string);
        let place: Vec<&str> =
            [self.path.as_str()].into_iter().chain(position.as_deref()).filter(|part| !part.is_empty()).collect();
        let separator = if place.is_empty() { "" } else { ": " };
        let line = output::visible(&format!("{name}: {}{separator}{}", place.join(", "), self.message));
        line + &self.position.as_ref().map(excerpt).unwrap_or_default()
    }

    fn to_json(&self) -> Value {
        let position = self.position.as_ref();
        json!({
            "kind": self.kind,
            "path": self.path,
            "line": position.map(Position::line),
            "column": position.map(Position::column),
            "message": self.message,
        })
    }
}

impl From<&Deviation> for Finding {
    fn from(deviation: &Deviation) -> Self {
        Self {
            kind: format!("{:?}", deviation.kind()),
            path: deviation.path().to_owned(),
            position: Some(deviation.position().clone()),
            message: deviation.message().to_owned(),
        }
    }
}

impl From<&Error> for Finding {
    fn from(error: &Error) -> Self {
        Self {
            kind: format!("{:?}", error.kind()),
            path: error.path().to_owned(),
            position: error.position().cloned(),
            message: error.message().to_owned(),
        }
    }
}
