//! JSON, read from serde's visitor calls straight into the target value.

mod batch;
mod cursor;
mod nodes;
mod root;
mod typed;
mod visitor;

pub use root::{deserialize, deserialize_document};
pub(crate) use root::{find_root, root, top_nodes, unlimited_node};
pub(crate) use typed::{array_of_one, scalar_object};
pub use typed::{element_array, element_object};

use crate::Error;
use crate::read::Context;

/// What a reading of JSON keeps in its [`Context`].
#[derive(Debug, Default)]
pub(crate) struct State {
    /// Our own error, on its way up through serde as a string.
    failure: Option<Error>,

    /// The latest key that was no member's exact name.
    other_key: String,

    /// Whether the values come from a caller's own serde format.
    is_foreign: bool,
}

impl Context<'_> {
    fn for_serde() -> Self {
        let mut cx = Self::detached();
        (cx.json.is_foreign, cx.salvages) = (true, true);
        cx
    }

    /// Passes a result of ours through serde, keeping the error whole.
    #[inline]
    fn lift<T, E: serde::de::Error>(&mut self, result: Result<T, Error>) -> Result<T, E> {
        result.map_err(|error| self.fail(error))
    }

    #[cold]
    fn fail<E: serde::de::Error>(&mut self, error: Error) -> E {
        E::custom(self.json.failure.insert(error))
    }

    /// Notes the place of a key that was borrowed from the input. serde gives no other.
    #[inline]
    fn at_key(&mut self, key: &str) {
        self.offset = key.as_ptr().addr().wrapping_sub(self.text().as_ptr().addr() + 1);
    }
}
