//! A small made-up API that uses every kind of declaration.

use omarest_codec::{
    AnyUri, Choice, Decimal, Document, Element, Entry, Enumeration, Extensions, Namespace, Node, Timestamp, Token,
    Unrecognized,
};

pub(crate) const DEPOT: Namespace = Namespace::new("d", "urn:depot:2").with_legacy_uri("urn:depot:1");
pub(crate) const YARD: Namespace = Namespace::new("y", "urn:yard").with_native_scalars();

#[derive(Clone, Debug, PartialEq, Eq, Hash, Element)]
#[oma(root = "parcel", namespace = DEPOT, alias = "package")]
pub(crate) struct Parcel {
    pub(crate) label: String,
    #[oma(max = 3)]
    pub(crate) tag: Vec<String>,
    #[oma(alias = "mass")]
    pub(crate) weight: Option<u16>,
    pub(crate) fragile: Option<bool>,
    pub(crate) price: Option<Decimal>,
    pub(crate) state: Option<State>,
    pub(crate) due: Option<Timestamp>,
    #[oma(name = "resourceURL")]
    pub(crate) resource_url: Option<AnyUri>,
    pub(crate) link: Vec<Link>,
    pub(crate) note: Option<Note>,
    #[oma(choice)]
    pub(crate) handover: Option<Handover>,
    pub(crate) seal: Option<Seal>,
    #[oma(old_name = "stop", from = Stop)]
    pub(crate) route: Option<Route>,
    pub(crate) extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
pub(crate) enum State {
    Loaded,
    #[oma(name = "POD", alias = "Signed")]
    Delivered,
    #[oma(other)]
    Other(Unrecognized),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Element)]
pub(crate) struct Link {
    #[oma(attribute)]
    pub(crate) rel: Token,
    #[oma(attribute)]
    pub(crate) href: AnyUri,
    pub(crate) extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Element)]
pub(crate) struct Note {
    #[oma(text)]
    pub(crate) value: String,
    #[oma(attribute, name = "xml:lang")]
    pub(crate) lang: Option<Token>,
    pub(crate) extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Choice)]
pub(crate) enum Handover {
    Person(String),
    Locker(Stop),
    #[oma(other)]
    Other(Node),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Element)]
pub(crate) struct Seal {
    #[oma(wildcard)]
    pub(crate) extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Element)]
#[oma(root = "route", namespace = YARD)]
pub(crate) struct Route {
    #[oma(min = 1, write_empty, batch)]
    pub(crate) stop: Vec<Stop>,
    pub(crate) extensions: Extensions,
}

impl From<Stop> for Route {
    fn from(stop: Stop) -> Self {
        Self::new([stop])
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Element)]
pub(crate) struct Stop {
    #[oma(required)]
    pub(crate) gate: Option<i32>,
    pub(crate) extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "receipt", namespace = DEPOT)]
pub(crate) struct Receipt {
    #[oma(choice)]
    pub(crate) handover: Handover,
    pub(crate) extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "delay", namespace = DEPOT)]
pub(crate) struct Delay {
    #[oma(text)]
    pub(crate) seconds: i32,
    pub(crate) extensions: Extensions,
}

/// Nests to any depth, in a namespace that its children share.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "crate", namespace = YARD, qualified)]
pub(crate) struct Crate {
    pub(crate) size: Option<u8>,
    pub(crate) inner: Vec<Crate>,
    #[oma(wildcard)]
    pub(crate) extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Eq, Document)]
pub(crate) enum Paper {
    Parcel(Parcel),
    Route(Route),
    Receipt(Receipt),
    Delay(Delay),
}

#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "batch", namespace = DEPOT)]
pub(crate) struct Batch<D: Document> {
    #[oma(documents)]
    pub(crate) entries: Vec<Entry<D>>,
    pub(crate) complete: Option<bool>,
    pub(crate) extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Eq, Document)]
pub(crate) enum Any {
    Paper(Paper),
    Batch(Batch<Paper>),
}

/// A parcel in XML with these children.
pub(crate) fn xml(children: &str) -> String {
    format!(r#"<d:parcel xmlns:d="urn:depot:2">{children}</d:parcel>"#)
}

/// A parcel in JSON with these members.
pub(crate) fn json(members: &str) -> String {
    format!(r#"{{"parcel":{{{members}}}}}"#)
}

/// A parcel labelled `a` in XML, with more children.
pub(crate) fn xml_with(more: &str) -> String {
    xml(&format!("<label>a</label>{more}"))
}

/// A parcel labelled `a` in JSON, with more members.
pub(crate) fn json_with(more: &str) -> String {
    json(&format!(r#""label":"a",{more}"#))
}

pub(crate) fn parcel() -> Parcel {
    Parcel::new("a")
}
