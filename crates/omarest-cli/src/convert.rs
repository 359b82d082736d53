//! `omarest convert`

use omarest_common::codec::{Error, Format, ListStyle, ReadOptions, ScalarStyle, WriteOptions};

use crate::args::{Convert, Lists, Scalars, To};
use crate::documents::AnyDocument;
use crate::failure::Failure;
use crate::{cpm, input, instantcmr, output};

pub(crate) fn run(arguments: &Convert) -> Result<(), Failure> {
    if let Some(entity) = instantcmr::entity(&arguments.reading) {
        return instantcmr::convert(entity, arguments);
    }
    let reading = arguments.reading.options().with_strict(arguments.strict);
    let input = input::read(arguments.file.as_deref(), reading.limits().document_bytes())?;
    if cpm::opens_with_header(&input.bytes) {
        return Err(Failure::Input(format!(
            "{}: expected XML or JSON, but this looks like a CPIM or MIME message; use `inspect` or `check`",
            input.name
        )));
    }
    let writing = write_options(arguments, Format::detect(&input.bytes));
    let text = convert(arguments, &input.bytes, &reading, &writing).map_err(|error| {
        match instantcmr::hint(&error, &input.bytes) {
            Some(hint) => Failure::Input(hint.describe(&input.name)),
            None => Failure::in_document(&input.name, &error),
        }
    })?;
    output::print_document(&text, writing.format())
}

fn convert(arguments: &Convert, bytes: &[u8], reading: &ReadOptions, writing: &WriteOptions) -> Result<String, Error> {
    if !arguments.untyped {
        if !arguments.strict
            && let Some((text, reading)) = cpm::restored(bytes, reading)
        {
            return writing.write(&reading.read::<AnyDocument>(text)?);
        }
        return writing.write(&reading.read::<AnyDocument>(bytes)?);
    }
    let mut tree = reading.read_tree(bytes)?;
    for path in &arguments.list_paths {
        tree.mark_list(path);
    }
    writing.write_tree(&tree)
}

fn write_options(arguments: &Convert, from: Option<Format>) -> WriteOptions {
    let format = match (arguments.to, from) {
        (Some(To::Json), _) | (None, Some(Format::Xml)) => Format::Json,
        (Some(To::Xml) | None, _) => Format::Xml,
    };
    let options = WriteOptions::new(format)
        .with_pretty(!arguments.compact)
        .with_legacy_namespace(arguments.legacy_namespace)
        .with_lists(match arguments.lists {
            Lists::StructureAware => ListStyle::StructureAware,
            Lists::General => ListStyle::General,
        });
    match arguments.scalars {
        Some(Scalars::Strings) => options.with_scalars(ScalarStyle::Strings),
        Some(Scalars::Native) => options.with_scalars(ScalarStyle::Native),
        None => options,
    }
}
