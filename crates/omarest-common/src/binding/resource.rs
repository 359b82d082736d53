//! Resources: the typed variables of a URL.

use std::borrow::Cow;

use omarest_codec::serde::de::{Deserialize, Deserializer, Error as _};
use omarest_codec::serde::{Serialize, Serializer};
use omarest_codec::{AnyUri, Scalar};

use super::parameters::parse_scalar;
use super::template::{Fit, pieces};
use super::{Api, Server, UrlError, link, path};

/// The identity of a resource: the variables of its URL. Declared with
/// [`resource!`](crate::resource).
pub trait Resource: Variables {
    /// The API.
    const API: &'static Api;

    /// The template of the path after the API's version.
    const PATH: &'static str;

    /// The resource's absolute URL on `server`, for a `resourceURL`, a link or a Location.
    ///
    /// A server should never assign an empty id, `.` or `..`: no request can carry one.
    fn url(&self, server: &Server) -> AnyUri {
        server.url(Self::API, Self::PATH, &|visit| self.visit(visit)).into()
    }

    /// The URL that `location` names when it comes in the answer to a request for this resource.
    /// RFC 9110 section 10.2.2.
    fn resolve_location(&self, server: &Server, location: impl AsRef<str>) -> AnyUri {
        let location: &str = location.as_ref();
        link::resolve(self.url(server).as_str(), location).map_or_else(|| location.into(), AnyUri::from)
    }

    /// Reads the variables back from an absolute or relative URL.
    ///
    /// The host, the base path, the API version and the query are not looked at.
    fn from_url(url: impl AsRef<str>) -> Result<Self, UrlError> {
        Self::read(&mut variables_of(url.as_ref(), Self::API, Self::PATH)?.into_iter())
    }
}

fn variables_of<'a>(url: &'a str, api: &Api, template: &'static str) -> Result<Vec<Value<'a>>, UrlError> {
    let pieces: Vec<&str> = pieces(template);
    let segments: Vec<&str> = path::segments(path::of_url(url));
    let found = Fit::of(api, &pieces, &segments).ok_or_else(|| {
        UrlError::url(url, format_args!("it does not end in /{}/{{apiVersion}}{template}", api.name()))
    })?;
    Ok(found.values().collect())
}

/// A decoded URL variable with its name.
pub(super) type Value<'a> = Result<(&'static str, Cow<'a, str>), UrlError>;

/// URL variables in order.
pub type Values<'r, 'a> = dyn Iterator<Item = Value<'a>> + 'r;

/// A value that fills one or more consecutive URL variables.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand in a URL",
    note = "a resource's field is a `Scalar`, a `variables!` struct or another resource"
)]
pub trait Variables: Sized {
    /// How many variables it fills.
    const COUNT: usize;

    /// Takes its variables from the front of `values`.
    fn read(values: &mut Values) -> Result<Self, UrlError>;

    /// Hands over its variables, not encoded.
    fn visit(&self, visit: &mut dyn FnMut(&str));

    /// Its variables, not encoded.
    fn to_values(&self) -> Vec<String> {
        collect(&|visit| self.visit(visit))
    }

    /// Appends what OpenAPI says of its variables. `doc` is that of the field which holds it.
    #[cfg(feature = "schema")]
    fn describe_variables(doc: &'static str, variables: &mut Vec<crate::__private::Variable>);
}

fn collect(variables: path::Visit<'_>) -> Vec<String> {
    let mut values: Vec<String> = Vec::new();
    variables(&mut |value| values.push(value.to_owned()));
    values
}

impl<T: Scalar> Variables for T {
    const COUNT: usize = 1;

    fn read(values: &mut Values) -> Result<Self, UrlError> {
        let (name, text) = values.next().ok_or_else(|| UrlError::variable("list", "it is too short"))??;
        parse_scalar(&text).map_err(|reason| UrlError::variable(name, reason))
    }

    fn visit(&self, visit: &mut dyn FnMut(&str)) {
        visit(&self.to_text());
    }

    #[cfg(feature = "schema")]
    fn describe_variables(doc: &'static str, variables: &mut Vec<crate::__private::Variable>) {
        variables.push((doc, T::simple_type()));
    }
}

/// Stores a resource as the list of its URL variables.
pub fn serialize_variables<S: Serializer>(variables: &impl Variables, serializer: S) -> Result<S::Ok, S::Error> {
    variables.to_values().serialize(serializer)
}

/// The inverse of [`serialize_variables`].
pub fn deserialize_variables<'de, V: Variables, D: Deserializer<'de>>(deserializer: D) -> Result<V, D::Error> {
    let values: Vec<String> = Vec::deserialize(deserializer)?;
    if values.len() != V::COUNT {
        let expected: String = format!("{} URL variables", V::COUNT);
        return Err(D::Error::invalid_length(values.len(), &expected.as_str()));
    }
    V::read(&mut unnamed(values)).map_err(D::Error::custom)
}

fn unnamed(values: Vec<String>) -> impl Iterator<Item = Value<'static>> {
    values.into_iter().map(|value| Ok(("value", value.into())))
}
