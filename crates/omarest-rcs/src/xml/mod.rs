//! XML whose members lie in several namespaces, from senders that do not always escape or declare.
//!
//! The codec matches local names and writes one namespace. This module adds the others on the way out, and checks them
//! on the way in.

mod mend;
mod qualify;

use std::borrow::Cow;

use crate::codec::{self, DeviationKind, Document, Format, Namespace, Node, ReadOptions, Tree, WriteOptions};
use crate::{Checked, Deviation, Error};

/// A member outside its root's namespace: its path from the root, with `@` before an attribute, and its namespace.
pub(crate) type Foreign = (&'static str, Namespace);

pub(crate) fn read<D: Document>(
    bytes: &[u8],
    options: &ReadOptions,
    foreign: &[Foreign],
    is_checking: bool,
) -> Result<Checked<D>, Error> {
    let decoded: Cow<'_, str> = options.decode(bytes)?;
    let is_xml: bool = Format::detect(decoded.as_bytes()) == Some(Format::Xml);
    let (text, mut deviations): (Cow<'_, str>, Vec<Deviation>) = if is_xml {
        mend::mend(&decoded, foreign, options.limits().document_bytes())
    } else {
        (Cow::Borrowed(&*decoded), Vec::new())
    };
    let options: ReadOptions = options.clone().with_charset("utf-8").with_strict(false);
    if !is_checking {
        return Ok(Checked { value: options.read(&*text)?, deviations });
    }
    let checked: codec::Checked<D> = options.check(&*text)?;
    let is_foreign = |deviation: &codec::Deviation| {
        let steps = || deviation.path().split('/').skip(1).map(|step| step.split('[').next().unwrap_or(step));
        deviation.kind() == DeviationKind::Namespace
            && foreign.iter().any(|(path, _)| path.split('/').map(|step| step.trim_start_matches('@')).eq(steps()))
    };
    deviations.extend(checked.deviations.iter().filter(|found| !is_foreign(found)).map(Deviation::from));
    if is_xml && !foreign.is_empty() {
        let tree: Tree = options.read_tree(&*text)?;
        deviations.extend(foreign.iter().filter_map(|member| misplaced(tree.root()?, member)));
    }
    Ok(Checked { value: checked.value, deviations })
}

fn misplaced(root: &Node, (path, namespace): &Foreign) -> Option<Deviation> {
    let path: String = path.replace('@', "");
    let mut nodes: Vec<&Node> = vec![root];
    for step in path.split('/') {
        nodes = nodes.into_iter().flat_map(|node| node.get_all(step)).collect();
    }
    let node: &Node = nodes.into_iter().find(|node| node.namespace() != Some(namespace.uri()))?;
    let message: String = format!("`{}` is not in its namespace; expected `{}`", node.name(), namespace.uri());
    Some(Deviation::new(DeviationKind::Namespace, format!("{}/{path}", root.name()), message))
}

pub(crate) fn write(document: &impl Document, options: &WriteOptions, foreign: &[Foreign]) -> Result<String, Error> {
    let text: String = options.write(document)?;
    Ok(if options.format() == Format::Xml { qualify::qualify(&text, foreign) } else { text })
}
