//! The bodies that RCS messages carry.

use std::marker::PhantomData;

use omarest_common::codec::{Format, WriteOptions};
use omarest_rcs::{Checked, Payload};

use super::Kind;
use crate::args::Convert;
use crate::finding::{Outcome, Verdict};
use crate::output::Output;
use crate::source::Source;

pub(super) struct Body<P> {
    /// The root's name, and its misspellings.
    roots: &'static [&'static str],
    /// Tells it from another API's root of the same name.
    namespace: Option<&'static str>,
    payload: PhantomData<fn() -> P>,
}

impl<P> Body<P> {
    pub(super) const fn new(roots: &'static [&'static str]) -> Self {
        Self { roots, namespace: None, payload: PhantomData }
    }

    pub(super) const fn only_in(self, namespace: &'static str) -> Self {
        Self { namespace: Some(namespace), ..self }
    }

    fn has_root(&self, name: &str) -> bool {
        self.roots.iter().any(|root| root.eq_ignore_ascii_case(name))
    }
}

impl<P: Payload> Kind for Body<P> {
    fn media_types(&self) -> Vec<&'static str> {
        vec![P::MEDIA_TYPE]
    }

    fn answers_to(&self, name: &str) -> bool {
        self.namespace.is_none() && self.has_root(name)
    }

    /// The roots of chatbot JSON are words that any JSON may have for a key.
    fn recognises(&self, source: &Source<'_>) -> bool {
        let is_in = |namespace: &str| source.root_tag().is_some_and(|tag| is_in_namespace(tag, namespace));
        P::FORMAT == Format::Xml
            && source.root_name().is_some_and(|name| self.has_root(name))
            && self.namespace.is_none_or(is_in)
    }

    fn advice(&self, source: &Source<'_>) -> Option<String> {
        let is_alike: bool =
            P::FORMAT == Format::Json && source.root_tag().is_none() && self.has_root(source.root_name()?);
        is_alike.then(|| {
            format!(
                "unknown root `{}`: pass `--as {}` for a chatbot's JSON, or use `convert --untyped`",
                self.roots[0],
                P::MEDIA_TYPE
            )
        })
    }

    fn check(&self, source: &Source<'_>) -> Outcome<Verdict> {
        Ok(Verdict::new(self.roots[0], &P::check(source.bytes, &source.options)?.deviations))
    }

    fn convert(&self, source: &Source<'_>, arguments: &Convert, out: &mut Output) -> Outcome<()> {
        let mut writing: WriteOptions = arguments.write_options(Format::detect(source.bytes));
        if P::FORMAT == Format::Json {
            super::refuse_other_spellings(source, arguments);
            writing = writing.with_format(Format::Json);
        }
        let checked: Checked<P> = P::check(source.bytes, &source.options)?;
        if arguments.strict {
            super::refuse_deviations(Verdict::new(self.roots[0], &checked.deviations))?;
        }
        out.document(&checked.value.write(&writing)?, writing.format());
        Ok(())
    }
}

/// Whether a root's start tag binds the root's own prefix to this namespace.
fn is_in_namespace(tag: &str, namespace: &str) -> bool {
    let (name, attributes): (&str, &str) = tag.split_once(|c: char| c.is_ascii_whitespace()).unwrap_or_default();
    let declaration: String = name.split_once(':').map_or("xmlns".to_owned(), |(prefix, _)| format!("xmlns:{prefix}"));
    let attributes: String = attributes.replace(|c: char| c.is_ascii_whitespace(), "").replace('\'', "\"");
    attributes.contains(&format!("{declaration}=\"{namespace}\""))
}
