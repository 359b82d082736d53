//! Doc comments as descriptions, and JSON laid out for people.

use serde_json::{Value, json};

/// What every schema says of itself.
pub const NOTICE: &str = "Derived from declarations by the omarest library. It is not OMA's own, nor any vendor's.";

/// Marks an object whose keys keep their order, which `serde_json` would sort.
const ORDERED: &str = "$ordered";

/// These keys come first, in this order, and the others by the alphabet.
const FIRST: &str = "$schema openapi info servers name in $ref title operationId summary description tags type paths \
    parameters requestBody responses properties required";

const WIDTH: usize = 120;

/// A doc comment as CommonMark: without its examples, its sections and its links to Rust items.
pub fn prose(doc: &str) -> String {
    let (mut text, mut is_code): (String, bool) = (String::new(), false);
    for line in doc.lines().map(str::trim) {
        match line {
            _ if line.starts_with("```") => is_code = !is_code,
            _ if is_code => {}
            _ if line.starts_with("# ") => break,
            "" if text.ends_with("\n\n") => {}
            "" => text.push_str("\n\n"),
            _ if text.is_empty() || text.ends_with('\n') => text.push_str(line),
            _ if line.starts_with('|') || line.starts_with("- ") => text.extend(["\n", line]),
            _ => text.extend([" ", line]),
        }
    }
    without_links(text.trim())
}

fn without_links(mut rest: &str) -> String {
    let mut text: String = String::new();
    while let Some((before, after)) = rest.split_once('[')
        && let Some((label, after)) = after.split_once(']')
    {
        text.push_str(before);
        rest = after;
        let is_in_code: bool = text.matches('`').count() % 2 == 1;
        match after.strip_prefix('(').and_then(|target| target.split_once(')')) {
            Some((target, after)) if !is_in_code && !target.contains("://") => {
                text.push_str(label);
                // The target may be a function, as in `Self::name()`.
                rest = if target.ends_with('(') { after.strip_prefix(')').unwrap_or(after) } else { after };
            }
            None if !is_in_code && label.starts_with('`') => text.push_str(label),
            _ => text.extend(["[", label, "]"]),
        }
    }
    text + rest
}

/// `schema` with a doc comment as its description, if there is one.
pub fn described(mut schema: Value, doc: &str) -> Value {
    let text: String = prose(doc);
    if !text.is_empty() {
        schema["description"] = text.into();
    }
    schema
}

/// An object that [`print`] writes in this order.
pub fn ordered<K: Into<String>>(members: impl IntoIterator<Item = (K, Value)>) -> Value {
    json!({ORDERED: members.into_iter().map(|(key, value)| json!([key.into(), value])).collect::<Value>()})
}

/// JSON with each object or array on one line if it fits.
pub fn print(value: &Value) -> String {
    laid_out(value, 0, 0) + "\n"
}

/// `taken` is the width of the key before the value.
fn laid_out(value: &Value, indent: usize, taken: usize) -> String {
    let member = |(key, value): (&str, &Value)| {
        let key: String = format!("{}: ", Value::from(key));
        format!("{key}{}", laid_out(value, indent + 2, key.len()))
    };
    let ([open, close], items): ([char; 2], Vec<String>) = match (value, &value[ORDERED]) {
        (_, Value::Array(pairs)) => {
            (['{', '}'], pairs.iter().map(|pair| member((pair[0].as_str().unwrap_or_default(), &pair[1]))).collect())
        }
        (Value::Object(object), _) => {
            let mut members: Vec<(&str, &Value)> = object.iter().map(|(key, value)| (key.as_str(), value)).collect();
            members
                .sort_by_cached_key(|&(key, _)| (FIRST.split(' ').position(|it| it == key).unwrap_or(usize::MAX), key));
            (['{', '}'], members.into_iter().map(member).collect())
        }
        (Value::Array(items), _) => (['[', ']'], items.iter().map(|item| laid_out(item, indent + 2, 0)).collect()),
        _ => return value.to_string(),
    };
    let width: usize = indent + taken + items.iter().map(|item| item.len() + ", ".len()).sum::<usize>();
    if items.is_empty() || (width < WIDTH && !items.iter().any(|item| item.contains('\n'))) {
        return format!("{open}{}{close}", items.join(", "));
    }
    let margin: String = " ".repeat(indent);
    format!("{open}\n{margin}  {}\n{margin}{close}", items.join(&format!(",\n{margin}  ")))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_link_to_a_rust_item_leaves_its_label() {
        let doc = "See [`a`], [`b`](Self::b), [`c`](Self::c()) (or `[d]`) and [e](https://example.com).";
        assert_eq!(super::prose(doc), "See `a`, `b`, `c` (or `[d]`) and [e](https://example.com).");
    }
}
