//! `omarest convert`

use omarest_common::codec::{Format, Tree, WriteOptions};

use crate::args::Convert;
use crate::failure::Failure;
use crate::finding::Outcome;
use crate::input::{self, Input};
use crate::kinds;
use crate::output::Output;
use crate::source::Source;

pub(crate) fn run(arguments: &Convert) -> Result<(), Failure> {
    let input: Input = input::read(arguments.file.as_deref(), arguments.reading.options().limits().document_bytes())?;
    let (source, mut out): (Source<'_>, Output) = (Source::new(&input.bytes, &arguments.reading), Output::new());
    // What is neither XML nor JSON has a kind that can say what it is.
    let convert = if arguments.untyped && Format::detect(source.bytes).is_some() { untyped } else { kinds::convert };
    convert(&source, arguments, &mut out).map_err(|finding| Failure::Input(finding.describe(&input.name)))?;
    out.plain("\n");
    out.finish()
}

fn untyped(source: &Source<'_>, arguments: &Convert, out: &mut Output) -> Outcome<()> {
    let mut tree: Tree = source.options.clone().with_strict(arguments.strict).read_tree(source.bytes)?;
    for path in &arguments.list_paths {
        tree.mark_list(path);
    }
    let writing: WriteOptions = arguments.write_options(Format::detect(source.bytes));
    out.document(&writing.write_tree(&tree)?, writing.format());
    Ok(())
}
