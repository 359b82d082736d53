//! Which texts a scalar allows.

use serde_json::{Value, json};

use super::model::Name;
use super::text::prose;
use crate::ScalarKind;

/// What a schema says of a [`Scalar`](crate::Scalar). Make one with [`integer`](Self::integer), or take that of
/// another type, such as `AnyUri::simple_type()`.
#[derive(Clone, Copy, Debug)]
pub struct SimpleType(pub(crate) Simple);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Simple {
    String,
    Uri,
    Boolean,
    Time,
    Decimal,
    Float,
    Integer(i64, u64),
    /// With each value's spelling and doc comment.
    Enumeration(Name, &'static [(&'static str, &'static str)]),
}

/// XML Schema's integer types, with their bounds.
const INTEGERS: [(&str, i64, u64); 8] = [
    ("byte", i8::MIN as i64, i8::MAX as u64),
    ("short", i16::MIN as i64, i16::MAX as u64),
    ("int", i32::MIN as i64, i32::MAX as u64),
    ("long", i64::MIN, i64::MAX as u64),
    ("unsignedByte", 0, u8::MAX as u64),
    ("unsignedShort", 0, u16::MAX as u64),
    ("unsignedInt", 0, u32::MAX as u64),
    ("unsignedLong", 0, u64::MAX),
];

const DECIMAL: &str = r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)";

/// Validators need not check a `format`, so a time has a pattern too.
pub const TIME: &str = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?(Z|[+-][0-9]{2}:[0-9]{2})$";

/// The derive's way to a [`SimpleType`].
pub const fn enumeration(name: Name, values: &'static [(&'static str, &'static str)]) -> SimpleType {
    SimpleType(Simple::Enumeration(name, values))
}

impl SimpleType {
    /// The whole numbers from `min` to `max`.
    pub const fn integer(min: i64, max: u64) -> Self {
        Self(Simple::Integer(min, max))
    }

    /// The widest type of a kind.
    pub(crate) const fn of_kind(kind: ScalarKind) -> Self {
        Self(match kind {
            ScalarKind::String | ScalarKind::Token => Simple::String,
            ScalarKind::Number => Simple::Float,
            ScalarKind::Boolean => Simple::Boolean,
            ScalarKind::Time => Simple::Time,
        })
    }
}

impl Simple {
    /// Its name in XML Schema, if it is built in there.
    pub(super) fn built_in(self) -> Option<&'static str> {
        match self {
            Self::String => Some("string"),
            Self::Uri => Some("anyURI"),
            Self::Boolean => Some("boolean"),
            Self::Decimal => Some("decimal"),
            Self::Float => Some("double"),
            Self::Integer(min, max) => INTEGERS.iter().find(|it| (it.1, it.2) == (min, max)).map(|it| it.0),
            Self::Time | Self::Enumeration(..) => None,
        }
    }

    /// Its JSON Schema in JSON's own types.
    pub(super) fn native(self) -> Value {
        match self {
            Self::String | Self::Uri => json!({"type": "string"}),
            Self::Boolean => json!({"type": "boolean"}),
            Self::Time => json!({"type": "string", "format": "date-time", "pattern": TIME}),
            Self::Decimal | Self::Float => json!({"type": "number"}),
            Self::Integer(min, max) => json!({"type": "integer", "minimum": min, "maximum": max}),
            Self::Enumeration(name, values) => {
                let explained = values.iter().filter(|(_, doc)| !doc.is_empty());
                let list: String = explained.map(|(value, doc)| format!("\n- `{value}`: {}", prose(doc))).collect();
                let values: Vec<&str> = values.iter().map(|(value, _)| *value).collect();
                json!({"description": format!("{}\n{list}", prose(name.doc)).trim(), "type": "string", "enum": values})
            }
        }
    }

    /// The pattern of a number or a boolean in quotes. It bounds an integer's sign and length, and not its value.
    pub(super) fn quoted(self) -> Option<String> {
        match self {
            Self::Boolean => Some("^(true|false|1|0)$".to_owned()),
            Self::Decimal => Some(format!("^{DECIMAL}$")),
            Self::Float => Some(format!("^({DECIMAL}([eE][+-]?[0-9]+)?|[+-]?INF|NaN)$")),
            Self::Integer(min, max) => {
                let more_digits: u32 = max.max(min.unsigned_abs()).checked_ilog10().unwrap_or(0);
                let (sign, first): (&str, u8) = (if min < 0 { "[+-]" } else { "[+]" }, u8::from(min > 0));
                Some(format!("^{sign}?0*[{first}-9][0-9]{{0,{more_digits}}}$"))
            }
            Self::String | Self::Uri | Self::Time | Self::Enumeration(..) => None,
        }
    }
}
