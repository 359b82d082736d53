use http::header::LOCATION;
use http::{HeaderValue, StatusCode};

use super::exchange::{check_acceptable, method_not_allowed};
use super::resource::Values;
use super::server::resource_url;
use super::{HttpBody, Incoming, Options, Route, RouteMatch, Scopes, Server, WriteError, path};
use crate::exceptions::{INVALID_ACCESS_TOKEN, NO_VALID_ADDRESSES};
use crate::{Address, Refusal, VersionedResource, VersionedResourceList};

/// The enum of an API's operations, as a server receives them. Declared with
/// [`requests!`](crate::requests).
pub trait ApiRequest: Sized {
    /// The API's route table.
    const ROUTES: &'static [Route];

    /// Reads a request under any base path, tolerantly and within the default limits.
    ///
    /// # Errors
    ///
    /// The first of these that applies, ready to send in the negotiated format:
    ///
    /// | Status | Cause |
    /// |---|---|
    /// | 404 | The path is not in the route table |
    /// | 300 | The API version is another; the body is a `versionedResourceList` |
    /// | 405 | The resource lacks the method; `Allow` lists those it has |
    /// | 406 | `resFormat` or Accept admits neither XML nor JSON |
    /// | 415 | The body has another media type, or a content coding |
    /// | 413 | The body is past a limit |
    /// | 400 | The body or a parameter is faulty, or [`Operation::check`](super::Operation::check) fails |
    fn from_http(request: &http::Request<impl HttpBody>) -> Result<Self, Refusal> {
        let options: Options = Options::new();
        read(request, None, &options).map_err(|refusal| refusal.for_request_with(request, &options))
    }

    /// As [`from_http`](Self::from_http), under the base path, API version and options of `server`.
    fn from_http_with(request: &http::Request<impl HttpBody>, server: &Server) -> Result<Self, Refusal> {
        read(request, Some(server), server.options())
            .map_err(|refusal| refusal.for_request_with(request, server.options()))
    }

    /// As [`Operation::to_http`](super::Operation::to_http).
    fn to_http(&self, server: &Server) -> Result<http::Request<Vec<u8>>, WriteError>;

    /// The operation's row of the route table.
    fn route(&self) -> &'static Route;

    /// The user whose resource this is: the URL variable that
    /// [`Api::with_user_variable`](super::Api::with_user_variable) names.
    fn user(&self) -> Option<Address> {
        let user: &str = self.route().api().user_variable()?;
        (path::variable_names(self.route().path()).zip(self.values()))
            .find_map(|(name, value)| (name == user).then(|| value.into()))
    }

    /// Checks that a token with these scopes may ask for the operation.
    ///
    /// # Errors
    ///
    /// 403 with POL2003 and an `insufficient_scope` challenge.
    fn authorize(&self, granted: &Scopes) -> Result<(), Refusal> {
        granted.authorize(self.route())
    }

    /// If the [`user`](Self::user) is `acr:auth`, puts the user that the access token identifies in
    /// its place, and checks the request again.
    ///
    /// Whether the token may act for any other user is left to the application.
    ///
    /// # Errors
    ///
    /// 403 with SVC2003 if the token identifies no user, or the check's refusal. The request is
    /// then unchanged.
    fn resolve_auth(&mut self, token_owner: Option<&Address>) -> Result<(), Refusal> {
        if !self.user().is_some_and(|user| user.is_auth()) {
            return Ok(());
        }
        let owner: &Address = token_owner
            .filter(|owner| !owner.is_auth())
            .ok_or_else(|| INVALID_ACCESS_TOKEN.refusal([]).with_status(StatusCode::FORBIDDEN))?;
        let route: &Route = self.route();
        let values: Vec<(&str, String)> = (path::variable_names(route.path()).zip(self.values()))
            .map(|(name, value)| {
                (name, if route.api().user_variable() == Some(name) { owner.to_string() } else { value })
            })
            .collect();
        self.retarget(&mut values.iter().map(|(name, value)| Ok((*name, value.into()))))
    }

    #[doc(hidden)]
    fn read(operation: &str, values: &mut Values, incoming: &Incoming<'_>) -> Result<Self, Refusal>;

    #[doc(hidden)]
    fn values(&self) -> Vec<String>;

    #[doc(hidden)]
    fn retarget(&mut self, values: &mut Values) -> Result<(), Refusal>;

    #[doc(hidden)]
    #[cfg(feature = "schema")]
    fn describe_operations() -> Vec<crate::__private::Endpoint>;
}

fn read<R: ApiRequest>(
    request: &http::Request<impl HttpBody>,
    server: Option<&Server>,
    options: &Options,
) -> Result<R, Refusal> {
    let (base, version) = (server.map(Server::base_path), server.and_then(Server::api_version));
    let found: RouteMatch<'_> = RouteMatch::best(R::ROUTES, request.uri().path(), base, version)
        .ok_or_else(|| NO_VALID_ADDRESSES.refusal(["Request-URI"]))?;
    let version: &str = version.unwrap_or(found.api().version());
    if !path::decodes_to(found.api_version(), version) {
        return Err(other_version(&found, request.uri(), server, version)?);
    }
    let route: &Route = (found.route(request.method()))
        .ok_or_else(|| method_not_allowed(request.method(), &found.allowed_methods()))?;
    check_acceptable(request, route.response(), options)?;
    R::read(route.operation(), &mut found.fit().values(), &Incoming::from_request(request, options))
}

/// Points to the same resource in the version offered. The Host header is not trusted, so without
/// a [`Server`] the URL is relative.
fn other_version(
    found: &RouteMatch<'_>,
    uri: &http::Uri,
    server: Option<&Server>,
    version: &str,
) -> Result<Refusal, Refusal> {
    let root: String = server.map_or_else(|| found.safe_base_path(), |server| server.root().into());
    let values: Vec<String> = found.variables()?.into_iter().map(|(_, value)| value).collect();
    let mut url: String = resource_url(&root, found.api(), Some(version), found.path(), &path::visit_all(&values));
    if let Some(query) = uri.query() {
        url.extend(["?", query]);
    }
    let location: HeaderValue = path::location(url.clone());
    let offered = VersionedResourceList::new([VersionedResource::new(version, url)]);
    Ok(Refusal::unknown_version(offered).with_header(LOCATION, location))
}
