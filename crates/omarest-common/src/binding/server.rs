use std::str::FromStr;

use http::header::AUTHORIZATION;
use http::{HeaderValue, Method};
use omarest_codec::Format;
use omarest_codec::url::{Origin, Url};

use super::{Api, Body, Options, Outgoing, ResponseContent, Route, UrlError, WriteError, path};

/// Writes a request's parameters and body.
pub(super) type WriteContent<'a> = dyn Fn(&mut Outgoing<'_>) -> Result<(), WriteError> + 'a;

/// Where a server is and how it speaks. A client keeps one to build requests; a server keeps its
/// own to build resource URLs.
///
/// ```
/// use omarest_common::{Format, Server};
///
/// let server = Server::new("https://example.com/exampleAPI/")?.with_format(Format::Json);
/// assert_eq!(server.root(), "https://example.com/exampleAPI");
/// # Ok::<(), omarest_common::UrlError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Server {
    /// Ends in a slash, so that relative references resolve below it.
    root: Url,
    api_version: Option<String>,
    preferred_method: Option<Method>,
    authorization: Option<HeaderValue>,
    /// Those besides the root's that get the token.
    trusted_origins: Vec<Origin>,
    options: Options,
}

impl Server {
    /// A server at `root`: the scheme, the host and any base path, up to the API's name.
    pub fn new(root: impl AsRef<str>) -> Result<Self, UrlError> {
        let text: &str = root.as_ref();
        let mut root: Url = http_url(text, None)?;
        if !root.username().is_empty() || root.password().is_some() {
            let host: &str = root.host_str().unwrap_or_default();
            return Err(UrlError::url(host, "a server root holds no user name or password"));
        }
        if root.query().is_some() || text.contains('#') {
            return Err(UrlError::url(text, "a server root has no query or fragment"));
        }
        root.set_path(&format!("{}/", root.path().trim_end_matches('/')));
        let options: Options = Options::new();
        Ok(Self {
            root,
            api_version: None,
            preferred_method: None,
            authorization: None,
            trusted_origins: Vec::new(),
            options,
        })
    }

    /// Sets [`Options::with_format`].
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { options: self.options.with_format(format), ..self }
    }

    /// Replaces the options, the format among them.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Sets the version that stands in URLs, for a server that does not call it `v1`.
    #[must_use]
    pub fn with_api_version(self, version: impl Into<String>) -> Self {
        Self { api_version: Some(version.into()), ..self }
    }

    /// Sets the method to use for an operation that servers offer under more than one.
    #[must_use]
    pub fn with_preferred_method(self, method: Method) -> Self {
        Self { preferred_method: Some(method), ..self }
    }

    /// Sets an OAuth access token to send with each request.
    ///
    /// It is not sent when a link leads to another scheme, host or port, unless that origin is
    /// [trusted](Self::with_trusted_origin). `Debug` hides it.
    pub fn with_bearer_token(self, token: impl AsRef<str>) -> Result<Self, WriteError> {
        let mut value: HeaderValue = HeaderValue::try_from(format!("Bearer {}", token.as_ref()))
            .map_err(|_| WriteError::Header(AUTHORIZATION))?;
        value.set_sensitive(true);
        Ok(Self { authorization: Some(value), ..self })
    }

    /// Sends the token to one more origin, such as `https://poll.example.com:8443`, when a link leads there.
    /// A `channelURL` often does.
    ///
    /// # Errors
    ///
    /// If `origin` is more than an `http` or `https` scheme, a host and a port: trust cannot be narrowed to a path.
    pub fn with_trusted_origin(mut self, origin: impl AsRef<str>) -> Result<Self, UrlError> {
        let url: Url = Self::new(origin)?.root;
        if url.path() != "/" || url.host_str().is_some_and(|host| host.contains('*')) {
            return Err(UrlError::url(url.as_str(), "an origin has no path and no wildcard"));
        }
        self.trusted_origins.push(url.origin());
        Ok(self)
    }

    /// The root, with no trailing slash.
    pub fn root(&self) -> &str {
        self.root.as_str().trim_end_matches('/')
    }

    /// The options.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// A request to a URL that the server gave and that is in no route table. A relative URL is
    /// resolved against the root.
    pub fn request<Kind>(
        &self,
        method: Method,
        url: impl AsRef<str>,
        body: &impl Body<Kind>,
    ) -> Result<http::Request<Vec<u8>>, WriteError> {
        self.follow(method, self.resolve(url.as_ref())?, ResponseContent::Document, &|outgoing| body.write(outgoing))
    }

    pub(super) fn resolve(&self, link: &str) -> Result<Url, UrlError> {
        http_url(link, Some(&self.root))
    }

    pub(super) fn base_path(&self) -> &str {
        self.root.path()
    }

    pub(super) fn api_version(&self) -> Option<&str> {
        self.api_version.as_deref()
    }

    pub(super) fn url(&self, api: &Api, template: &str, values: path::Visit<'_>) -> String {
        resource_url(self.root(), api, self.api_version(), template, values)
    }

    pub(super) fn method(&self, route: &Route) -> Method {
        let preferred = self.preferred_method.as_ref().filter(|method| route.methods().contains(method));
        preferred.or(route.methods().first()).expect("a declared operation has a method").clone()
    }

    /// A request to one of this server's own URLs.
    pub(super) fn send(
        &self,
        method: Method,
        url: String,
        response: ResponseContent,
        content: &WriteContent<'_>,
    ) -> Result<http::Request<Vec<u8>>, WriteError> {
        let mut outgoing = Outgoing::request(&self.options, self.options.format(), url, response)?;
        content(&mut outgoing)?;
        let mut request: http::Request<Vec<u8>> = outgoing.into_request(method)?;
        if let Some(value) = &self.authorization {
            request.headers_mut().insert(AUTHORIZATION, value.clone());
        }
        Ok(request)
    }

    /// A request to a URL that may lead anywhere.
    pub(super) fn follow(
        &self,
        method: Method,
        url: Url,
        response: ResponseContent,
        content: &WriteContent<'_>,
    ) -> Result<http::Request<Vec<u8>>, WriteError> {
        let origin: Origin = url.origin();
        let is_foreign: bool = origin != self.root.origin() && !self.trusted_origins.contains(&origin);
        let mut request: http::Request<Vec<u8>> = self.send(method, url.into(), response, content)?;
        if is_foreign {
            request.headers_mut().remove(AUTHORIZATION);
        }
        Ok(request)
    }
}

impl FromStr for Server {
    type Err = UrlError;

    fn from_str(root: &str) -> Result<Self, UrlError> {
        Self::new(root)
    }
}

pub(super) fn resource_url(
    root: &str,
    api: &Api,
    version: Option<&str>,
    template: &str,
    values: path::Visit<'_>,
) -> String {
    let mut url: String = String::with_capacity(root.len() + 96) + root;
    path::push_segment(&mut url, api.name());
    path::push_segment(&mut url, version.unwrap_or(api.version()));
    path::push_template(&mut url, template, values);
    url
}

/// An absolute `http` or `https` URL, with no fragment.
pub(super) fn http_url(text: &str, base: Option<&Url>) -> Result<Url, UrlError> {
    if text.trim().is_empty() {
        return Err(UrlError::url(text, "it is empty"));
    }
    let mut url: Url = Url::options()
        .base_url(base)
        .parse(text)
        .map_err(|error| UrlError::url(text, format_args!("{error}; expected an http or https URL")))?;
    if !matches!(url.scheme(), "http" | "https") {
        return Err(UrlError::url(text, "expected an http or https URL"));
    }
    url.set_fragment(None);
    Ok(url)
}
