//! The command line.

use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use omarest_common::codec::multipart::MediaType;
use omarest_common::codec::{Format, Limits, ListStyle, ReadOptions, ScalarStyle, WriteOptions};

const AFTER_HELP: &str = "\
Examples:
  omarest convert message.xml                  XML to JSON, or JSON to XML
  omarest convert --untyped --list a/b any.xml A document of any schema
  omarest check *.json                         Every deviation from the schemas
  omarest inspect exchange.http                A raw request and its response
  omarest schema chat --format openapi         For a code generator or a gateway

Exit status: 0 fine, 1 bad input or a deviation found, 2 wrong usage.";

/// Converts, checks and inspects the messages of OMA's Chat, Network Message Storage and
/// Notification Channel APIs, of instantCMR's chat rooms, and what RCS messages carry.
#[derive(Debug, Parser)]
#[command(name = "omarest", version, after_help = AFTER_HELP)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Convert a document between XML and JSON
    ///
    /// The format is told from the bytes, and the type from the root's name. Reading is
    /// tolerant, and members that the type does not know are kept.
    Convert(Convert),
    /// List every way in which documents deviate from their schemas
    Check(Check),
    /// Explain raw HTTP/1.1 messages or a CPIM message
    ///
    /// For a request and its response, it shows the operation, the URL's variables, the document
    /// with its deviations, the payload's parts, and whether a server would refuse the request.
    /// The exit status is 1 only if a message or its body cannot be read.
    Inspect(Inspect),
    /// Write an API's OpenAPI 3.1, JSON Schema 2020-12 or XSD
    ///
    /// They are derived from omarest's declarations, and are not OMA's own.
    Schema(crate::schema::Schema),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub(crate) struct Convert {
    /// The document; standard input if absent or -
    pub(crate) file: Option<PathBuf>,
    /// The format to write [default: the other one]
    #[arg(long, value_name = "FORMAT")]
    pub(crate) to: Option<To>,
    /// How JSON spells a list of one
    #[arg(long, value_name = "STYLE", default_value = "structure-aware")]
    pub(crate) lists: Lists,
    /// How JSON spells numbers and booleans [default: native for NMS, else strings]
    #[arg(long, value_name = "STYLE")]
    pub(crate) scalars: Option<Scalars>,
    /// Write no line breaks or indentation
    #[arg(long)]
    pub(crate) compact: bool,
    /// Write Common's documents in ParlayREST's namespace
    #[arg(long)]
    pub(crate) legacy_namespace: bool,
    /// Refuse every deviation from the schema
    #[arg(long)]
    pub(crate) strict: bool,
    /// Use no schema: apply the general rules to any document
    #[arg(long, conflicts_with_all = ["root", "scalars"])]
    pub(crate) untyped: bool,
    /// With --untyped, mark a path such as Animals/cat as repeatable
    #[arg(long = "list", value_name = "PATH", requires = "untyped")]
    pub(crate) list_paths: Vec<String>,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Debug, Args)]
pub(crate) struct Check {
    /// The documents; standard input if there are none or for -
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// Print a JSON array with one object for each file
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Debug, Args)]
pub(crate) struct Inspect {
    /// The messages; standard input if absent or -
    pub(crate) file: Option<PathBuf>,
    /// Print JSON: an array with one object for each HTTP message, or an object for CPIM
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Debug, Args)]
pub(crate) struct Reading {
    /// The body's type: a media type, the name of a root whose wrapper is missing, or instantCMR's
    /// roomed, roomeu, posteu, posted, dubroom, dubm or rgdubm
    #[arg(long = "as", value_name = "TYPE")]
    pub(crate) root: Option<String>,
    /// The encoding of input that has no byte-order mark, such as windows-1252
    #[arg(long, value_name = "NAME")]
    charset: Option<String>,
    /// Change a limit, under the name that its refusal gives, such as document_bytes=67108864
    #[arg(long = "limit", value_name = "NAME=NUMBER", value_parser = parse_limit)]
    limits: Vec<(&'static str, Setter, usize)>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum To {
    Xml,
    Json,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Lists {
    /// A member that can repeat is always an array
    StructureAware,
    /// Only a member that does repeat is an array
    General,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Scalars {
    /// "900" and "true"
    Strings,
    /// 900 and true
    Native,
}

type Setter = fn(Limits, usize) -> Limits;

const LIMITS: [(&str, Setter); 10] = [
    ("document_bytes", Limits::with_document_bytes),
    ("depth", Limits::with_depth),
    ("attributes", Limits::with_attributes),
    ("namespaces", Limits::with_namespaces),
    ("namespace_bytes", Limits::with_namespace_bytes),
    ("list_items", Limits::with_list_items),
    ("unknown_members", Limits::with_unknown_members),
    ("name_bytes", Limits::with_name_bytes),
    ("deviations", Limits::with_deviations),
    // Only instantCMR's reader has this one.
    ("values", |limits, _| limits),
];

fn parse_limit(text: &str) -> Result<(&'static str, Setter, usize), String> {
    let (name, number) = text.split_once('=').ok_or("expected NAME=NUMBER")?;
    let Some(&(name, setter)) = LIMITS.iter().find(|(known, _)| *known == name) else {
        return Err(format!("expected one of {}", LIMITS.map(|(name, _)| name).join(", ")));
    };
    Ok((name, setter, number.parse().map_err(|error| format!("the number is refused: {error}"))?))
}

/// Ends a subcommand with a usage error, rather than ignore an option.
pub(crate) fn exit_for_conflict(subcommand: &str, message: &str) -> ! {
    let mut command: clap::Command = Arguments::command();
    command.build();
    let subcommand: &mut clap::Command = command.find_subcommand_mut(subcommand).expect("it is declared");
    subcommand.error(clap::error::ErrorKind::ArgumentConflict, crate::output::visible(message)).exit()
}

impl Convert {
    /// `from` is the format of the input.
    pub(crate) fn write_options(&self, from: Option<Format>) -> WriteOptions {
        let format = match (self.to, from) {
            (Some(To::Json), _) | (None, Some(Format::Xml)) => Format::Json,
            (Some(To::Xml) | None, _) => Format::Xml,
        };
        let options = WriteOptions::new(format)
            .with_pretty(!self.compact)
            .with_legacy_namespace(self.legacy_namespace)
            .with_lists(match self.lists {
                Lists::StructureAware => ListStyle::StructureAware,
                Lists::General => ListStyle::General,
            });
        match self.scalars {
            Some(Scalars::Strings) => options.with_scalars(ScalarStyle::Strings),
            Some(Scalars::Native) => options.with_scalars(ScalarStyle::Native),
            None => options,
        }
    }

    /// The option that asks for anything but plain JSON, if one does.
    pub(crate) fn other_than_plain_json(&self) -> Option<&'static str> {
        match (self.to, self.lists, self.scalars) {
            (Some(To::Xml), ..) => Some("--to xml"),
            (_, Lists::General, _) => Some("--lists general"),
            (.., Some(Scalars::Strings)) => Some("--scalars strings"),
            _ => None,
        }
    }
}

impl Reading {
    /// What `--as` names, if that is a media type.
    pub(crate) fn media_type(&self) -> Option<MediaType> {
        self.root.as_deref().filter(|name| name.contains('/')).map(MediaType::from)
    }

    /// The number that `--limit` last gave this name.
    pub(crate) fn limit(&self, name: &str) -> Option<usize> {
        let given = self.limits.iter().rfind(|(known, ..)| *known == name);
        given.map(|(.., number)| *number)
    }

    pub(crate) fn options(&self) -> ReadOptions {
        let limits = self.limits.iter().fold(Limits::new(), |limits, (_, set, number)| set(limits, *number));
        let mut options = ReadOptions::new().with_limits(limits);
        if let Some(charset) = &self.charset {
            options = options.with_charset(charset);
        }
        if let Some(root) = self.root.as_ref().filter(|_| self.media_type().is_none()) {
            options = options.with_root(root);
        }
        options
    }
}
