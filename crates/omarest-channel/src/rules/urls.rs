//! The URLs that the specification leaves to the server.

use omarest_common::codec::AnyUri;
use omarest_common::{Resource, Server, http};

use crate::operations::{ChannelResource, ChannelsResource};

const CALLBACKS: &str = "callbacks";
pub(crate) const POLL: &str = "notifications";
const SOCKET: &str = "ws";

/// What a path leads to.
pub(super) enum Target<'a> {
    /// A callbackURL, with its token.
    Callback(&'a str),
    Poll(ChannelResource),
    Socket(ChannelResource),
    /// Whatever the route table makes of it.
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct Urls {
    /// `{serverRoot}/notificationchannel/{apiVersion}/`
    base: String,
    /// Where its path begins.
    path_start: usize,
}

impl Urls {
    pub(super) fn new(server: &Server) -> Self {
        let base: String = ChannelsResource::new("u").url(server).as_str().trim_end_matches("u/channels").to_owned();
        let path_start: usize = base.match_indices('/').nth(2).expect("an HTTP URL has a path").0;
        Self { base, path_start }
    }

    /// It is shown to other servers, so it names neither the user nor the channel.
    pub(super) fn callback(&self, token: &str) -> AnyUri {
        format!("{}{CALLBACKS}/{token}", self.base).into()
    }

    /// The channelURL of the channel at `resource_url`.
    pub(super) fn channel(resource_url: &AnyUri, is_socket: bool) -> AnyUri {
        match is_socket {
            true => format!("{}/{SOCKET}", resource_url.as_str().replacen("http", "ws", 1)).into(),
            false => format!("{resource_url}/{POLL}").into(),
        }
    }

    pub(super) fn target<'a>(&self, path: &'a str) -> Target<'a> {
        let rest: &str = path.strip_prefix(&self.base[self.path_start..]).unwrap_or_default();
        let resource = |last: &str| ChannelResource::from_url(&path[..path.len() - last.len()]);
        match rest.splitn(5, '/').collect::<Vec<&str>>()[..] {
            [CALLBACKS, token] if token != "channels" => Target::Callback(token),
            [_, _, _, POLL] => resource(POLL).map_or(Target::Other, Target::Poll),
            [_, _, _, SOCKET] => resource(SOCKET).map_or(Target::Other, Target::Socket),
            _ => Target::Other,
        }
    }

    /// The token, if the URL is a callbackURL of this very server.
    pub(super) fn own_callback<'a>(&self, url: &'a http::Uri) -> Option<&'a str> {
        let is_here: bool = format!("{}://{}", url.scheme_str()?, url.authority()?) == self.base[..self.path_start];
        match self.target(url.path()) {
            Target::Callback(token) if is_here => Some(token),
            _ => None,
        }
    }
}
