//! URLs that a server gave: which resource one names, and what a relative one is relative to.

use http::header::{HeaderMap, LOCATION};
use omarest_codec::AnyUri;
use omarest_codec::url::Url;

use super::created::location;
use super::template::{Fit, pieces};
use super::{Api, Route, UrlError, path};

/// Refuses a URL that a server of the API would route to a resource which is neither the operation's
/// nor one of `also`. A URL that fits no resource is opaque, and passes.
pub(super) fn check_target(route: &Route, also: &[&str], url: &Url, version: Option<&str>) -> Result<(), UrlError> {
    let (api, segments): (&Api, Vec<&str>) = (route.api(), path::segments(url.path()));
    let (own, table): (&'static str, &[Route]) = (route.path(), api.routes());
    // With no table, the resources that this one lies below are known, and they are the ones with most to lose.
    let above = own.match_indices('/').skip(1).map(|(end, _)| &own[..end]).filter(|_| table.is_empty());
    let best = (table.iter().map(Route::path).chain(above).chain([own]))
        .filter_map(|template| {
            let rank = Fit::of(api, &pieces(template), &segments)?.rank(version.unwrap_or(api.version()));
            Some((rank, template != own && !also.contains(&template), template))
        })
        .min();
    match best {
        // The query is left out, since a link may carry a signature there.
        Some((_, true, other)) => Err(UrlError::url(
            url.path(),
            format_args!("it names the resource {other}, but {} acts on {}", route.operation(), route.path()),
        )),
        _ => Ok(()),
    }
}

/// `reference` made absolute, if it is relative and can be resolved. RFC 3986 section 5.
pub(super) fn resolve(base: &str, reference: &str) -> Option<String> {
    Url::parse(reference).err()?;
    Some(Url::parse(base).ok()?.join(reference).ok()?.into())
}

/// Makes a relative Location absolute. RFC 9110 section 10.2.2.
pub fn resolve_location(headers: &mut HeaderMap, request_url: impl FnOnce() -> Option<String>) {
    if let Some(url) = location(headers).and_then(|reference| resolve(&request_url()?, reference.as_str())) {
        headers.insert(LOCATION, path::location(url));
    }
}

/// A URL one segment below another. Some servers keep a token in the query, so that stays.
pub fn child(parent: &AnyUri, segment: &str) -> AnyUri {
    let url: &str = parent.as_str();
    let (path, rest): (&str, &str) = url.split_at(url.find(['?', '#']).unwrap_or(url.len()));
    format!("{}/{segment}{rest}", path.strip_suffix('/').unwrap_or(path)).into()
}
