//! Documents that lack their root element.

/// Each root, with its mandatory child and then its others.
const ROOTS: [(&str, &[&str]); 2] = [
    ("session", &["session-type", "session-replaces", "sdp", "invited-participants"]),
    ("file-transfer", &["file-transfer-type", "invited-participants", "imdn", "sdp", "file-object"]),
];

/// Puts the root element around the bare children of a `session` or a `file-transfer`, as in CPM
/// Message Store Appendix F. Any other text gives `None`. No line moves, so errors keep their lines.
///
/// ```
/// # use omarest_nms::cpm::payload::restore_root;
/// let restored = restore_root("<session-type>1-1</session-type>");
/// assert_eq!(restored.as_deref(), Some("<session><session-type>1-1</session-type></session>"));
/// ```
pub fn restore_root(xml: &str) -> Option<String> {
    let content = after_prolog(xml)?;
    let first = content.strip_prefix('<')?.split(|c: char| c.is_ascii_whitespace() || "/>".contains(c)).next()?;
    let (root, _) = ROOTS
        .into_iter()
        .find(|(_, children)| children.contains(&first) && content.contains(&format!("<{}", children[0])))?;
    let prolog = &xml[..xml.len() - content.len()];
    Some(format!("{prolog}<{root}>{content}</{root}>"))
}

fn after_prolog(mut xml: &str) -> Option<&str> {
    loop {
        xml = xml.trim_ascii_start();
        (_, xml) = match xml.as_bytes() {
            [b'<', b'?', ..] => xml.split_once("?>")?,
            [b'<', b'!', b'-', b'-', ..] => xml.split_once("-->")?,
            _ => return Some(xml),
        };
    }
}
