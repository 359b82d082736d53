//! Bounds on what reading a document may cost.

macro_rules! limits {
    ($($(#[$doc:meta])* $name:ident, $with:ident = $default:expr, at most $ceiling:expr;)*) => {
        /// Bounds on a document. Past one, reading stops with an error that names it.
        ///
        /// ```
        /// # use omarest_codec::{Limits, ReadOptions};
        /// let options = ReadOptions::new().with_limits(Limits::new().with_document_bytes(64 * 1024));
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct Limits {
            $($name: usize,)*
        }

        impl Limits {
            /// The defaults, which each accessor states.
            pub const fn new() -> Self {
                Self { $($name: $default,)* }
            }

            /// For text that this crate has just written.
            #[doc(hidden)]
            pub const fn widest() -> Self {
                Self { $($name: $ceiling,)* }
            }

            $(
                $(#[$doc])*
                pub const fn $name(&self) -> usize {
                    self.$name
                }

                #[doc = concat!("Changes [`", stringify!($name), "`](Self::", stringify!($name), ").")]
                #[must_use]
                pub fn $with(mut self, limit: usize) -> Self {
                    self.$name = limit.min(Self::widest().$name);
                    self
                }
            )*
        }
    };
}

limits! {
    /// The size of the input: 32 MiB.
    document_bytes, with_document_bytes = 32 << 20, at most usize::MAX;
    /// How deep members nest, the root being 1: 64. It cannot be raised above 128, which keeps
    /// reading, writing and dropping within a 2 MiB stack.
    depth, with_depth = 64, at most 128;
    /// The attributes of one XML element, namespace declarations included: 256.
    attributes, with_attributes = 256, at most usize::MAX;
    /// The namespace declarations in scope at once: 256.
    namespaces, with_namespaces = 256, at most usize::MAX;
    /// The size of one namespace's URI: 4 KiB.
    namespace_bytes, with_namespace_bytes = 4 << 10, at most usize::MAX;
    /// The items of all the lists in a document: 250,000.
    list_items, with_list_items = 250_000, at most usize::MAX;
    /// The unknown members in a document and all that they hold, or the nodes of a
    /// [`Tree`](crate::Tree): 250,000.
    unknown_members, with_unknown_members = 250_000, at most usize::MAX;
    /// The size of all unknown members' names and namespaces: 32 MiB. A JSON key or a namespace
    /// stands once in the input, but once for each item in the XML that is written.
    name_bytes, with_name_bytes = 32 << 20, at most usize::MAX;
    /// The deviations that checking collects, and the unreadable items that are kept: 100,000.
    deviations, with_deviations = 100_000, at most usize::MAX;
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
