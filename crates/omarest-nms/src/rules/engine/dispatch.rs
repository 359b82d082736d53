//! From operations to the code that answers them.

use super::call::Call;
use crate::common::{HttpBody, Operation, Options, Refusal};
use crate::engine::hooks::Failure;
use crate::http;
use crate::operations::{self, BoxId, Request};
use crate::store::StoreError;

mod sealed {
    use super::{BoxId, Call, Failure, Operation, Request};

    pub trait Sealed: Operation {
        fn addressed_box(operation: &Self) -> &BoxId;

        fn run_in(operation: Self, call: &mut Call<'_, '_>) -> Result<Self::Response, Failure>;

        /// Lets `edit` work on a copy of the operation as a request, which must stay the same operation.
        fn edit_as_request(operation: &Self, edit: &mut dyn FnMut(&mut Request)) -> Self;
    }
}

/// An operation that a [`Mailbox`](super::Mailbox) or an [`NmsEngine`](super::NmsEngine) answers:
/// any in [`operations`].
pub trait MailboxOperation: sealed::Sealed {}

/// What carries out operations of any type.
pub(super) trait Performer {
    fn perform<O: MailboxOperation>(&mut self, operation: O) -> Result<Result<O::Response, Refusal>, StoreError>;
}

macro_rules! dispatch {
    ($($operation:ident => $method:ident,)*) => {
        $(
            impl MailboxOperation for operations::$operation {}

            impl sealed::Sealed for operations::$operation {
                fn addressed_box(operation: &Self) -> &BoxId {
                    &operation.resource.box_id
                }

                fn run_in(operation: Self, call: &mut Call<'_, '_>) -> Result<Self::Response, Failure> {
                    call.within_quota(|call| call.$method(operation))
                }

                fn edit_as_request(operation: &Self, edit: &mut dyn FnMut(&mut Request)) -> Self {
                    let mut request: Request = operation.clone().into();
                    edit(&mut request);
                    let Request::$operation(operation) = request else { unreachable!("only its user is edited") };
                    operation
                }
            }
        )*

        /// Answers a request that was read from `http_request`, in the format that it asks for.
        pub(super) fn respond(
            performer: &mut impl Performer,
            request: Request,
            http_request: &http::Request<impl HttpBody>,
            options: &Options,
        ) -> Result<http::Response<Vec<u8>>, StoreError> {
            Ok(match request {
                $(Request::$operation(operation) => {
                    operations::$operation::write_response_with(http_request, performer.perform(operation)?, options)
                })*
            })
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
