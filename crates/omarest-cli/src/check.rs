//! `omarest check`

use std::path::{Path, PathBuf};

use omarest_common::codec::{Deviation, Document, Error, Format, Position};
use serde_json::{Value, json};

use crate::args::Check;
use crate::documents::AnyDocument;
use crate::failure::{Failure, excerpt};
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
    let files: &[PathBuf] = if arguments.files.is_empty() {
        &stdin
    } else {
        &arguments.files
    };
    let (mut is_fine, mut objects): (bool, Vec<String>) = (true, Vec::new());
    let mut printed: Result<(), Failure> = Ok(());
    for file in files {
        let (name, outcome) = (input::name_of(Some(file)), check(file, arguments));
        is_fine &= outcome
            .as_ref()
            .is_ok_and(|verdict| verdict.deviations.is_empty());
        if arguments.json {
            objects.push(to_json(&name, &outcome));
        } else {
            printed = printed.and_then(|()| print(&name, &outcome));
        }
    }
    if arguments.json {
        printed = output::print(&output::inert(
            &format!("[\n{}\n]", objects.join(",\n")),
            Format::Json,
        ));
    }
    // The verdict stands even if nobody reads it.
    match printed {
        Ok(()) | Err(Failure::ClosedPipe) if !is_fine => Err(Failure::Reported),
        other => other,
    }
}

fn check(file: &Path, arguments: &Check) -> Result<Verdict, Box<Finding>> {
    let options = arguments.reading.options();
    let bytes =
        input::read_bytes(Some(file), options.limits().document_bytes()).map_err(|error| {
            Finding {
                kind: "Io".to_owned(),
                message: error.to_string(),
                ..Finding::default()
            }
        })?;
    if let Some(entity) = instantcmr::entity(&arguments.reading) {
        return instantcmr::check(entity, &bytes, &arguments.reading);
    }
    if let Some(outcome) = cpm::check(&bytes, &options) {
        return outcome;
    }
    let checked = options.check::<AnyDocument>(&bytes).map_err(|error| {
        instantcmr::hint(&error, &bytes).unwrap_or_else(|| Finding::from(&error))
    })?;
    let deviations: Vec<Finding> = checked.deviations.iter().map(Finding::from).collect();
    Ok(Verdict {
        root: checked.value.root().name().to_owned(),
        deviations,
    })
}

fn print(name: &str, outcome: &Result<Verdict, Box<Finding>>) -> Result<(), Failure> {
    match outcome {
        Ok(Verdict { root, deviations }) if deviations.is_empty() => {
            output::print(&format!("{name}: ok ({root})"))
        }
        Ok(verdict) => verdict
            .deviations
            .iter()
            .try_for_each(|finding| output::print(&finding.describe(name))),
        Err(finding) => {
            output::print_error(&finding.describe(name));
            Ok(())
        }
    }
}

/// One line for a file, built piece by piece: a tree of all the deviations would be large.
fn to_json(name: &str, outcome: &Result<Verdict, Box<Finding>>) -> String {
    let (root, deviations, error): (Value, &[Finding], Value) = match outcome {
        Ok(verdict) => (json!(verdict.root), &verdict.deviations, Value::Null),
        Err(finding) => (Value::Null, &[], finding.to_json()),
    };
    let (file, is_fine) = (json!(name), deviations.is_empty() && error.is_null());
    let deviations: Vec<String> = deviations
        .iter()
        .map(|finding| finding.to_json().to_string())
        .collect();
    format!(
        r#"  {{"file":{file},"ok":{is_fine},"root":{root},"deviations":[{}],"error":{error}}}"#,
        deviations.join(",")
    )
}

impl Finding {
    pub(crate) fn describe(&self, name: &str) -> String {
        let position = self.position.as_ref().map(Position::to_string);
        let place: Vec<&str> = [self.path.as_str()]
            .into_iter()
            .chain(position.as_deref())
            .filter(|part| !part.is_empty())
            .collect();
        let separator = if place.is_empty() { "" } else { ": " };
        let line = output::visible(&format!(
            "{name}: {}{separator}{}",
            place.join(", "),
            self.message
        ));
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
