//! An object being written, and the members that no type knows.

/// The members of a chatbot's object that this version does not know. They are written back as they came.
///
/// ```
/// # use omarest_rcs::{Payload, bot::Response};
/// let json = r#"{"response":{"reply":{"displayText":"Yes","postback":{"data":"y","seen":1.50}}}}"#;
/// assert_eq!(Response::from_slice(json)?.unknown.get("response/reply/postback/seen"), Some("1.50"));
/// # Ok::<(), omarest_rcs::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unknown(pub(super) Vec<(String, Kept)>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kept {
    Json(String),
    /// A wrapper that known members lie in too.
    Object(Unknown),
}

impl Unknown {
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The JSON of an unknown member, by its path from the object that this belongs to.
    pub fn get(&self, path: &str) -> Option<&str> {
        self.0.iter().find_map(|(key, kept)| match kept {
            Kept::Json(json) => (key == path).then_some(json.as_str()),
            Kept::Object(inner) => inner.get(path.strip_prefix(key.as_str())?.strip_prefix('/')?),
        })
    }

    /// All of them as one JSON object.
    pub fn to_json(&self) -> String {
        let members = self.0.iter().map(|(key, kept)| match kept {
            Kept::Json(json) => format!("{}:{json}", quoted(key)),
            Kept::Object(inner) => format!("{}:{}", quoted(key), inner.to_json()),
        });
        format!("{{{}}}", Vec::from_iter(members).join(","))
    }

    pub(super) fn put(&mut self, path: &str, json: String) {
        match path.split_once('/') {
            Some((key, rest)) => self.within(key, |inner| inner.put(rest, json)),
            None => self.0.push((path.to_owned(), Kept::Json(json))),
        }
    }

    /// Makes sure that there is an object at this path.
    pub(crate) fn open(&mut self, path: &str) {
        match path.split_once('/') {
            Some((key, rest)) => self.within(key, |inner| inner.open(rest)),
            None => self.within(path, |_| {}),
        }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        for (key, kept) in &other.0 {
            match kept {
                Kept::Json(_) => self.0.push((key.clone(), kept.clone())),
                Kept::Object(theirs) => self.within(key, |inner| inner.merge(theirs)),
            }
        }
    }

    fn within(&mut self, key: &str, change: impl FnOnce(&mut Self)) {
        match self.0.iter_mut().find(|(own, _)| own == key) {
            Some((_, Kept::Object(inner))) => change(inner),
            _ => {
                let mut inner = Self::default();
                change(&mut inner);
                self.0.push((key.to_owned(), Kept::Object(inner)));
            }
        }
    }
}

pub(super) fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
