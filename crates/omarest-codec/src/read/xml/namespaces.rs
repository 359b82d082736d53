//! Prefixes and what they stand for. Namespaces in XML 1.0.

use std::borrow::Cow;
use std::sync::Arc;

use super::tokens::XmlReader;
use crate::Error;
use crate::error::Shown;
use crate::namespace::{XML, XMLNS};
use crate::syntax::is_local_name;
use crate::tree::Binding;

/// The declarations in scope, outermost first.
#[derive(Debug, Default)]
pub(super) struct Namespaces<'a> {
    declarations: Vec<Declaration<'a>>,
    /// How many elements were open at the latest declaration.
    innermost: usize,
    /// The default namespace, found when the scope changes.
    pub(super) default: Resolved,
}

#[derive(Debug)]
struct Declaration<'a> {
    prefix: &'a str,
    uri: Cow<'a, str>,
    open_elements: usize,
    /// Made for the first node that needs it.
    shared: Option<Arc<Binding>>,
}

/// A name's namespace, valid while its element is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Resolved {
    #[default]
    None,
    Xml,
    Declared(usize),
}

impl Namespaces<'_> {
    #[inline]
    pub(super) fn leave(&mut self, open_elements: usize) {
        if self.innermost == open_elements {
            self.pop(open_elements);
        }
    }

    fn pop(&mut self, open_elements: usize) {
        while self.declarations.pop_if(|last| last.open_elements == open_elements).is_some() {}
        self.innermost = self.declarations.last().map_or(0, |last| last.open_elements);
        self.default = self.find("").unwrap_or_default();
    }

    fn find(&self, prefix: &str) -> Option<Resolved> {
        let index = self.declarations.iter().rposition(|declaration| declaration.prefix == prefix)?;
        Some(if self.declarations[index].uri.is_empty() { Resolved::None } else { Resolved::Declared(index) })
    }
}

impl<'a> XmlReader<'a> {
    pub(super) fn declare(&mut self, prefix: &'a str, uri: Cow<'a, str>) -> Result<(), Error> {
        self.cx.within(uri.len(), self.cx.limits.namespace_bytes(), "bytes in a namespace's URI (namespace_bytes)")?;
        let is_reserved = prefix == "xmlns" || uri == XMLNS || (prefix == "xml") != (uri == XML);
        if is_reserved || (uri.is_empty() && !prefix.is_empty()) {
            return Err(self.ill_formed(format_args!("`{}` cannot be bound to `{}`", Shown(prefix), Shown(&uri))));
        }
        let (namespaces, open_elements) = (&mut self.namespaces, self.open.len());
        namespaces.declarations.push(Declaration { prefix, uri, open_elements, shared: None });
        namespaces.innermost = open_elements;
        if prefix.is_empty() {
            namespaces.default = namespaces.find("").unwrap_or_default();
        }
        let limit = self.cx.limits.namespaces();
        self.cx.within(namespaces.declarations.len(), limit, "namespace declarations in scope (namespaces)")
    }

    /// Splits a name into its prefix, which may be empty, and its local part.
    pub(super) fn split_name(&self, name: &'a str) -> Result<(&'a str, &'a str), Error> {
        match name.bytes().position(|byte| byte == b':').map(|at| (&name[..at], &name[at + 1..])) {
            Some((prefix, local)) if is_local_name(prefix) && is_local_name(local) => Ok((prefix, local)),
            None if is_local_name(name) => Ok(("", name)),
            _ => Err(self.ill_formed(format_args!("`{}` is not a name", Shown(name)))),
        }
    }

    pub(super) fn resolve(&self, prefix: &str) -> Result<Resolved, Error> {
        let found = if prefix == "xml" { Some(Resolved::Xml) } else { self.namespaces.find(prefix) };
        found.ok_or_else(|| self.ill_formed(format_args!("the prefix `{}` is not declared", Shown(prefix))))
    }

    /// The namespace that the prefix in a value such as `xsi:type`'s stands for, if it has one.
    pub(super) fn namespace_in(&self, value: &str) -> Resolved {
        self.namespaces
            .find(crate::syntax::trim(value).split_once(':').map_or("", |(prefix, _)| prefix))
            .unwrap_or_default()
    }

    /// The local name and the namespace of the latest start tag.
    pub(crate) fn element_name(&self) -> Result<(&'a str, Resolved), Error> {
        let (prefix, local) = self.split_name(self.name)?;
        Ok((local, if prefix.is_empty() { self.namespaces.default } else { self.resolve(prefix)? }))
    }

    /// The namespace's URI, which is empty for none.
    pub(crate) fn uri(&self, namespace: Resolved) -> &str {
        match namespace {
            Resolved::None => "",
            Resolved::Xml => XML,
            Resolved::Declared(index) => &self.namespaces.declarations[index].uri,
        }
    }

    pub(super) fn binding(&mut self, namespace: Resolved) -> Option<Arc<Binding>> {
        let share = |prefix: &str, uri: &str| Arc::new(Binding { prefix: prefix.into(), uri: uri.into() });
        match namespace {
            Resolved::None => None,
            Resolved::Xml => Some(share("xml", XML)),
            Resolved::Declared(index) => {
                let Declaration { prefix, uri, shared, .. } = &mut self.namespaces.declarations[index];
                Some(Arc::clone(shared.get_or_insert_with(|| share(prefix, uri))))
            }
        }
    }
}
