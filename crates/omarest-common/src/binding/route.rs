//! The route table, and finding a path in it.

use std::fmt;
use std::hash::{Hash, Hasher};

use http::Method;

use super::exchange::read_as;
use super::template::Fit;
use super::{ResponseContent, Scopes, UrlError, path};
use omarest_codec::__private::sort_by_key;

/// What all the resources of an API have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Api {
    name: &'static str,
    version: &'static str,
    full_scope: Option<&'static str>,
    user_variable: Option<&'static str>,
    table: Table,
}

/// Gives the routes, which in turn name their API. So it has no part in comparing or showing one.
#[derive(Clone, Copy)]
struct Table(fn() -> &'static [Route]);

impl PartialEq for Table {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Table {}

impl Hash for Table {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl Api {
    /// An API whose URLs start with `{serverRoot}/{name}/{version}`.
    pub const fn new(name: &'static str, version: &'static str) -> Self {
        Self { name, version, full_scope: None, user_variable: None, table: Table(|| &[]) }
    }

    /// Names the route table, as in `with_routes(|| Request::ROUTES)`. An operation made with `at` then refuses the
    /// URL of any other resource in it, and not only of those that its own lies below.
    #[must_use]
    pub const fn with_routes(self, routes: fn() -> &'static [Route]) -> Self {
        Self { table: Table(routes), ..self }
    }

    pub(super) fn routes(&self) -> &'static [Route] {
        (self.table.0)()
    }

    /// Sets the OAuth scope that allows every operation.
    #[must_use]
    pub const fn with_full_scope(self, scope: &'static str) -> Self {
        Self { full_scope: Some(scope), ..self }
    }

    /// Names the URL variable that identifies the user, where `acr:auth` may stand.
    #[must_use]
    pub const fn with_user_variable(self, name: &'static str) -> Self {
        Self { user_variable: Some(name), ..self }
    }

    /// The path segment that names the API, such as `chat`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The version that is implemented, such as `v1`.
    pub const fn version(&self) -> &'static str {
        self.version
    }

    /// The OAuth scope that allows every operation.
    pub const fn full_scope(&self) -> Option<&'static str> {
        self.full_scope
    }

    /// The URL variable that identifies the user.
    pub const fn user_variable(&self) -> Option<&'static str> {
        self.user_variable
    }
}

/// One row of an API's route table: an operation with its path, methods and scopes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    api: &'static Api,
    operation: &'static str,
    path: &'static str,
    /// The path's segments.
    pieces: &'static [&'static str],
    methods: &'static [Method],
    scopes: &'static [&'static str],
    response: ResponseContent,
}

/// Builds a [`Route`].
pub const fn route(
    api: &'static Api,
    operation: &'static str,
    (path, pieces): (&'static str, &'static [&'static str]),
    methods: &'static [Method],
    scopes: &'static [&'static str],
    response: ResponseContent,
) -> Route {
    Route { api, operation, path, pieces, methods, scopes, response }
}

/// Whether no route before the one at `index` takes one of its requests.
pub const fn is_reachable(routes: &[Route], index: usize) -> bool {
    let (mut earlier, own): (&[Route], &Route) = (routes.split_at(index).0, &routes[index]);
    while let [other, rest @ ..] = earlier {
        let is_same_api: bool = same(own.api.name, other.api.name) && same(own.api.version, other.api.version);
        if method_set(own.methods) & method_set(other.methods) != 0 && is_same_api && same(own.path(), other.path()) {
            return false;
        }
        earlier = rest;
    }
    true
}

/// `==`, which is not `const`.
const fn same(one: &str, other: &str) -> bool {
    let (mut one, mut other): (&[u8], &[u8]) = (one.as_bytes(), other.as_bytes());
    while let ([head @ .., last], [other_head @ .., other_last]) = (one, other)
        && *last == *other_last
    {
        (one, other) = (head, other_head);
    }
    one.is_empty() && other.is_empty()
}

/// A bit for each method that an API is likely to use.
const fn method_set(methods: &[Method]) -> u8 {
    let [first, rest @ ..] = methods else {
        return 0;
    };
    method_set(rest)
        | match *first {
            Method::GET => 1,
            Method::PUT => 2,
            Method::POST => 4,
            Method::DELETE => 8,
            Method::PATCH => 16,
            Method::HEAD => 32,
            Method::OPTIONS => 64,
            _ => 0,
        }
}

impl Route {
    /// The API.
    pub const fn api(&self) -> &'static Api {
        self.api
    }

    /// The name of the operation's type.
    pub const fn operation(&self) -> &'static str {
        self.operation
    }

    /// The template of the path after the API's version, such as `/{userId}/subscriptions`.
    pub const fn path(&self) -> &'static str {
        self.path
    }

    /// The methods; a client sends the first unless its [`Server`](super::Server) prefers another.
    pub const fn methods(&self) -> &'static [Method] {
        self.methods
    }

    /// The OAuth scopes of which any one allows the operation, besides the API's full scope.
    /// An entry of several names with spaces between needs them all.
    pub const fn scopes(&self) -> &'static [&'static str] {
        self.scopes
    }

    /// Whether a token with these scopes may ask for the operation.
    pub fn is_allowed_by(&self, granted: &Scopes) -> bool {
        granted.allows(self.api, self.scopes)
    }

    /// What the body of a successful response is.
    pub const fn response(&self) -> ResponseContent {
        self.response
    }

    fn has_resource_of(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || (self.path == other.path && (std::ptr::eq(self.api, other.api) || self.api == other.api))
    }

    /// The resource of `routes` that a URL or path names, under any base path and API version.
    pub fn find<'a>(routes: &'static [Self], url: &'a str) -> Option<RouteMatch<'a>> {
        RouteMatch::best(routes, path::of_url(url), None, None)
    }
}

/// A resource that a path names. See [`Route::find`].
#[derive(Clone, Debug)]
pub struct RouteMatch<'a> {
    /// The table, from the first of the resource's routes on.
    routes: &'static [Route],
    segments: Vec<&'a str>,
}

impl<'a> RouteMatch<'a> {
    pub(super) fn best(
        routes: &'static [Route],
        path: &'a str,
        base: Option<&str>,
        version: Option<&str>,
    ) -> Option<Self> {
        let segments: Vec<&str> = path::segments(path);
        let mut best: Option<(usize, &'static Route, Fit<'_, '_>)> = None;
        let rank = |route: &Route, fit: Fit<'_, '_>| fit.rank(version.unwrap_or(route.api.version));
        // What follows a known base path, the API's name and the version.
        let length: Option<usize> = base.map(|base| segments.len().saturating_sub(path::split(base).count() + 2));
        for (index, route) in routes.iter().enumerate() {
            if length.is_none_or(|length| length == route.pieces.len())
                && let Some(fit) = Fit::of(route.api, route.pieces, &segments)
                && base.is_none_or(|base| fit.has_base(base))
                && best
                    .is_none_or(|(_, other, its)| !other.has_resource_of(route) && rank(route, fit) < rank(other, its))
            {
                best = Some((index, route, fit));
            }
        }
        Some(Self { routes: &routes[best?.0..], segments })
    }

    fn first(&self) -> &'static Route {
        &self.routes[0]
    }

    pub(super) fn fit(&self) -> Fit<'_, 'a> {
        Fit { pieces: self.first().pieces, segments: &self.segments }
    }

    /// The resource's template, as [`Route::path`] gives it.
    pub fn path(&self) -> &'static str {
        self.first().path
    }

    /// The API version as it stands in the URL.
    pub fn api_version(&self) -> &'a str {
        self.fit().version()
    }

    /// The URL's variables in order, decoded, under the specification's names.
    pub fn variables(&self) -> Result<Vec<(&'static str, String)>, UrlError> {
        self.fit().values().map(|value| value.map(|(name, text)| (name, text.into_owned()))).collect()
    }

    /// The operation that `method` asks of the resource. HEAD asks for that of GET, unless it has its own.
    pub fn route(&self, method: &Method) -> Option<&'static Route> {
        let find = |method: &Method| self.routes().find(|route| route.methods.contains(method));
        find(method).or_else(|| find(&read_as(method)))
    }

    /// The methods that the resource allows, in the specifications' order: GET, PUT, POST, DELETE.
    pub fn allowed_methods(&self) -> Vec<Method> {
        let order: [Method; 4] = [Method::GET, Method::PUT, Method::POST, Method::DELETE];
        let mut methods: Vec<Method> = self.routes().flat_map(|route| route.methods).cloned().collect();
        sort_by_key(&mut methods, |method| order.iter().position(|m| m == method).unwrap_or(order.len()));
        methods
    }

    fn routes(&self) -> impl Iterator<Item = &'static Route> {
        self.routes.iter().filter(|route| route.has_resource_of(self.first()))
    }

    pub(super) fn api(&self) -> &'static Api {
        self.first().api
    }

    /// The base path with nothing in it that a browser could take for a host.
    pub(super) fn safe_base_path(&self) -> String {
        let segments = self.fit().base().iter().filter(|segment| !segment.is_empty());
        segments.map(|segment| format!("/{}", segment.replace('\\', "%5C"))).collect()
    }
}
