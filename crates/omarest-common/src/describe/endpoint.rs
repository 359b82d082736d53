//! What the macros say of an operation beyond its [`Route`].

#![allow(clippy::exhaustive_structs, reason = "only the macros name these")]

use omarest_codec::describe::SimpleType;

use super::{Content, Outcome};
use crate::binding::private::{Place, status};
use crate::{Resource, Route};

/// A URL variable's doc comment and type.
pub type Variable = (&'static str, SimpleType);

/// A query parameter or a header.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Argument {
    pub place: Place,
    pub doc: &'static str,
    pub is_required: bool,
    pub is_list: bool,
    pub ty: SimpleType,
}

/// An operation.
#[derive(Clone, Debug)]
pub struct Endpoint {
    pub(super) route: Route,
    pub(super) path: String,
    pub(super) resource_doc: &'static str,
    pub(super) doc: &'static str,
    pub(super) variables: Vec<Variable>,
    pub(super) arguments: Vec<Argument>,
    pub(super) body: Content,
    pub(super) outcomes: Vec<Outcome>,
}

impl Endpoint {
    /// An operation on `R`.
    pub fn new<R: Resource>(
        route: Route,
        [resource_doc, doc]: [&'static str; 2],
        arguments: &[Argument],
        body: Content,
        outcomes: Vec<Outcome>,
    ) -> Self {
        let mut variables: Vec<Variable> = Vec::new();
        R::describe_variables("", &mut variables);
        Self {
            route,
            path: R::PATH.to_owned(),
            resource_doc,
            doc,
            variables,
            arguments: arguments.to_vec(),
            body,
            outcomes,
        }
    }

    /// The same, one segment below its resource.
    #[must_use]
    pub fn below(self, segment: &str) -> Self {
        Self { path: format!("{}/{segment}", self.path), ..self }
    }

    pub(super) fn contents(&self) -> impl Iterator<Item = &Content> {
        [&self.body].into_iter().chain(self.outcomes.iter().map(|outcome| &outcome.content))
    }
}

/// A variant of a `response!`, with the outcomes of its value or its constant body. As in writing, the variant's
/// status stands unless the value sets another than 200.
pub fn describe_variant<const N: usize>(code: u16, doc: &'static str, held: [Vec<Outcome>; N]) -> Vec<Outcome> {
    let own: Outcome = Outcome::new(status(code), Content::none()).with_description(doc);
    let adopt = |outcome: Outcome| match outcome.status.as_str() {
        "200" | "2XX" if !outcome.has_location => Outcome { content: outcome.content, ..own.clone() },
        status if status == own.status => outcome.with_description(doc),
        _ => outcome,
    };
    if N == 0 { vec![own] } else { held.into_iter().flatten().map(adopt).collect() }
}
