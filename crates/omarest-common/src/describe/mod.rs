//! OpenAPI 3.1 from the declarations, with the feature `schema`.
//!
//! ```
//! use omarest_common::describe::Description;
//! use omarest_common::{Address, Api, ResourceReference};
//!
//! const API: Api = Api::new("notes", "v1");
//!
//! omarest_common::resource! {
//!     struct Latest(API, "/{userId}/latest") { user: Address }
//!
//!     /// Finds the latest note.
//!     GET FindLatest { response ResourceReference; }
//! }
//! omarest_common::requests! { enum Request { FindLatest } }
//!
//! let openapi = Description::new::<Request>("notes", "Notes").with_server("https://example.com").to_openapi();
//! assert!(openapi.contains("/notes/v1/{userId}/latest"));
//! ```

pub(crate) mod endpoint;
mod openapi;
mod responses;
mod shapes;

use omarest_codec::__private::describe::{RootType, add_roots, roots};
use omarest_codec::Document;
use omarest_codec::describe::Documents;

use self::endpoint::Endpoint;
pub use self::shapes::{Content, Outcome};
use crate::binding::Response;
use crate::{AnyDocument, ApiRequest, ExceptionKind, Resource, SeeOther, exceptions};

/// An API's operations, documents, exceptions and notifications.
#[derive(Clone, Debug)]
pub struct Description {
    name: String,
    title: String,
    server: Option<String>,
    endpoints: Vec<Endpoint>,
    documents: Vec<RootType>,
    exceptions: Vec<ExceptionKind>,
    notifications: Content,
}

impl Description {
    /// The operations of `R`, and the common exceptions. The name is a word for files and tags, such as `chat`.
    pub fn new<R: ApiRequest>(name: impl Into<String>, title: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            server: None,
            endpoints: R::describe_operations(),
            documents: Vec::new(),
            exceptions: exceptions::ALL.to_vec(),
            notifications: Content::none(),
        }
    }

    /// Adds documents, whether or not an operation exchanges them.
    #[must_use]
    pub fn with_documents<D: Document>(mut self) -> Self {
        add_roots(&mut self.documents, roots::<D>());
        self
    }

    /// Adds the `ALL` of an [`exceptions!`](crate::exceptions!).
    #[must_use]
    pub fn with_exceptions(mut self, exceptions: &[ExceptionKind]) -> Self {
        self.exceptions.extend(exceptions);
        self
    }

    /// Says what is posted to a subscriber. It becomes the callback of each operation whose document has a
    /// [`CallbackReference`](crate::CallbackReference) as a member.
    #[must_use]
    pub fn with_notifications(self, notifications: Content) -> Self {
        Self { notifications, ..self }
    }

    /// Says that a request for `R`, or for a resource below it, may get a [`see_other`](crate::Refusal::see_other).
    #[must_use]
    pub fn with_redirection<R: Resource>(mut self) -> Self {
        for endpoint in self.endpoints.iter_mut().filter(|endpoint| endpoint.path.starts_with(R::PATH)) {
            endpoint.outcomes.extend(SeeOther::describe_response());
        }
        self
    }

    /// Names the server's root, which the paths follow.
    #[must_use]
    pub fn with_server(self, root: impl Into<String>) -> Self {
        Self { server: Some(root.into()), ..self }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_endpoint(mut self, endpoint: Endpoint) -> Self {
        self.endpoints.push(endpoint);
        self
    }

    /// Every document of the API and the common ones, for JSON Schema and XSD.
    pub fn documents(&self) -> Documents {
        let contents = self.endpoints.iter().flat_map(Endpoint::contents).chain([&self.notifications]);
        let mut all: Vec<RootType> = self.documents.iter().copied().chain(contents.flat_map(Content::roots)).collect();
        // The first document names the first file.
        all.sort_by_key(|it| *it.root.namespace() == crate::COMMON);
        Documents::new(&self.name).with_roots(all).with::<AnyDocument>()
    }

    /// A JSON Schema that each of the [`documents`](Self::documents) fits.
    pub fn to_json_schema(&self) -> String {
        self.documents().to_json_schema()
    }

    /// The OpenAPI document, as JSON.
    pub fn to_openapi(&self) -> String {
        Self::merge_openapi(std::slice::from_ref(self))
    }

    /// One OpenAPI document for several APIs, on the first one's server. Each `operationId` begins with its API's name.
    pub fn merge_openapi(apis: &[Self]) -> String {
        openapi::document(apis)
    }
}
