//! `omarest schema`

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use omarest_common::codec::describe::{Documents, XsdFile};
use omarest_common::describe::Description;

use crate::args::exit_for_conflict;
use crate::failure::Failure;
use crate::kinds::oma::apis::AnyNotification;
use crate::output::Output;

#[derive(Debug, Args)]
pub(crate) struct Schema {
    /// The API
    api: Api,
    /// The kind of schema
    #[arg(long, value_name = "FORMAT")]
    format: Format,
    /// The folder to write into, or a file such as api.json, in place of standard output. XSD needs a folder, for
    /// API.xsd and what that imports
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Api {
    Chat,
    Nms,
    Channel,
    Instantcmr,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Openapi,
    JsonSchema,
    Xsd,
}

pub(crate) fn run(Schema { api, format, out }: &Schema) -> Result<(), Failure> {
    let (name, oma): (&str, Option<Description>) = match api {
        Api::Chat => ("chat", Some(omarest_chat::description())),
        Api::Nms => ("nms", Some(omarest_nms::description())),
        Api::Channel => ("channel", Some(omarest_channel::description::<AnyNotification>())),
        Api::Instantcmr => ("instantcmr", None),
    };
    let (kind, text): (&str, String) = match (format, oma, out) {
        (Format::Openapi, Some(api), _) => ("openapi", api.to_openapi()),
        (Format::Openapi, None, _) => ("openapi", instantcmr_chat::description().to_openapi()),
        (Format::JsonSchema, Some(api), _) => ("schema", api.to_json_schema()),
        (Format::JsonSchema, None, _) => ("schema", instantcmr_chat::description().to_json_schema()),
        (Format::Xsd, None, _) => exit_for_conflict("schema", "instantCMR has no XML, and so no XSD"),
        (Format::Xsd, Some(api), Some(folder)) if !names_a_file(folder) => {
            return xsd(api.documents()).iter().try_for_each(|file| write(&folder.join(&file.name), &file.text));
        }
        (Format::Xsd, ..) => exit_for_conflict("schema", "--format xsd writes several files, and needs --out FOLDER"),
    };
    if let Some(out) = out {
        return write(&if names_a_file(out) { out.clone() } else { out.join(format!("{name}.{kind}.json")) }, &text);
    }
    let mut output: Output = Output::new();
    output.plain(&text);
    output.finish()
}

/// An imported namespace is written whole, so that the files of several APIs can share a folder.
fn xsd(documents: Documents) -> Vec<XsdFile> {
    let needed: Vec<XsdFile> = documents.to_xsd();
    let mut files: Vec<XsdFile> =
        documents.with::<omarest_chat::AnyDocument>().with::<omarest_nms::AnyDocument>().to_xsd();
    files.retain(|file| needed.iter().any(|it| it.name == file.name));
    files
}

/// A folder's name can have a dot too, as in `v1.0`, so only a schema's own endings count.
fn names_a_file(path: &Path) -> bool {
    let text: String = path.to_string_lossy().to_ascii_lowercase();
    !path.is_dir() && [".json", ".yaml", ".yml", ".xsd"].iter().any(|ending| text.ends_with(ending))
}

fn write(path: &Path, text: &str) -> Result<(), Failure> {
    let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, text));
    written.map_err(|error| Failure::Input(format!("cannot write {}: {error}", path.display())))
}
