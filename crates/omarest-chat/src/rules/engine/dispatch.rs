//! From requests to the code that answers them.

use omarest_common::engine::Caller;
use omarest_common::{Address, ApiRequest, HttpBody, Operation, Options, Refusal, http};

use super::event::{Answer, Event, Stored};
use crate::operations::{self, Request};
use crate::rules::refusals::{denied, require_short_url};

#[expect(private_interfaces, reason = "nobody outside can name the trait")]
mod sealed {
    use super::{Answer, Caller, Event, Operation, Request};

    pub trait Sealed: Operation + Clone + Into<Request> {
        fn within(request: &Request) -> Option<&Self>;

        fn run(&self, event: &mut Event<'_, '_, '_>, caller: &Caller) -> Answer<Self::Response>;
    }
}

/// An operation that a [`Service`](crate::rules::Service) or a [`ChatEngine`](super::ChatEngine) answers: any in
/// [`operations`] that names its resource. One made with `at` goes through `handle_http`.
pub trait ServiceOperation: sealed::Sealed {}

impl Event<'_, '_, '_> {
    pub(in crate::rules) fn handle<O: ServiceOperation>(
        &mut self,
        operation: &O,
        caller: &Caller,
    ) -> Stored<Result<O::Response, Refusal>> {
        self.attempt(|event| {
            operation.check()?;
            let admitted: Request = event.admit(operation.clone().into(), caller)?;
            O::within(&admitted).unwrap_or(operation).run(event, caller)
        })
    }

    pub(in crate::rules) fn answer(
        &mut self,
        http_request: &http::Request<impl HttpBody>,
        caller: &Caller,
    ) -> Stored<http::Response<Vec<u8>>> {
        let request: Result<Request, Refusal> = Request::from_http_with(http_request, self.cx.server)
            // A refusal can quote the URL too.
            .map_err(|refusal| require_short_url(&[http_request.uri().to_string()], self.cx).err().unwrap_or(refusal));
        match self.attempt(|event| event.admit(request?, caller))? {
            Ok(request) => self.route(request, http_request, caller),
            Err(refusal) => Ok(refusal.for_request_with(http_request, self.cx.server.options()).to_http()),
        }
    }

    fn admit(&mut self, mut request: Request, caller: &Caller) -> Answer<Request> {
        caller.admit(&mut request)?;
        require_short_url(&request.values(), self.cx)?;
        let user: Address = request.user().filter(|user| !self.is_token(user)).ok_or_else(denied)?;
        if let Some(owner) = caller.owner().filter(|owner| **owner != user)
            && !self.lists_with(&user)?.iter().any(|(list_owner, _)| list_owner == owner)
        {
            return Err(denied().into());
        }
        Ok(request)
    }
}

/// Names the method that answers each operation. `with caller` passes it the caller too.
macro_rules! routes {
    ($caller:ident; $($operation:ident => $method:ident $(with $extra:ident)?,)*) => {
        $(
            impl ServiceOperation for operations::$operation {}

            #[expect(private_interfaces, reason = "nobody outside can name the trait")]
            impl sealed::Sealed for operations::$operation {
                fn within(request: &Request) -> Option<&Self> {
                    if let Request::$operation(operation) = request { Some(operation) } else { None }
                }

                #[allow(unused_variables, reason = "few operations depend on the caller")]
                fn run(&self, event: &mut Event<'_, '_, '_>, $caller: &Caller) -> Answer<Self::Response> {
                    event.$method(self, $($extra)?)
                }
            }
        )*

        impl Event<'_, '_, '_> {
            fn route(
                &mut self,
                request: Request,
                http_request: &http::Request<impl HttpBody>,
                caller: &Caller,
            ) -> Stored<http::Response<Vec<u8>>> {
                let options: &Options = self.cx.server.options();
                match request {
                    $(Request::$operation(operation) => {
                        let result = self.attempt(|event| sealed::Sealed::run(&operation, event, caller))?;
                        Ok(operations::$operation::write_response_with(http_request, result, options))
                    })*
                }
            }
        }
    };
}

routes! {
    caller;
    ListSubscriptions => list_subscriptions,
    CreateSubscription => create_subscription with caller,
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
