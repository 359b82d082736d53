use omarest_codec::{AnyUri, Element, Extensions, Token};

/// A pointer to a related resource. ParlayREST Common 6.2.7.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct Link {
    /// How the target is related. Each API names its relations, and servers add their own.
    #[oma(attribute)]
    pub rel: Token,
    /// The target.
    #[oma(attribute)]
    pub href: AnyUri,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl Link {
    /// Whether the relation is `rel`, ignoring letter case and surrounding whitespace.
    pub fn has_rel(&self, rel: impl AsRef<str>) -> bool {
        self.rel.as_str().eq_ignore_ascii_case(rel.as_ref().trim())
    }
}

/// Lookup by relation in a list of links, as [`Link::has_rel`] compares.
///
/// ```
/// use omarest_common::{Link, Links};
///
/// let links = vec![Link::new("nmsSubscription", "/subscriptions/1")];
/// assert_eq!(links.href("NmsSubscription").unwrap().as_str(), "/subscriptions/1");
/// ```
pub trait Links: AsRef<[Link]> {
    /// Every link with this relation, in order.
    fn all_by_rel(&self, rel: impl AsRef<str>) -> impl Iterator<Item = &Link> {
        self.as_ref().iter().filter(move |link| link.has_rel(&rel))
    }

    /// The first link with this relation.
    fn by_rel(&self, rel: impl AsRef<str>) -> Option<&Link> {
        self.all_by_rel(rel).next()
    }

    /// The target of the first link with this relation.
    fn href(&self, rel: impl AsRef<str>) -> Option<&AnyUri> {
        self.by_rel(rel).map(|link| &link.href)
    }
}

impl Links for [Link] {}
