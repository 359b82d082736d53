//! Which parts their siblings refer to.

use std::collections::HashMap;

use crate::Part;
use crate::codec::multipart::cid_to_content_id;
use crate::part::has_type;

/// For each part, whether another names its Content-ID: by a `cid:` URL, or as the `src` of an MMS's layout.
pub(super) fn by_siblings(parts: &[&Part]) -> Vec<bool> {
    let mut is_named: Vec<bool> = vec![false; parts.len()];
    let ids: HashMap<&str, usize> =
        parts.iter().enumerate().filter_map(|(index, part)| Some((part.content_id()?, index))).collect();
    for (index, part) in parts.iter().enumerate().filter(|_| !ids.is_empty()) {
        for name in part.leaves().flat_map(names) {
            if let Some(&other) = ids.get(&*cid_to_content_id(name)).filter(|other| **other != index) {
                is_named[other] = true;
            }
        }
    }
    is_named
}

fn names(leaf: &Part) -> impl Iterator<Item = &str> {
    let is_layout: bool = has_type(leaf, "application/smil") || has_type(leaf, "application/smil+xml");
    let mut rest: &[u8] = leaf.content().map_or(&[], |bytes| bytes);
    std::iter::from_fn(move || {
        let is_opening = |four: &[u8]| four.eq_ignore_ascii_case(b"cid:") || (is_layout && four == b"src=");
        let at: usize = rest.windows(4).position(is_opening)?;
        let (start, body): (usize, usize) = match rest[at..] {
            [b's', _, _, _, b'"' | b'\'', ..] | [_, _, _, _, b'<', ..] => (at + 5, at + 5),
            _ => (at, at + 4),
        };
        let length: usize =
            rest[body..].iter().take_while(|byte| byte.is_ascii_graphic() && !b"\"'<>()\\".contains(byte)).count();
        let name: &str = str::from_utf8(&rest[start..body + length]).unwrap_or_default();
        rest = &rest[body + length..];
        Some(name)
    })
}
