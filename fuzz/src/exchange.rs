//! The servers that requests go to, and valid requests and responses of every shape.

use std::sync::LazyLock;

use omarest_chat::operations::NotificationWithMedia;
use omarest_common::codec::arbitrary::{Arbitrary, Error, Result, Unstructured};
use omarest_common::{ApiRequest, CallbackReference, Format, Operation, Options, Server};

use super::raw_http::Message;

pub(super) const ROOT: &str = "https://example.com/api";

pub(super) fn server(format: Format, is_strict: bool) -> Server {
    // Parsing the URL takes longer than many a property.
    static SERVER: LazyLock<Server> = LazyLock::new(|| Server::new(ROOT).expect("it is a URL"));
    SERVER.clone().with_options(Options::new().with_format(format).with_strict(is_strict))
}

pub(super) fn cmr_server() -> instantcmr_chat::Server {
    static SERVER: LazyLock<instantcmr_chat::Server> =
        LazyLock::new(|| instantcmr_chat::Server::new(ROOT).expect("it is a URL"));
    SERVER.clone()
}

pub(super) fn callback(format: Format) -> CallbackReference {
    CallbackReference::new("https://example.com/hook").with_notification_format(format)
}

/// A request that asks for its answer in this format.
pub(super) fn asking_for(format: Format) -> http::Request<()> {
    let request = http::Request::get(ROOT).header("accept", format.media_type());
    request.body(()).expect("its parts are constants")
}

/// An array of a generic function's instances, one for each shape of result.
macro_rules! for_each_result {
    ($function:ident) => {
        [
            $function::<omarest_chat::operations::SendMessage>,
            $function::<omarest_chat::operations::GetSession>,
            $function::<omarest_chat::operations::ExtendSession>,
            $function::<omarest_chat::operations::ListParticipants>,
            $function::<omarest_chat::operations::AddParticipants>,
            $function::<omarest_chat::operations::DeleteGroup>,
            $function::<omarest_nms::operations::CreateObject>,
            $function::<omarest_nms::operations::SearchObjects>,
            $function::<omarest_nms::operations::GetFlag>,
            $function::<omarest_nms::operations::AddFlag>,
            $function::<omarest_nms::operations::CreateObjects>,
            $function::<omarest_nms::operations::GetFolder>,
            $function::<omarest_channel::operations::CreateChannel>,
        ]
    };
}
pub(super) use for_each_result;

pub(super) fn any_request(u: &mut Unstructured<'_>) -> Result<Message> {
    let format: Format = *u.choose(&[Format::Xml, Format::Json])?;
    let server: Server = server(format, false);
    let sent: Option<http::Request<Vec<u8>>> = match u.int_in_range(0..=9)? {
        0..=2 => u.arbitrary::<omarest_chat::Request>()?.to_http(&server).ok(),
        3..=5 => u.arbitrary::<omarest_nms::Request>()?.to_http(&server).ok(),
        6 => u.arbitrary::<omarest_channel::Request>()?.to_http(&server).ok(),
        7 => u.arbitrary::<instantcmr_chat::Request>()?.to_http(&cmr_server()).ok(),
        _ => u.arbitrary::<NotificationWithMedia>()?.to_http(&callback(format)).ok(),
    };
    Ok(Message::Request(sent.ok_or(Error::IncorrectFormat)?.map(Into::into)))
}

pub(super) fn any_response(u: &mut Unstructured<'_>) -> Result<Message> {
    fn of<O: Operation<Response: for<'a> Arbitrary<'a>>>(u: &mut Unstructured<'_>) -> Result<Message> {
        let request: http::Request<()> = asking_for(*u.choose(&[Format::Xml, Format::Json])?);
        Ok(Message::Response(O::write_response(&request, Ok(u.arbitrary()?)).map(Into::into)))
    }
    u.choose(for_each_result!(of).as_slice())?(u)
}
