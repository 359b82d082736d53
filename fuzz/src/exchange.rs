//! The servers that requests go to, and a result of each shape that an operation can have.

use omarest_common::{Format, Options, Server};

pub(super) const ROOT: &str = "https://example.com/api";

pub(super) fn server(format: Format, is_strict: bool) -> Server {
    let options = Options::new().with_format(format).with_strict(is_strict);
    Server::new(ROOT).expect("it is a URL").with_options(options)
}

pub(super) fn cmr_server() -> instantcmr_chat::Server {
    instantcmr_chat::Server::new(ROOT).expect("it is a URL")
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
