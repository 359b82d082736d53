//! From operations to the code that answers them.

use super::call::{Call, not_found};
use super::{Mailbox, Outcome};
use crate::codec::Timestamp;
use crate::common::{ApiRequest, HttpBody, Operation, Refusal, Server};
use crate::http;
use crate::operations::{self, Request};

mod sealed {
    use super::{Mailbox, Operation, Outcome, Refusal, Server, Timestamp};

    pub trait Sealed: Operation {
        fn run(
            self,
            mailbox: &mut Mailbox,
            server: &Server,
            now: Timestamp,
        ) -> Result<Outcome<Self::Response>, Refusal>;
    }
}

/// An operation that a [`Mailbox`] answers: any in [`operations`].
pub trait MailboxOperation: sealed::Sealed {}

impl Mailbox {
    /// Carries out an operation. URLs in the results start with `server`'s root.
    ///
    /// # Errors
    /// What a server would answer with. The box is then unchanged.
    pub fn handle<O: MailboxOperation>(
        &mut self,
        operation: O,
        server: &Server,
        now: Timestamp,
    ) -> Result<Outcome<O::Response>, Refusal> {
        operation.check()?;
        operation.run(self, server, now)
    }

    /// Answers an HTTP request, as a server with only this box would.
    pub fn handle_http(
        &mut self,
        http_request: &http::Request<impl HttpBody>,
        server: &Server,
        now: Timestamp,
    ) -> Outcome<http::Response<Vec<u8>>> {
        match Request::from_http_with(http_request, server) {
            Ok(request) => self.handle_request(request, http_request, server, now),
            Err(refusal) => Outcome { response: refusal.to_http(), notifications: Vec::new() },
        }
    }

    fn answer<O: MailboxOperation>(
        &mut self,
        operation: O,
        http_request: &http::Request<impl HttpBody>,
        server: &Server,
        now: Timestamp,
    ) -> Outcome<http::Response<Vec<u8>>> {
        let (result, notifications) = match self.handle(operation, server, now) {
            Ok(outcome) => (Ok(outcome.response), outcome.notifications),
            Err(refusal) => (Err(refusal), Vec::new()),
        };
        Outcome { response: O::write_response_with(http_request, result, server.options()), notifications }
    }
}

macro_rules! dispatch {
    ($($operation:ident => $method:ident,)*) => {
        $(
            impl MailboxOperation for operations::$operation {}

            impl sealed::Sealed for operations::$operation {
                fn run(
                    self,
                    mailbox: &mut Mailbox,
                    server: &Server,
                    now: Timestamp,
                ) -> Result<Outcome<Self::Response>, Refusal> {
                    if self.resource.box_id != mailbox.box_id {
                        return Err(not_found());
                    }
                    #[allow(unused_mut, reason = "reading operations only borrow it")]
                    let mut call = Call::new(mailbox, server, now);
                    let response = call.$method(self)?;
                    Ok(Outcome { response, notifications: call.finish() })
                }
            }
        )*

        impl Mailbox {
            /// Answers a request that was read from `http_request`, in the format that it asks for.
            /// A server reads the request first to authorize it and to find [its box](Request::box_id).
            pub fn handle_request(
                &mut self,
                request: Request,
                http_request: &http::Request<impl HttpBody>,
                server: &Server,
                now: Timestamp,
            ) -> Outcome<http::Response<Vec<u8>>> {
                match request {
                    $(Request::$operation(operation) => self.answer(operation, http_request, server, now),)*
                }
            }
        }
    };
}

dispatch! {
    CreateObject => create_object,
    GetObject => get_object,
    DeleteObject => delete_object,
    GetPayload => get_payload,
    GetPayloadPart => get_payload_part,
    GetImdns => get_imdns,
    GetFlags => get_flags,
    ReplaceFlags => replace_flags,
    GetFlag => get_flag,
    AddFlag => add_flag,
    RemoveFlag => remove_flag,
    SearchObjects => search_objects,
    ResolveObjectPath => resolve_object_path,
    ResolveObjectPaths => resolve_object_paths,
    CreateObjects => create_objects,
    UpdateObjects => update_objects,
    DeleteObjects => delete_objects,
    CreateFolder => create_folder,
    GetFolder => get_folder,
    DeleteFolder => delete_folder,
    GetFolderName => get_folder_name,
    RenameFolder => rename_folder,
    SearchFolders => search_folders,
    ResolveFolderPath => resolve_folder_path,
    ResolveFolderPaths => resolve_folder_paths,
    CopyToFolder => copy_to_folder,
    MoveToFolder => move_to_folder,
    ListSubscriptions => list_subscriptions,
    CreateSubscription => create_subscription,
    GetSubscription => get_subscription,
    UpdateSubscription => update_subscription,
    DeleteSubscription => delete_subscription,
}
