//! The route table, and a server's way in.

use http::Method;

use super::wire::{Incoming, Wire};
use super::{
    AcknowledgeUpdate, GetRoom, Operation, Posted, PutDeliveryReceipt, PutMessage, PutReadReceipt, PutRoom,
    ReceiveUpdates, Refusal, Route, RouteMatch, Server,
};
use crate::error::Error;
use crate::json::{Document, ReadOptions};
use crate::model::{CompanyId, FeedBatch, NewPost, Post, Room, RoomKey, RoomUpdate};

macro_rules! document_name {
    () => {
        None
    };
    ($entity:ty) => {
        Some(<$entity>::NAME)
    };
}

/// Each row: the operation, its method and path, the entities sent and answered, and its result.
macro_rules! routes {
    ($($name:ident: $method:ident $path:literal ($($sent:ty)?) -> ($($answered:ty)?) as $result:ty;)*) => {
        /// Any request, as a server reads it.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Request {
            $(#[doc = concat!("`", stringify!($method), " /v3/igr", $path, "`")] $name($name),)*
        }

        impl Request {
            /// The route of every operation.
            pub const ROUTES: &'static [Route] = &[$($name::ROUTE),*];

            /// The route of this operation.
            pub fn route(&self) -> &'static Route {
                match self {
                    $(Self::$name(_) => const { &$name::ROUTE },)*
                }
            }

            /// [`Operation::to_http`] for whichever operation this is.
            pub fn to_http(&self, server: &Server) -> Result<http::Request<Vec<u8>>, Error> {
                match self {
                    $(Self::$name(operation) => operation.to_http(server),)*
                }
            }

            fn read(route: &Route, request: &mut Incoming<'_>) -> Result<Self, Refusal> {
                match route.operation {
                    $(stringify!($name) => $name::read(request).map(Self::$name),)*
                    _ => unreachable!("routes come from the table that this match is made of"),
                }
            }
        }

        /// Each route with its operation's doc comment and parameters.
        #[cfg(feature = "schema")]
        pub(super) fn described() -> Vec<(Route, &'static str, Vec<serde_json::Value>)> {
            vec![$(($name::ROUTE, $name::DOC, $name::describe_parameters())),*]
        }

        #[cfg(feature = "arbitrary")]
        generate_one_of!(Request: $($name),*);

        $(
            impl Operation for $name {
                type Response = $result;

                const ROUTE: Route = Route {
                    operation: stringify!($name),
                    method: Method::$method,
                    path: $path,
                    request: document_name!($($sent)?),
                    response: document_name!($($answered)?),
                };
            }

            impl From<$name> for Request {
                fn from(operation: $name) -> Self {
                    Self::$name(operation)
                }
            }
        )*
    };
}

routes! {
    GetRoom: GET "/room/{copid}/{roomxtid}" () -> (Room) as Room;
    PutRoom: PUT "/room/{copid}/{roomxtid}" (RoomUpdate) -> (Room) as Room;
    PutMessage: PUT "/room/{copid}/{roomxtid}/post/{postxtid}" (NewPost) -> (Post) as Posted;
    PutDeliveryReceipt: PUT "/room/{copid}/{roomxtid}/user/{userxtid}/sr/{etagpost}" () -> (Room) as Room;
    PutReadReceipt: PUT "/room/{copid}/{roomxtid}/user/{userxtid}/rr/{etagpost}" () -> (Room) as Room;
    ReceiveUpdates: GET "/dub/{copid}/{iep}/receive" () -> (FeedBatch) as FeedBatch;
    AcknowledgeUpdate: DELETE "/dub/{copid}/{iep}/rhnd/{rhnd}" () -> () as ();
}

impl Request {
    /// Reads a request under any base path. [Verify](crate::auth::Credentials::verify) its signature
    /// first.
    ///
    /// Refuses with 400 when it is malformed or over a quota, and with 404, 405, 413 or 415.
    pub fn from_http(request: &http::Request<impl AsRef<[u8]>>) -> Result<Self, Refusal> {
        Self::from_http_with(request, &ReadOptions::new())
    }

    /// As [`from_http`](Self::from_http), strictly or with other limits.
    pub fn from_http_with(request: &http::Request<impl AsRef<[u8]>>, options: &ReadOptions) -> Result<Self, Refusal> {
        let RouteMatch { route, variables } = Route::find(request.method(), request.uri())?;
        let mut incoming = Incoming {
            variables: variables.into_iter(),
            query: request.uri().query().unwrap_or_default(),
            headers: request.headers(),
            body: request.body().as_ref(),
            options,
        };
        Self::read(route, &mut incoming)
    }

    /// The company whose data the request is about, to check the key's permission against.
    pub fn company(&self) -> &CompanyId {
        self.subject().0
    }

    /// The room that the request is about. The feed's calls have none.
    pub fn room(&self) -> Option<&RoomKey> {
        self.subject().1
    }

    fn subject(&self) -> (&CompanyId, Option<&RoomKey>) {
        match self {
            Self::GetRoom(GetRoom { room })
            | Self::PutRoom(PutRoom { room, .. })
            | Self::PutMessage(PutMessage { room, .. })
            | Self::PutDeliveryReceipt(PutDeliveryReceipt { room, .. })
            | Self::PutReadReceipt(PutReadReceipt { room, .. }) => (&room.company, Some(room)),
            Self::ReceiveUpdates(ReceiveUpdates { company, .. })
            | Self::AcknowledgeUpdate(AcknowledgeUpdate { company, .. }) => (company, None),
        }
    }
}
