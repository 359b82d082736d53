//! Paths: one template for each operation serves to build a URL and to read one.

use std::borrow::Cow;

use http::{HeaderValue, Method, StatusCode, Uri, header};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{Refusal, Request};
use crate::error::{Error, Excerpt};

pub(super) const PREFIX: &str = "/v3/igr/";

/// All but RFC 3986's unreserved characters, so that no HTTP client has cause to rewrite a path
/// after it is signed.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The method and path of one operation, and the entities that it exchanges.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Route {
    pub(super) operation: &'static str,
    pub(super) method: Method,
    pub(super) path: &'static str,
    pub(super) request: Option<&'static str>,
    pub(super) response: Option<&'static str>,
}

/// A route, with the values that a URL gives its variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RouteMatch {
    /// The route.
    pub route: &'static Route,
    /// The path's variables in order, decoded, under the vendor's names.
    pub variables: Vec<(&'static str, String)>,
}

impl Route {
    /// Finds the route of a request under any base path, without judging its headers or body.
    ///
    /// Refuses with 404, with 405 and `Allow`, or with 400 for a variable that is not a usable id.
    pub fn find(method: &Method, uri: &Uri) -> Result<RouteMatch, Refusal> {
        let unknown = || Refusal::new(StatusCode::NOT_FOUND, "no operation has this path");
        let (_, path) = uri.path().split_once(PREFIX).ok_or_else(unknown)?;
        let path = path.strip_suffix('/').unwrap_or(path);
        let routes = || Request::ROUTES.iter().filter(|route| route.fits(path));

        let Some(route) = routes().find(|route| route.method == method) else {
            let allowed: Vec<&str> = routes().map(|route| route.method.as_str()).collect();
            if allowed.is_empty() {
                return Err(unknown());
            }
            let allowed = allowed.join(", ");
            let message = format!("this path takes only {allowed}");
            let allowed = HeaderValue::try_from(allowed).expect("methods are tokens");
            let refusal = Refusal::new(StatusCode::METHOD_NOT_ALLOWED, message);
            return Err(refusal.with_header(header::ALLOW, allowed));
        };
        let mut variables = Vec::new();
        for (step, segment) in route.steps().zip(path.split('/')) {
            if let Some(name) = variable_name(step) {
                let value = decode(name, segment)?;
                check_segment(name, &value)?;
                variables.push((name, value.into_owned()));
            }
        }
        Ok(RouteMatch { route, variables })
    }

    /// The name of the operation's type, such as `GetRoom`.
    pub fn operation(&self) -> &'static str {
        self.operation
    }

    /// The method.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The path after `/v3/igr`, such as `/room/{copid}/{roomxtid}`.
    pub fn path(&self) -> &'static str {
        self.path
    }

    /// The [name](crate::Document::NAME) of the entity in the request, if it has one.
    pub fn request_document(&self) -> Option<&'static str> {
        self.request
    }

    /// The [name](crate::Document::NAME) of the entity in a successful response, if it has one.
    pub fn response_document(&self) -> Option<&'static str> {
        self.response
    }

    fn steps(&self) -> impl Iterator<Item = &'static str> {
        self.path.split('/').skip(1)
    }

    fn fits(&self, path: &str) -> bool {
        let mut segments = path.split('/');
        let fit = |step| {
            let segment = segments.next();
            segment.is_some_and(|segment| variable_name(step).is_some() || step == segment)
        };
        self.steps().all(fit) && segments.next().is_none()
    }

    /// Appends the path, with `values` for its variables in order.
    pub(super) fn write_path(&self, values: &[String], url: &mut String) -> Result<(), Error> {
        let mut values = values.iter();
        url.push_str(PREFIX.trim_end_matches('/'));
        for step in self.steps() {
            url.push('/');
            match variable_name(step) {
                Some(name) => {
                    let value = values.next().map_or("", String::as_str);
                    check_segment(name, value)?;
                    encode(value, url);
                }
                None => url.push_str(step),
            }
        }
        Ok(())
    }
}

pub(super) fn variable_name(step: &str) -> Option<&str> {
    step.strip_prefix('{')?.strip_suffix('}')
}

/// Clients and proxies resolve dot segments even when they are escaped, which would change the route.
fn check_segment(name: &str, value: &str) -> Result<(), Error> {
    match value {
        "" | "." | ".." => Err(Error::invalid("an id in a URL cannot be empty, `.` or `..`").with_path(name)),
        _ => Ok(()),
    }
}

pub(super) fn encode(value: &str, url: &mut String) {
    url.extend(utf8_percent_encode(value, ESCAPED));
}

pub(super) fn decode<'a>(name: &str, text: &'a str) -> Result<Cow<'a, str>, Error> {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let well_formed = text.split('%').skip(1).all(is_escape);
    let decoded = percent_decode_str(text).decode_utf8().ok();
    decoded.filter(|_| well_formed).ok_or_else(|| {
        let message = format!("`{}` is not percent-encoded UTF-8", Excerpt::short(text));
        Error::invalid(message).with_path(name)
    })
}
