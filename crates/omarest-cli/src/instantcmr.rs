//! `convert --as` and `check --as` for instantCMR's entities, which are JSON with no root wrapper.

use clap::CommandFactory;
use instantcmr_chat::{AnyDocument, Error, Limits, ReadOptions};
use omarest_common::codec::{self, Format, Position};

use crate::args::{Arguments, Convert, Lists, Reading, Scalars, To};
use crate::check::{Finding, Verdict};
use crate::failure::Failure;
use crate::{input, output};

/// The entity that `--as` names, if it is one of instantCMR's.
pub(crate) fn entity(reading: &Reading) -> Option<&str> {
    let name = reading.root.as_deref();
    name.filter(|name| AnyDocument::NAMES.contains(name))
}

pub(crate) fn convert(entity: &str, arguments: &Convert) -> Result<(), Failure> {
    refuse_other_spellings(entity, arguments);
    let reading = arguments.reading.options();
    let input = input::read(arguments.file.as_deref(), reading.limits().document_bytes())?;
    let text = reading.decode(&input.bytes).map_err(|error| Failure::in_document(&input.name, &error))?;
    let options = options(&arguments.reading).with_strict(arguments.strict);
    let document = AnyDocument::read(entity, &*text, &options)
        .map_err(|error| Failure::Input(finding(&error, &text).describe(&input.name)))?;
    let json = if arguments.compact { document.to_json() } else { pretty(&document) };
    output::print_document(&json, Format::Json)
}

pub(crate) fn check(entity: &str, bytes: &[u8], reading: &Reading) -> Result<Verdict, Box<Finding>> {
    let text = reading.options().decode(bytes);
    let text = text.map_err(|error| Finding::from(&error))?;
    let checked = AnyDocument::check(entity, &*text, &options(reading)).map_err(|error| finding(&error, &text))?;
    let deviations = checked.deviations.iter();
    Ok(Verdict { root: entity.to_owned(), deviations: deviations.map(|each| finding(each, &text)).collect() })
}

/// Says which `--as` would help, when the root is unknown because the body is instantCMR's.
pub(crate) fn hint(error: &codec::Error, bytes: &[u8]) -> Option<Finding> {
    if error.kind() != codec::ErrorKind::UnknownRoot {
        return None;
    }
    let options = ReadOptions::new();
    let names = AnyDocument::NAMES.iter();
    let fits = names.filter_map(|name| AnyDocument::check(name, bytes, &options).ok());
    let name = fits.min_by_key(|fit| fit.deviations.len())?.value.name();
    Some(Finding {
        message: format!("this is an instantCMR entity, which has no root: pass `--as {name}`"),
        ..Finding::from(error)
    })
}

pub(crate) fn pretty(document: &AnyDocument) -> String {
    document.to_json_pretty()
}

/// Exits with a usage error, rather than ignore an option that asks for what the API does not have.
fn refuse_other_spellings(entity: &str, arguments: &Convert) {
    let option = match (arguments.to, arguments.lists, arguments.scalars) {
        (Some(To::Xml), ..) => "--to xml",
        (_, Lists::General, _) => "--lists general",
        (.., Some(Scalars::Strings)) => "--scalars strings",
        _ => return,
    };
    let message = format!("{option} cannot go with --as {entity}: instantCMR has one form of JSON");
    let conflict = clap::error::ErrorKind::ArgumentConflict;
    Arguments::command().error(conflict, message).exit()
}

fn options(reading: &Reading) -> ReadOptions {
    let default = Limits::new();
    let limits = default
        // Decoding has checked the size of the bytes, and their text may be longer.
        .with_document_bytes(usize::MAX)
        .with_depth(reading.limit("depth").unwrap_or(default.depth()))
        .with_values(reading.limit("values").unwrap_or(default.values()))
        .with_deviations(reading.limit("deviations").unwrap_or(default.deviations()));
    ReadOptions::new().with_limits(limits)
}

fn finding(error: &Error, text: &str) -> Finding {
    Finding {
        kind: format!("{:?}", error.kind()),
        path: error.path().to_owned(),
        position: error.position().map(|at| Position::of(text, at.offset)),
        message: error.message().to_owned(),
    }
}
