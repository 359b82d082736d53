//! The resources of NMS 6 and their operations, for clients and for servers.
//!
//! A client builds an operation with `new`, from ids, or with `at`, from a URL that the server
//! gave. A server gets a [`Request`] from [`ApiRequest::from_http`](crate::ApiRequest::from_http).

#[cfg(feature = "arbitrary")]
mod arbitrary;
mod bulk;
mod checks;
mod flags;
mod folders;
mod objects;
mod search;
mod subscriptions;
mod upload;

pub use bulk::*;
pub use flags::*;
pub use folders::*;
pub use objects::*;
pub use search::*;
pub use subscriptions::*;
pub use upload::{Upload, Uploads};

use crate::common::{Address, Api};

/// The API's name and version, as they stand in URLs. NMS 5.2.
pub const API: Api = Api::new("nms", "v1")
    .with_full_scope(scopes::ALL)
    .with_user_variable("boxId")
    .with_routes(|| <Request as omarest_common::ApiRequest>::ROUTES);

/// The OAuth scopes. NMS Appendix G.
pub mod scopes {
    /// Every operation.
    pub const ALL: &str = "oma_rest_nms.all_v1";
    /// Creating objects.
    pub const CREATE: &str = "oma_rest_nms.create";
    /// Reading and searching.
    pub const READ: &str = "oma_rest_nms.read";
    /// Flagging, copying, moving and deleting, and creating or renaming folders.
    pub const MODIFY: &str = "oma_rest_nms.modify";
    /// Managing subscriptions.
    pub const SUBSCRIPTION: &str = "oma_rest_nms.subscription";
}

omarest_common::variables! {
    /// Names a box: the part of a store that belongs to one owner. NMS 5.1.3 and 5.2.
    pub struct BoxId {
        /// The store, which the provider names.
        store_name: String,
        /// The box within it: any text, often its owner's address, or `acr:auth`.
        id: Address,
    }
}

/// Declares [`Request`], and with it what depends on the list of operations.
macro_rules! nms_requests {
    ($($operation:ident),* $(,)?) => {
        omarest_common::requests! {
            /// Any request to a message store.
            pub enum Request { $($operation),* }
        }

        impl Request {
            /// The box that the request is for.
            pub fn box_id(&self) -> &BoxId {
                match self {
                    $(Self::$operation(operation) => &operation.resource.box_id,)*
                }
            }
        }
    };
}

nms_requests! {
    CreateObject, GetObject, DeleteObject, GetPayload, GetPayloadPart, GetImdns,
    GetFlags, ReplaceFlags, GetFlag, AddFlag, RemoveFlag,
    SearchObjects, ResolveObjectPath, ResolveObjectPaths,
    CreateObjects, UpdateObjects, DeleteObjects,
    CreateFolder, GetFolder, DeleteFolder, GetFolderName, RenameFolder,
    SearchFolders, ResolveFolderPath, ResolveFolderPaths, CopyToFolder, MoveToFolder,
    ListSubscriptions, CreateSubscription, GetSubscription, UpdateSubscription, DeleteSubscription,
}
