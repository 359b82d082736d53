//! Laying a path's template against a path.

use std::cmp::Reverse;

use super::resource::Value;
use super::{Api, UrlError, path};

/// The segments of a template such as `/{userId}/subscriptions`. A [`Route`](super::Route) has them ready.
pub(super) fn pieces(template: &'static str) -> Vec<&'static str> {
    path::split(template).filter(|piece| !piece.is_empty()).collect()
}

/// A path that fits a template, cut into its still encoded segments.
#[derive(Clone, Copy)]
pub(super) struct Fit<'r, 'a> {
    pub(super) pieces: &'r [&'static str],
    pub(super) segments: &'r [&'a str],
}

impl<'r, 'a> Fit<'r, 'a> {
    /// A template has a fixed number of segments, so it is laid against the end of the path.
    #[inline(always)]
    pub(super) fn of(api: &Api, pieces: &'r [&'static str], segments: &'r [&'a str]) -> Option<Self> {
        let ([.., name, version], own) = segments.split_at(segments.len().checked_sub(pieces.len())?) else {
            return None;
        };
        let fits = |(piece, segment): (&&str, &&str)| match piece.starts_with('{') {
            true => !segment.is_empty(),
            false => path::decodes_to(segment, piece),
        };
        // Templates of one length mostly differ in their last segment.
        let is_fit: bool = path::may_decode_to(name, api.name())
            && pieces.iter().zip(own).rev().all(fits)
            && path::decodes_to(name, api.name())
            && !version.is_empty();
        is_fit.then_some(Self { pieces, segments })
    }

    /// The segments before the API's name.
    pub(super) fn base(self) -> &'r [&'a str] {
        &self.segments[..self.segments.len() - self.pieces.len() - 2]
    }

    pub(super) fn version(self) -> &'a str {
        self.segments[self.segments.len() - self.pieces.len() - 1]
    }

    /// Where several fit, the least wins: the one with the expected version, then the one with the shortest
    /// base path, so that ids cannot pose as the API's name, then the one with earlier literals.
    pub(super) fn rank(self, version: &str) -> (Reverse<bool>, usize, Vec<bool>) {
        let is_variable: Vec<bool> = self.pieces.iter().map(|piece| piece.starts_with('{')).collect();
        (Reverse(path::decodes_to(self.version(), version)), self.base().len(), is_variable)
    }

    pub(super) fn has_base(self, base: &str) -> bool {
        let is_same = |own: &str, other: &str| {
            own == other || path::decode(other).is_ok_and(|other| path::decodes_to(own, &other))
        };
        let mut others = path::split(base);
        self.base().iter().all(|own| others.next().is_some_and(|other| is_same(own, other))) && others.next().is_none()
    }

    pub(super) fn values(self) -> impl Iterator<Item = Value<'a>> {
        let own: &[&str] = &self.segments[self.segments.len() - self.pieces.len()..];
        self.pieces.iter().zip(own).filter_map(|(piece, segment)| {
            let name: &'static str = path::variable_name(piece)?;
            Some(path::decode(segment).map(|text| (name, text)).map_err(|reason| UrlError::variable(name, reason)))
        })
    }
}
