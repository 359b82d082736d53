//! From requests to the code that answers them.

use omarest_common::codec::Timestamp;
use omarest_common::{Address, ApiRequest, HttpBody, Operation, Refusal, Scopes, http};

use super::Service;
use crate::operations::{self, Request, scopes};
use crate::rules::refusals::denied;

mod sealed {
    use super::{Operation, Refusal, Request, Scopes, Service, Timestamp};

    pub trait Sealed: Operation + Clone + Into<Request> {
        fn run(&self, service: &mut Service, granted: &Scopes, now: Timestamp) -> Result<Self::Response, Refusal>;
    }
}

/// An operation that a [`Service`] answers: any in [`operations`] that names its resource. One made with `at` goes
/// through [`Service::handle_http`].
pub trait ServiceOperation: sealed::Sealed {}

impl Service {
    /// Carries out an operation with no authentication: anybody may act for any user, and `acr:auth` is refused.
    ///
    /// # Errors
    /// What a server would answer with.
    pub fn handle<O: ServiceOperation>(&mut self, operation: O, now: Timestamp) -> Result<O::Response, Refusal> {
        self.advance(now);
        operation.check()?;
        let granted = Scopes::from(scopes::ALL);
        self.admit(operation.clone().into(), None, &granted)?;
        operation.run(self, &granted, now)
    }

    /// As [`handle`](Self::handle), from an HTTP request to its response.
    pub fn handle_http(&mut self, request: &http::Request<impl HttpBody>, now: Timestamp) -> http::Response<Vec<u8>> {
        self.answer(request, None, &Scopes::from(scopes::ALL), now)
    }

    /// Answers an HTTP request whose access token, which the caller has checked, belongs to `owner` and grants
    /// `granted`. The owner may act for itself, also as `acr:auth`, and for the members of its
    /// [lists](Self::set_list).
    pub fn handle_http_authorized(
        &mut self,
        request: &http::Request<impl HttpBody>,
        owner: &Address,
        granted: &Scopes,
        now: Timestamp,
    ) -> http::Response<Vec<u8>> {
        self.answer(request, Some(owner), granted, now)
    }

    fn answer(
        &mut self,
        http_request: &http::Request<impl HttpBody>,
        owner: Option<&Address>,
        granted: &Scopes,
        now: Timestamp,
    ) -> http::Response<Vec<u8>> {
        self.advance(now);
        let request = Request::from_http_with(http_request, &self.server);
        match request.and_then(|request| self.admit(request, owner, granted)) {
            Ok(request) => self.route(request, http_request, granted, now),
            Err(refusal) => refusal.for_request_with(http_request, self.server.options()).to_http(),
        }
    }

    fn admit(&self, mut request: Request, owner: Option<&Address>, granted: &Scopes) -> Result<Request, Refusal> {
        request.authorize(granted)?;
        request.resolve_auth(owner)?;
        let user = request.user().ok_or_else(denied)?;
        if owner.is_some_and(|owner| !self.representatives(&user).contains(owner)) {
            return Err(denied());
        }
        Ok(request)
    }
}

/// Names the method that answers each operation. `with granted` passes it the token's scopes too.
macro_rules! routes {
    ($granted:ident; $($operation:ident => $method:ident $(with $extra:ident)?,)*) => {
        $(
            impl ServiceOperation for operations::$operation {}

            impl sealed::Sealed for operations::$operation {
                #[allow(unused_variables, reason = "few operations depend on the scopes")]
                fn run(
                    &self,
                    service: &mut Service,
                    $granted: &Scopes,
                    now: Timestamp,
                ) -> Result<Self::Response, Refusal> {
                    service.$method(self, $($extra,)? now)
                }
            }
        )*

        impl Service {
            fn route(
                &mut self,
                request: Request,
                http_request: &http::Request<impl HttpBody>,
                granted: &Scopes,
                now: Timestamp,
            ) -> http::Response<Vec<u8>> {
                match request {
                    $(Request::$operation(operation) => {
                        let result = sealed::Sealed::run(&operation, self, granted, now);
                        operations::$operation::write_response_with(http_request, result, self.server.options())
                    })*
                }
            }
        }
    };
}

routes! {
    granted;
    ListSubscriptions => list_subscriptions,
    CreateSubscription => create_subscription with granted,
    GetSubscription => get_subscription,
    DeleteSubscription => delete_subscription,
    GetSubscriptionDuration => get_duration,
    SetSubscriptionDuration => set_duration,
    CreateSession => create_session,
    GetSession => get_session,
    DeleteSession => delete_session,
    AcceptSession => accept_session,
    ExtendSession => extend_session,
    SendMessage => send_message,
    GetMessageStatus => get_message_status,
    SetMessageStatus => set_message_status,
    GetAttachment => get_attachment,
    ListGroups => list_groups,
    CreateGroup => create_group,
    GetGroup => get_group,
    DeleteGroup => delete_group,
    ListParticipants => list_participants,
    AddParticipants => add_participants,
    GetParticipant => get_participant,
    DeleteParticipant => delete_participant,
    AcceptGroup => accept_group,
    SendGroupMessage => send_group_message,
    GetGroupMessageStatus => get_group_message_status,
    SetGroupMessageStatus => set_group_message_status,
    GetGroupAttachment => get_group_attachment,
}
