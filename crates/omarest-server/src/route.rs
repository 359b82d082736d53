//! Which API a request is for.

use http::Uri;
use http::uri::PathAndQuery;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Api {
    Chat,
    Nms,
    Channel,
    Rooms,
    Health,
    Metrics,
    Description,
    None,
}

impl Api {
    /// For logs and metrics.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Chat => "chat",
            Self::Nms => "nms",
            Self::Channel => "channel",
            Self::Rooms => "instantcmr",
            Self::Health => "health",
            Self::Metrics => "metrics",
            Self::Description => "openapi",
            Self::None => "none",
        }
    }

    fn of(path: &str) -> Self {
        match (path, path.strip_prefix('/').and_then(|path| path.split('/').next())) {
            ("/health" | "/healthz", _) => Self::Health,
            ("/metrics", _) => Self::Metrics,
            ("/openapi.json", _) | (_, Some("openapi")) => Self::Description,
            (_, Some("chat")) => Self::Chat,
            (_, Some("nms")) => Self::Nms,
            (_, Some("notificationchannel")) => Self::Channel,
            (_, Some("v3")) => Self::Rooms,
            _ => Self::None,
        }
    }
}

/// Finds the API, and puts the public URL's path back in front if a proxy or a router has taken it off. Engines and
/// signatures need the path that the client sent.
pub(crate) fn route(uri: &mut Uri, base: &str) -> Api {
    let under_base: Api = uri.path().strip_prefix(base).map_or(Api::None, Api::of);
    if under_base != Api::None || base.is_empty() {
        return under_base;
    }
    let api: Api = Api::of(uri.path());
    match format!("{base}{}", uri.path_and_query().map_or("", PathAndQuery::as_str)).parse() {
        Ok(whole) => *uri = whole,
        Err(_) => return Api::None,
    }
    api
}

#[cfg(test)]
mod tests {
    use super::{Api, route};

    #[test]
    fn the_base_path_may_be_there_or_not() {
        for (base, sent, api, whole) in [
            ("", "/nms/v1/a?b", Api::Nms, "/nms/v1/a?b"),
            ("/api", "/api/nms/v1/a?b", Api::Nms, "/api/nms/v1/a?b"),
            ("/api", "/nms/v1/a?b", Api::Nms, "/api/nms/v1/a?b"),
            ("/chat", "/chat/v1/a", Api::Chat, "/chat/chat/v1/a"),
            ("/api", "/apichat/v1", Api::None, "/api/apichat/v1"),
        ] {
            let mut uri = sent.parse().unwrap();
            assert_eq!((route(&mut uri, base), uri.to_string().as_str()), (api, whole));
        }
    }
}
