//! Laying a path's template against a path.

use std::cmp::Reverse;

use super::{Api, UrlError, path};

/// The template of a path after its API's version, such as `/{userId}/subscriptions`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Template {
    pub(super) text: &'static str,
    /// How many segments it has.
    depth: usize,
}

impl Template {
    pub(super) const fn new(text: &'static str) -> Self {
        let (bytes, mut at, mut depth): (&[u8], usize, usize) = (text.as_bytes(), 0, 0);
        while at < bytes.len() {
            depth += (bytes[at] != b'/' && (at == 0 || bytes[at - 1] == b'/')) as usize;
            at += 1;
        }
        Self { text, depth }
    }

    /// A template has a fixed number of segments, so it is laid against the end of the path.
    #[inline]
    pub(super) fn fit<'r, 'a>(self, api: &Api, segments: &'r [&'a str]) -> Option<Fit<'r, 'a>> {
        let [.., name, version] = segments[..segments.len().checked_sub(self.depth)?] else {
            return None;
        };
        let fits: bool = path::decodes_to(name, api.name()) && !version.is_empty() && self.ends(segments);
        fits.then_some(Fit { template: self, segments })
    }

    /// Templates of one length mostly differ in their last segment, so it goes backwards.
    fn ends(self, segments: &[&str]) -> bool {
        let wanted = self.text.as_bytes().rsplit(|&byte| byte == b'/').filter(|wanted| !wanted.is_empty());
        wanted.zip(segments.iter().rev()).all(|(wanted, segment)| match wanted {
            [b'{', .., b'}'] => !segment.is_empty(),
            literal => path::decodes_to(segment, literal),
        })
    }
}

/// A path that fits a template, cut into its still encoded segments.
#[derive(Clone, Copy)]
pub(super) struct Fit<'r, 'a> {
    pub(super) template: Template,
    pub(super) segments: &'r [&'a str],
}

impl<'r, 'a> Fit<'r, 'a> {
    /// The segments before the API's name.
    pub(super) fn base(self) -> &'r [&'a str] {
        &self.segments[..self.segments.len() - self.template.depth - 2]
    }

    pub(super) fn version(self) -> &'a str {
        self.segments[self.segments.len() - self.template.depth - 1]
    }

    /// Where several fit, the least wins: the one with the expected version, then the one with the shortest
    /// base path, so that ids cannot pose as the API's name, then the one with earlier literals.
    pub(super) fn rank(self, version: &str) -> (Reverse<bool>, usize, Vec<bool>) {
        let is_variable: Vec<bool> = self.template.text.split('/').map(|segment| segment.starts_with('{')).collect();
        (Reverse(path::decodes_to(self.version(), version)), self.base().len(), is_variable)
    }

    pub(super) fn has_base(self, base: &str) -> bool {
        let is_same = |own: &str, other: &str| {
            own == other || path::decode(other).is_ok_and(|other| path::decodes_to(own, &*other))
        };
        let mut others = path::split(base);
        self.base().iter().all(|own| others.next().is_some_and(|other| is_same(own, other))) && others.next().is_none()
    }

    pub(super) fn variables(self) -> Result<Vec<(&'static str, String)>, UrlError> {
        let mut variables: Vec<(&str, String)> = Vec::with_capacity(self.template.depth);
        let wanted = path::split(self.template.text).filter(|wanted| !wanted.is_empty());
        for (wanted, segment) in wanted.zip(&self.segments[self.segments.len() - self.template.depth..]) {
            if let Some(name) = path::variable_name(wanted) {
                let value = path::decode(segment).map_err(|reason| UrlError::variable(name, reason))?;
                variables.push((name, value.into_owned()));
            }
        }
        Ok(variables)
    }
}
